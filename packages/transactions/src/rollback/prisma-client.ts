import type { Pool } from 'pg'
import { withFields } from '../drivers/copy.ts'
import type { PrismaPg } from '../drivers/prisma-adapter.ts'
import { lendPool } from './pg-pool.ts'
import type { Outer } from './with-rollback.ts'

interface Extensions {
  readonly extension: unknown
  readonly previous?: Extensions
}

/** The inside of a `PrismaClient`. */
interface Client {
  readonly _originalClient: Client
  readonly _engineConfig: { readonly transactionOptions: unknown }
  readonly _globalOmit: unknown
  readonly _extensions: { readonly head?: Extensions }
  $extends(extension: unknown): Client
  $disconnect(): Promise<void>
}

/** Lends a transaction to a test, and makes a client like `prisma` that stays inside it. */
export async function lendPrisma(
  prisma: object,
  factory: PrismaPg,
  use: (outer: Outer) => Promise<never>,
): Promise<never> {
  // A pool that Prisma has made is out of reach, so the test gets one with the same settings.
  const own = factory.externalPool ? undefined : await factory.connect()
  let copy: Client | undefined
  try {
    return await lendPool(factory.externalPool ?? (own?.client as Pool), use, (externalPool) => {
      copy = copyOnto(prisma as Client, withFields(factory, { externalPool }))
      return copy
    })
  } finally {
    await copy?.$disconnect()
    await own?.dispose()
  }
}

function copyOnto(prisma: Client, adapter: PrismaPg): Client {
  const original = prisma._originalClient
  // A subclass's constructor would choose its own adapter, so only Prisma's is called.
  let base = Object.getPrototypeOf(original)
  while (!Object.hasOwn(base, '_createItxClient')) base = Object.getPrototypeOf(base)
  const options = {
    adapter,
    omit: original._globalOmit ?? {},
    transactionOptions: original._engineConfig.transactionOptions,
  }
  const copy: Client = Reflect.construct(base.constructor, [options], original.constructor)
  return extend(copy, prisma._extensions.head)
}

function extend(client: Client, list: Extensions | undefined): Client {
  return list ? extend(client, list.previous).$extends(list.extension) : client
}
