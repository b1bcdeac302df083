import type { Pool } from './pool.ts'
import { Transaction } from './transaction.ts'

export class Database {
  constructor(private pool: Pool) {}

  /** Runs one statement, outside any transaction. */
  async query<Row>(sql: string, values: unknown[] = []): Promise<Row[]> {
    const connection = await this.pool.connect()
    try {
      const { rows } = await connection.query(sql, values)
      connection.release()
      return rows as Row[]
    } catch (error) {
      // After a timeout, the connection is still busy with the statement.
      connection.release(true)
      throw error
    }
  }

  begin(): Transaction {
    return new Transaction(this.pool)
  }
}
