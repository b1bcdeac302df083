import { existsSync } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import { resolve } from 'node:path'
import { PGlite } from '@electric-sql/pglite'
import { lockFolder } from './data-folder.ts'
import type { Connection, Pool } from './pool.ts'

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

  return { connect, end: () => lastTurn.then(() => opened.disposeAsync()) }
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
