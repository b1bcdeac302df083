import type { Pool } from 'pg'

/** A pool whose database has the current schema. */
export class Database {
  constructor(readonly pool: Pool) {}

  /** Runs one statement, outside any transaction. */
  async query<Row>(sql: string, values: unknown[] = []): Promise<Row[]> {
    return (await this.pool.query(sql, values)).rows
  }
}
