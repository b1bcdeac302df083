import pg from 'pg'
import type { Pool } from './pool.ts'

/** Connections to a PostgreSQL server. */
export function openPool(url: string, size: number): Pool {
  const types = new pg.TypeOverrides()
  // The schema keeps every bigint within the integers that a number holds exactly.
  types.setTypeParser(pg.types.builtins.INT8, Number)

  const pool = new pg.Pool({ connectionString: url, max: size, connectionTimeoutMillis: 30_000, types })
  // Without listeners, a dropped connection would end the process. One that is in use fails its next query.
  pool.on('error', (error) => console.error(`An idle database connection was lost: ${error.message}`))
  pool.on('connect', (connection) => connection.on('error', () => {}))
  return pool
}
