import { type Config, injectable } from '@wireup/core'
import type { Database } from '../database/database.ts'
import type { CurrentUser } from './current-user.ts'
import { Refusal } from './refusal.ts'
import type { User } from './users.ts'

export interface Account {
  id: number
  ownerId: number
  name: string
  /** In cents. */
  balance: number
}

/** One line of a statement. The amount is negative when money left the account. */
export interface Entry {
  transferId: number
  at: Date
  memo: string
  amount: number
  balance: number
}

export const SELECT_ACCOUNTS = 'select id, owner_id as "ownerId", name, balance from ledger.accounts'

/** Picks an account out of those that a query found. If an owner is given, it must be theirs. */
export function pickAccount(found: Account[], id: number, owner?: User): Account {
  const account = found.find((candidate) => candidate.id === id)
  if (!account) throw new Refusal('unknown-account', `There is no account ${id}.`)
  if (owner && account.ownerId !== owner.id) {
    throw new Refusal('not-your-account', `Account ${id} does not belong to ${owner.name}.`)
  }
  return account
}

/** Reads the current user's accounts. */
@injectable({ lifetime: 'scoped' })
export class AccountService {
  constructor(
    private db: Database,
    private user: CurrentUser,
    private pageSize: Config<'statements.pageSize', number>,
  ) {}

  list(): Promise<Account[]> {
    return this.db.query(`${SELECT_ACCOUNTS} where owner_id = $1 order by id`, [this.user.id])
  }

  async get(id: number): Promise<Account> {
    return pickAccount(await this.db.query(`${SELECT_ACCOUNTS} where id = $1`, [id]), id, this.user)
  }

  /** Refuses before the first entry, while a response can still have an error status. */
  async statement(id: number): Promise<AsyncIterable<Entry>> {
    return this.entries(await this.get(id))
  }

  // A query for each page, not a cursor, so that a reader who stalls holds no connection.
  private async *entries(account: Account): AsyncGenerator<Entry> {
    let page: Entry[] = []
    do {
      page = await this.db.query<Entry>(
        `select t.id as "transferId", t.created_at as at, t.memo, e.amount, e.balance
          from ledger.entries e join ledger.transfers t on t.id = e.transfer_id
          where e.account_id = $1 and e.transfer_id > $2 order by e.transfer_id limit $3`,
        [account.id, page.at(-1)?.transferId ?? 0, this.pageSize],
      )
      yield* page
    } while (page.length === this.pageSize)
  }
}
