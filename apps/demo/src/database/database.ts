import type { Pool } from './pool.ts'
import { Transaction } from './transaction.ts'

export class Database {
  constructor(private pool: Pool) {}

  /** Runs one statement, outside any transaction. */
  async query<Row>(sql: string, values: unknown[] = []): Promise<Row[]> {
    const connection = await this.pool.connect()
    try {
      const { rows } = await connection.query(sql, values)
      return rows as Row[]
    } finally {
      connection.release()
    }
  }

  begin(): Transaction {
    return new Transaction(this.pool)
  }
}
