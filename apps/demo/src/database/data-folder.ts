import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'

const SQLITE_BUSY = 5

/**
 * Makes the folder, and keeps other processes out of it until disposal: PGlite has no lock, and two writers
 * would corrupt its files. SQLite is how Node can take a file lock that the system frees after a crash.
 */
export function lockFolder(folder: string): Disposable {
  let lock: DatabaseSync | undefined
  try {
    mkdirSync(folder, { recursive: true })
    lock = new DatabaseSync(join(folder, 'ledger.lock'))
    lock.exec('pragma journal_mode = off; begin exclusive')
    return lock
  } catch (cause) {
    lock?.close()
    const problem =
      (cause as { errcode?: number }).errcode === SQLITE_BUSY
        ? 'another process is using it. Stop that one, or give both a DATABASE_URL.'
        : `${(cause as Error).message}. Name a folder that can be written to.`
    throw new Error(`Could not use DATA_DIR (${folder}): ${problem}`, { cause })
  }
}
