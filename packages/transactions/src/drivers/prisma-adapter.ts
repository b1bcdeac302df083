import { AsyncLocalStorage } from 'node:async_hooks'
import type { Pool } from 'pg'
import { unknownVersion } from '../guard/errors.ts'
import type { Guard } from '../guard/guard.ts'
import { withFields } from './copy.ts'
import { lease } from './pg-client.ts'

/** The inside of `new PrismaPg(…)`. */
export interface PrismaPg {
  readonly adapterName: string
  readonly externalPool: Pool | null
  readonly options?: object
  connect(): Promise<Adapter>
}

/** What `PrismaPg` makes for each client that connects. */
interface Adapter {
  readonly client: Pool
  startTransaction(...args: unknown[]): Promise<unknown>
  dispose(): Promise<void>
}

type Use<Tx> = (tx: Tx) => Promise<void>

/** Set while one of our transactions starts. It takes that transaction's guard. */
const starting = new AsyncLocalStorage<((guard: Guard) => void) | undefined>()
const patches = new WeakMap<object, Promise<void>>()

/** The client's adapter, if it is the one for node-postgres. */
export function prismaPgOf(prisma: object): PrismaPg | undefined {
  const adapter = (prisma as { _engineConfig?: { adapter?: PrismaPg } })._engineConfig?.adapter
  if (adapter?.adapterName !== '@prisma/adapter-pg') return undefined
  if ('externalPool' in adapter) return adapter
  throw unknownVersion('Prisma')
}

/** Has Prisma's own transaction run on a guarded client. */
export async function withGuard<Tx>(
  factory: PrismaPg,
  use: Use<Tx>,
  transact: (use: Use<Tx>) => Promise<unknown>,
): Promise<void> {
  if (!patches.has(factory.constructor)) patches.set(factory.constructor, patch(factory))
  await patches.get(factory.constructor)
  let guard: Guard | undefined
  const take = (taken: Guard): void => {
    guard = taken
  }
  try {
    await starting.run(take, transact, (tx) => (guard ? use(tx) : Promise.reject(unknownVersion('Prisma'))))
  } catch (error) {
    throw guard ? guard.explain(error) : error
  }
}

/**
 * Prisma keeps its adapter, and so its pool, in private fields. It ignores the reply to COMMIT, and pools a connection
 * whose ROLLBACK has failed. So we wrap a method of the adapter's class. Transactions that aren't ours pass through.
 */
async function patch(factory: PrismaPg): Promise<void> {
  // A pool opens no connection until it is asked for one.
  const sample = await withFields(factory, { externalPool: null }).connect()
  await sample.dispose()
  const prototype: Adapter = Object.getPrototypeOf(sample)
  const { startTransaction } = prototype
  prototype.startTransaction = function (this: Adapter, ...args) {
    const take = starting.getStore()
    if (!take) return startTransaction.apply(this, args)
    const connect = async (): Promise<unknown> => {
      // A new socket would keep our context for as long as it lives.
      const { client, guard } = await starting.run(undefined, lease, this.client)
      take(guard)
      return client
    }
    return startTransaction.apply(withFields(this, { client: { connect } }), args)
  }
}
