import { EventEmitter } from 'node:events'
import { setImmediate } from 'node:timers/promises'
import type { PGlite } from '@electric-sql/pglite'

type Callback = (error?: unknown, result?: unknown) => void

/** PGlite, with as much of a node-postgres client as a pool uses. */
export class EmbeddedClient extends EventEmitter {
  /** The pool keeps only a client that says so. */
  readonly _queryable = true

  constructor(private postgres: PGlite) {
    super()
  }

  connect(callback: Callback): void {
    process.nextTick(callback)
  }

  query(sql: string, values?: unknown[], callback?: Callback): Promise<unknown> {
    // PGlite answers without any I/O, so a long run of queries would keep sockets and signals waiting.
    const result = this.postgres.query(sql, values).finally(() => setImmediate())
    return callback ? result.then((rows) => callback(undefined, rows), callback) : result
  }

  /** The next client gets the same connection, so it is mended. PGlite runs statements in the order of the calls. */
  end(callback: Callback): void {
    this.postgres.query('rollback').catch(console.error).then(callback)
  }
}
