import type { Connection, Pool } from './pool.ts'

/**
 * Takes its connection at its first query. A request that is still looking up its user therefore holds none,
 * and can't be left waiting for a second one that the pool will never have.
 */
export class Transaction {
  private connection: Promise<Connection> | undefined
  private failure: unknown
  private ended = false
  private runningQueries = 0

  constructor(private pool: Pool) {}

  async query<Row>(sql: string, values: unknown[] = []): Promise<Row[]> {
    if (this.ended) throw new Error('This transaction has ended.')
    this.connection ??= this.begin()
    this.runningQueries++
    try {
      const { rows } = await (await this.connection).query(sql, values)
      return rows as Row[]
    } catch (error) {
      this.failure ??= error
      throw error
    } finally {
      this.runningQueries--
    }
  }

  async commit(): Promise<void> {
    // After a failed query, Postgres would answer `commit` by rolling back, and report no error.
    await this.end(this.failure ? 'rollback' : 'commit')
    if (this.failure) throw this.failure
  }

  /** Does nothing once the transaction has ended, so it is safe after a commit that failed. */
  rollback(): Promise<void> {
    return this.end('rollback')
  }

  private async begin(): Promise<Connection> {
    const connection = await this.pool.connect()
    await runOrDiscard(connection, 'begin')
    return connection
  }

  private async end(command: 'commit' | 'rollback'): Promise<void> {
    if (this.ended) return
    this.ended = true
    // If it could not begin, its first query has reported that.
    const connection = await this.connection?.catch(() => undefined)
    if (!connection) return
    // `rollback` would queue behind a query that may be stuck on a lock. Dropping the connection does as well.
    if (command === 'rollback' && this.runningQueries > 0) return connection.release(true)
    await runOrDiscard(connection, command)
    connection.release()
  }
}

async function runOrDiscard(connection: Connection, command: string): Promise<void> {
  try {
    await connection.query(command, [])
  } catch (error) {
    connection.release(true)
    throw error
  }
}
