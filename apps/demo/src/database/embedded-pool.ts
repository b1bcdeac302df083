import { PGlite } from '@electric-sql/pglite'
import type { Connection, Pool } from './pool.ts'

/**
 * Postgres in this process, in memory. It has a single connection, so callers take turns: a query from one
 * request must never land inside the transaction of another.
 */
export async function openPool(): Promise<Pool> {
  const postgres = await PGlite.create()
  let lastTurn: Promise<void> = Promise.resolve()

  async function connect(): Promise<Connection> {
    const previous = lastTurn
    let endTurn: () => void
    lastTurn = new Promise((resolve) => {
      endTurn = resolve
    })
    await previous
    return {
      query: (sql, values) => postgres.query(sql, values),
      async release(broken?: boolean): Promise<void> {
        // There is no other connection to take its place, so it is mended.
        if (broken) await postgres.query('rollback').catch(console.error)
        // PGlite answers without any I/O, so a long run of queries would keep sockets and signals waiting.
        setImmediate(endTurn)
      },
    }
  }

  return { connect, end: () => lastTurn.then(() => postgres.close()) }
}
