import { readFile } from 'node:fs/promises'
import type { TransactionSql } from 'postgres'
import { streamRepeated } from '../guard/errors.ts'

/** The inside of a query of postgres.js. It calls `handler` when it is first awaited, and its connection settles it. */
interface Query extends Promise<unknown> {
  strings: readonly string[]
  handler(query: Query): void
  resolve(result: unknown): void
  reject(error: unknown): void
  cancel(): unknown
  active: boolean
  cancelled: unknown
  cursorFn?: (rows: unknown) => unknown
  forEachFn?: unknown
}

/** Decides what becomes of a query, as a gate does. */
export type Send = (text: string, run: () => Promise<unknown>) => Promise<unknown>

/** What ties a query to its own promise and its own connection, in versions 3 and 4. */
const OWN = ['resolve', 'reject', 'fulfil', 'fail', 'handler', 'cancel', 'trace', 'aborts']

/** An `sql` with the helpers of `like`, whose queries go through `send` to `connection`. */
export function gateSql<Like extends object>(like: Like, connection: TransactionSql, send: Send): Like {
  const blank = (): Query => connection.unsafe('') as never

  function handler(query: Query): void {
    const unsent = { ...query }
    query.active = true
    let sent = false
    const run = (): Promise<unknown> => {
      // Rows must not reach a callback twice.
      if (sent && (query.cursorFn || query.forEachFn)) return Promise.reject(streamRepeated())
      if (query.cancelled === true && !sent) return Promise.reject(new Error('The query was cancelled.'))
      sent = true
      return sendCopy(query, unsent, blank())
    }
    send(query.strings.join('_'), run).then(
      (result) => query.resolve(result),
      (error) => query.reject(error),
    )
  }
  Object.assign(handler, blank().handler)

  const gated =
    (make: (...args: never) => unknown) =>
    (...args: unknown[]): Query => {
      const made = Reflect.apply(make, undefined, args)
      // `sql` also makes identifiers and lists of values.
      return made instanceof Promise ? Object.assign(made as Query, { handler }) : made
    }
  const unsafe = gated(connection.unsafe)

  // The library's own would send the query once it has read the file, whatever had happened meanwhile.
  function file(path: string, ...rest: unknown[]): Query {
    const read = (query: Query): void => {
      readFile(path, 'utf8').then(
        (text) => handler(Object.assign(query, { strings: [text] })),
        (error) => query.reject(error),
      )
    }
    return Object.assign(unsafe('', ...rest), { handler: Object.assign(read, handler) })
  }

  const batch = 'batch' in connection ? { batch: gated(connection.batch) } : {}
  return Object.assign(gated(connection), like, { unsafe, file }, batch)
}

/** The caller's query is settled only once the gate has seen the result, and a query can run only once. */
function sendCopy(query: Query, unsent: object, copy: Query): Promise<unknown> {
  const own = Object.fromEntries(OWN.map((key) => [key, Reflect.get(copy, key)]))
  Object.assign(copy, unsent, own)
  // A cursor replaces its function at each step.
  if (query.cursorFn) copy.cursorFn = (rows) => query.cursorFn?.(rows)
  query.cancel = () => copy.cancel()
  copy.handler(copy)
  return copy
}
