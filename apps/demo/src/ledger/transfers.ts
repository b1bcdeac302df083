import { injectable, type Lazy } from '@wireup/core'
import type { PoolClient } from 'pg'
import { type Account, pickAccount, SELECT_ACCOUNTS } from './accounts.ts'
import type { CurrentUser } from './current-user.ts'
import type { TransferOrder } from './input.ts'
import { Refusal } from './refusal.ts'

export interface Transfer {
  id: number
  from: number
  to: number
  amount: number
  memo: string
}

const COLUMNS = 'id, from_id as "from", to_id as "to", amount, memo'

/** Moves the current user's money. It never commits or rolls back: the scope does, by how the work ended. */
@injectable({ lifetime: 'scoped' })
export class TransferService {
  constructor(
    // Lazy, so that a client who is still sending its body holds no connection.
    private tx: Lazy<Promise<PoolClient>>,
    private user: CurrentUser,
  ) {}

  async send(order: TransferOrder): Promise<Transfer> {
    const { from, to, amount, memo, key } = order
    // Locked in the order of their ids, so that two transfers in opposite directions can't deadlock.
    const locked = await this.query<Account>(
      `${SELECT_ACCOUNTS} where id in ($1, $2) order by id for update`,
      [from, to],
    )
    const { balance } = pickAccount(locked, from, this.user)
    pickAccount(locked, to)

    const earlier = await this.findRepeat(order)
    if (earlier) return earlier
    if (balance < amount) {
      throw new Refusal('insufficient-funds', `Account ${from} holds ${balance} cents, less than ${amount}.`)
    }

    const [transfer] = (await this.query(
      `insert into ledger.transfers (from_id, to_id, amount, memo, idempotency_key)
        values ($1, $2, $3, $4, $5) returning ${COLUMNS}`,
      [from, to, amount, memo, key],
    )) as [Transfer]
    await this.post(transfer, from, -amount)
    await this.post(transfer, to, amount)
    return transfer
  }

  private async findRepeat({ from, to, amount, memo, key }: TransferOrder): Promise<Transfer | undefined> {
    if (key === undefined) return undefined
    const [earlier] = await this.query<Transfer>(
      `select ${COLUMNS} from ledger.transfers where from_id = $1 and idempotency_key = $2`,
      [from, key],
    )
    if (earlier && (earlier.to !== to || earlier.amount !== amount || earlier.memo !== memo)) {
      throw new Refusal(
        'key-reused',
        `That key was used for transfer ${earlier.id}, which is a different one.`,
      )
    }
    return earlier
  }

  private async post(transfer: Transfer, accountId: number, amount: number): Promise<void> {
    await this.query(
      `with account as (update ledger.accounts set balance = balance + $3 where id = $1 returning balance)
        insert into ledger.entries (account_id, transfer_id, amount, balance)
        select $1, $2, $3, balance from account`,
      [accountId, transfer.id, amount],
    )
  }

  private async query<Row>(sql: string, values: unknown[]): Promise<Row[]> {
    const tx = await this.tx()
    return (await tx.query(sql, values)).rows
  }
}
