import type { Pool, PoolClient } from 'pg'
import { streamRepeated } from '../guard/errors.ts'
import { Guard } from '../guard/guard.ts'
import type { Gate } from '../guard/statement.ts'

type Callback = (error: unknown, result?: unknown) => void
type Config = string | { text?: string; callback?: Callback; submit?: unknown }

/** A cursor, a stream or a COPY. The client calls one of these when it is over. */
interface Stream {
  handleReadyForQuery(...args: unknown[]): void
  handleError(...args: unknown[]): void
}

/** A guarded client of a node-postgres pool. Its `release` destroys a connection that is unfit, and may be called twice. */
export interface Lease {
  readonly client: PoolClient
  readonly guard: Guard
}

export function isPool(value: unknown): value is Pool {
  const pool = value as Partial<Pool> | undefined
  return typeof pool?.connect === 'function' && typeof pool.totalCount === 'number'
}

export function lease(pool: Pool): Promise<Lease> {
  // With a callback, we listen before the rest of the packet that opened the connection is read. It may hold an error.
  return new Promise((resolve, reject) => {
    pool.connect((error, client) => (client ? resolve(guardClient(client)) : reject(error)))
  })
}

/** Lends a guarded client to a library's own transaction. */
export async function withClient<T>(
  pool: Pool,
  transact: (client: PoolClient, guard: Guard) => Promise<T>,
): Promise<T> {
  const { client, guard } = await lease(pool)
  try {
    return await transact(client, guard)
  } catch (error) {
    throw guard.explain(error)
  } finally {
    client.release()
  }
}

function guardClient(client: PoolClient): Lease {
  const guard = new Guard({ canDestroy: true })
  const lose = (error: Error): void => guard.lose(error)
  let released = false
  function release(broken?: Error | boolean): void {
    if (released) return
    released = true
    guard.end()
    client.release(Boolean(broken) || !guard.reusable)
    client.off('error', lose)
  }
  client.on('error', lose)
  return { client: gateClient(client, guard, release), guard }
}

/** The client as it is, except that its queries go through `gate`. */
export function gateClient(client: PoolClient, gate: Gate, release: PoolClient['release']): PoolClient {
  const send = client.query.bind(client) as (...args: unknown[]) => Promise<unknown>

  function query(config: Config, values?: unknown, last?: Callback): unknown {
    const object = typeof config === 'string' ? { text: config } : config
    if (!object) return send(config)
    if (typeof object.submit === 'function') {
      sendStream(object as Stream, client, gate, () => send(config, values, last))
      return config
    }
    const callback = typeof values === 'function' ? (values as Callback) : (last ?? object.callback)
    const plain = object.callback ? Object.create(object, { callback: { writable: true } }) : config
    const result = gate.send(object.text ?? '', () => send(plain, values === callback ? undefined : values))
    if (!callback) return result
    result.then((value) => callback(null, value), callback)
    return undefined
  }

  return new Proxy(client, {
    get(target, key) {
      if (key === 'query') return query
      if (key === 'release') return release
      return Reflect.get(target, key)
    },
  })
}

/** To the gate, a stream is a statement that runs until it is closed. */
function sendStream(stream: Stream, client: PoolClient, gate: Gate, start: () => unknown): void {
  gate.assertOpen()
  const { handleReadyForQuery, handleError } = stream
  let started = false
  const run = (): Promise<void> =>
    new Promise((resolve, reject) => {
      if (started) throw streamRepeated()
      started = true
      stream.handleReadyForQuery = (...args) => {
        resolve()
        handleReadyForQuery.apply(stream, args)
      }
      stream.handleError = (...args) => {
        reject(args[0])
        handleError.apply(stream, args)
      }
      start()
    })
  gate.send('', run).catch((error) => {
    if (!started) handleError.call(stream, error, Reflect.get(client, 'connection'))
  })
}
