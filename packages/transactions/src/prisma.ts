import type { Container, Dependency } from '@wireup/core'
import { prismaPgOf, withGuard } from './drivers/prisma-adapter.ts'
import { wrongDatabase } from './guard/errors.ts'
import { lendTransaction } from './guard/lend.ts'
import { lendPrisma } from './rollback/prisma-client.ts'
import { runWithRollback } from './rollback/with-rollback.ts'

/** Any generated `PrismaClient`, extended or not. */
interface Client {
  // biome-ignore lint/suspicious/noExplicitAny: only `any` takes both of its overloads, and lets them be read
  $transaction(work: any, options?: any): unknown
}

/** The transaction of a client. For one without extensions, it is `Prisma.TransactionClient`. */
export type TransactionOf<Prisma extends Client> = Parameters<Parameters<Prisma['$transaction']>[0]>[0]

interface Extendable {
  $transaction(work: (tx: never) => Promise<void>, options: unknown): Promise<unknown>
  $extends(extension: object): Extendable
}

interface Operation {
  readonly args: unknown
  query(args: unknown): Promise<unknown>
}

/**
 * A transaction of Prisma that ends with its scope. Return it from a factory. The options are those of
 * `$transaction`. Prisma ends a transaction after 5 s, unless `timeout` says otherwise.
 *
 * @example
 * factory((prisma: PrismaClient): AsyncGenerator<Prisma.TransactionClient> => transaction(prisma), {
 *   lifetime: 'scoped',
 *   close: 'before-response',
 * })
 */
export function transaction<Prisma extends Client>(
  prisma: Prisma,
  options?: Parameters<Prisma['$transaction']>[1],
): AsyncGenerator<TransactionOf<Prisma>, void> {
  return lendTransaction((use) => {
    const client = explainingLimits(asClient(prisma))
    const transact = (work: typeof use): Promise<unknown> =>
      client.$transaction(work, options).catch(explainLimit)
    const adapter = prismaPgOf(prisma)
    return adapter ? withGuard(adapter, use, transact) : transact(use)
  })
}

/**
 * Runs a test as `isolate` does, with the database under `key` inside a transaction that is rolled back at the end.
 *
 * @example
 * await withRollback(container, PrismaClient, () => supertest(app).post('/users').expect(201))
 */
export function withRollback<T>(container: Container, key: Dependency, test: () => T): Promise<Awaited<T>> {
  return runWithRollback(container, key, test, (value, use) => {
    const prisma = asClient(value)
    const adapter = prismaPgOf(prisma)
    if (!adapter) throw wrongDatabase('Prisma on @prisma/adapter-pg, to roll a test back')
    return lendPrisma(prisma, adapter, use)
  })
}

function asClient(value: unknown): Extendable {
  const client = value as Extendable | undefined
  if (typeof client?.$transaction === 'function' && typeof client.$extends === 'function') return client
  throw wrongDatabase('a PrismaClient')
}

const extended = new WeakMap<Extendable, Extendable>()

/** A query that comes too late fails in the handler, where only an extension sees it. */
function explainingLimits(prisma: Extendable): Extendable {
  let client = extended.get(prisma)
  if (!client) {
    client = prisma.$extends({
      query: { $allOperations: ({ args, query }: Operation) => query(args).catch(explainLimit) },
    })
    extended.set(prisma, client)
  }
  return client
}

const FIXES = [
  [
    /expired transaction/,
    'Prisma ends a transaction after 5 s by default, counted from when it is injected. Raise the limit with transaction(prisma, { timeout: 30_000 }), or put just the writes in a scope.unit(…).',
  ],
  [
    /Unable to start a transaction in the given time/,
    'Prisma waits 2 s for a connection by default. Raise the limit with transaction(prisma, { maxWait: 10_000 }), or enlarge the pool.',
  ],
] as const

/** Adds the fix to Prisma's own error, which keeps its class and its code. */
function explainLimit(error: unknown): never {
  if (error instanceof Error && 'code' in error && error.code === 'P2028') {
    const { message, stack } = error
    const fix = FIXES.find(([sign]) => sign.test(message))?.[1]
    if (fix && !message.includes(fix)) {
      error.message = `${message}\n  Fix: ${fix}`
      error.stack = stack?.replace(message, () => error.message)
    }
  }
  throw error
}
