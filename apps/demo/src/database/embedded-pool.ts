import { existsSync } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import { resolve } from 'node:path'
import { PGlite } from '@electric-sql/pglite'
import { createPool } from '@wireup/transactions/pg'
import type { Pool } from 'pg'
import { lockFolder } from './data-folder.ts'
import { EmbeddedClient } from './embedded-client.ts'

/**
 * Postgres in this process, in a folder or in memory. It has a single connection, so callers take turns: a
 * query from one request must never land inside the transaction of another.
 */
export async function openPool(folder?: string): Promise<Pool> {
  await using opening = new AsyncDisposableStack()
  if (folder) opening.use(lockFolder(folder))
  const postgres = await PGlite.create({ dataDir: folder && (await databaseIn(folder)) })
  opening.defer(() => postgres.close())
  const opened = opening.move()

  const Client = EmbeddedClient.bind(undefined, postgres) as never
  const pool = createPool({ Client, max: 1, connectionTimeoutMillis: 0, idleTimeoutMillis: 0 })
  const end = pool.end.bind(pool)
  return Object.assign(pool, {
    async end(): Promise<void> {
      await end()
      // This waits its turn behind the last client's rollback.
      await postgres.query('select')
      await opened.disposeAsync()
    },
  })
}

/** Makes a new database under another name, so that an interrupted first start leaves no half of one. */
async function databaseIn(folder: string): Promise<string> {
  const path = resolve(folder, 'ledger.pglite')
  if (existsSync(path)) return path
  const draft = `${path}.new`
  await rm(draft, { recursive: true, force: true })
  await (await PGlite.create(draft)).close()
  await rename(draft, path)
  return path
}
