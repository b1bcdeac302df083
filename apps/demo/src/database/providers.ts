import { type Config, factory } from '@wireup/core'
import { transaction } from '@wireup/transactions/pg'
import type { Pool, PoolClient } from 'pg'
import { Database } from './database.ts'
import { migrate } from './migrate.ts'
import { migrations } from './migrations.ts'

export const pool = factory(async function* (
  size: Config<'database.poolSize', number>,
  url?: Config<'database.url'>,
  timeout?: Config<'database.timeout', number>,
  folder?: Config<'database.folder'>,
): AsyncGenerator<Pool> {
  const pool = url
    ? (await import('./server-pool.ts')).openPool(url, size, timeout)
    : await (await import('./embedded-pool.ts')).openPool(folder)
  try {
    yield pool
  } finally {
    await pool.end()
  }
})

export const database = factory(async (pool: Pool): Promise<Database> => {
  const db = new Database(pool)
  await migrate(db, migrations)
  return db
})

/** One for each request, command or job. It is committed before anyone is told of a success. */
export const tx = factory((db: Database): AsyncGenerator<PoolClient> => transaction(db.pool), {
  lifetime: 'scoped',
  close: 'before-response',
})
