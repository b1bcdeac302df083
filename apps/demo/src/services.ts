// Every provider of the ledger. None of them knows which framework, if any, is calling.
export { database, pool, tx } from './database/providers.ts'
export { AccountService } from './ledger/accounts.ts'
export { currentUser } from './ledger/current-user.ts'
export { TransferService } from './ledger/transfers.ts'
export { UserService } from './ledger/users.ts'
