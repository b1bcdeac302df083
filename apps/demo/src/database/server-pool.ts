import { createPool } from '@wireup/transactions/pg'
import pg, { type Pool } from 'pg'

/** Connections to a PostgreSQL server. Every wait has a limit, which is derived from `timeout`, in ms. */
export function openPool(url: string, size: number, timeout = 20_000): Pool {
  const types = new pg.TypeOverrides()
  // The schema keeps every bigint within the integers that a number holds exactly.
  types.setTypeParser(pg.types.builtins.INT8, Number)

  const pool = createPool({
    connectionString: url,
    max: size,
    types,
    // For a new connection, or a free one.
    connectionTimeoutMillis: timeout,
    // The server cancels a statement that takes longer, as one that waits for a row lock may.
    statement_timeout: timeout,
    // We stop waiting for a server that has gone silent, and so can't cancel anything.
    query_timeout: 2 * timeout,
    // The server frees our locks if it is we who have gone silent.
    idle_in_transaction_session_timeout: 3 * timeout,
  })
  return pool.on('error', (error) => console.error(`An idle database connection was lost: ${error.message}`))
}
