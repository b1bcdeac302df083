import { EventEmitter } from 'node:events'
import type { Pool, PoolClient } from 'pg'
import { gateClient, withClient } from '../drivers/pg-client.ts'
import type { Journal } from './journal.ts'
import { Session } from './session.ts'
import type { Outer } from './with-rollback.ts'

type Connected = (error: undefined, client: PoolClient, release: () => void) => void

/** Lends a transaction of `pool` to a test. `build` makes the app's database from a pool that stays inside it. */
export function lendPool(
  pool: Pool,
  use: (outer: Outer) => Promise<never>,
  build: (pool: Pool) => unknown,
): Promise<never> {
  return withClient(pool, async (client) => {
    await client.query('begin')
    // Every session listens for errors on this one client.
    client.setMaxListeners(0)
    try {
      return await use({
        execute: (text) => client.query(text),
        imitate: (journal) => build(imitatePool(pool, client, journal)),
      })
    } finally {
      await client.query('rollback')
    }
  })
}

function imitatePool(pool: Pool, outer: PoolClient, journal: Journal): Pool {
  function connect(callback?: Connected): Promise<PoolClient> | undefined {
    const session = new Session(journal)
    const client = gateClient(outer, session, () => session.close())
    if (!callback) return Promise.resolve(client)
    callback(undefined, client, client.release)
    return undefined
  }

  // The real pool is the container's to end.
  const end = async (callback?: () => void): Promise<void> => callback?.()

  // The pool's own `query` calls our `connect`. The emitter's fields keep a test's listeners off the real pool.
  return Object.assign(Object.create(pool), new EventEmitter(), { connect, end })
}
