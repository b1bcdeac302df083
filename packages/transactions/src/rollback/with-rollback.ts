import { type Container, type Dependency, WireupError } from '@wireup/core'
import { isolate } from '@wireup/core/testing'
import { Journal } from './journal.ts'

/** A transaction that a library has begun for a test. */
export interface Outer {
  execute(text: string): Promise<unknown>
  /** Makes what the app takes for its database. Each of its connections is a session of `journal`. */
  imitate(journal: Journal): unknown
}

/** Calls `use` in a transaction of `db`, which rolls back when `use` throws. */
export type Lend = (db: unknown, use: (outer: Outer) => Promise<never>) => Promise<unknown>

export async function runWithRollback<T>(
  container: Container,
  key: Dependency,
  test: () => T,
  lend: Lend,
): Promise<Awaited<T>> {
  if (typeof container?.getAsync !== 'function' || typeof test !== 'function') {
    throw new WireupError(
      'INVALID_ARGUMENT',
      "withRollback takes a container, the database's key, then a function to run.",
    )
  }
  let outcome: Promise<Awaited<T>> | undefined
  const over = new Error('The test is over.')
  try {
    await lend(await container.getAsync(key), async (outer) => {
      outcome = runInside(container, key, test, outer)
      await outcome.catch(() => {})
      throw over
    })
  } catch (error) {
    // Once the test has run, a rollback that fails leaves nothing behind either.
    if (!outcome) throw error
  }
  return outcome as Promise<Awaited<T>>
}

async function runInside<T>(
  container: Container,
  key: Dependency,
  test: () => T,
  outer: Outer,
): Promise<Awaited<T>> {
  const journal = new Journal(outer.execute)
  const [result] = await Promise.allSettled([
    isolate(container, () => {
      container.override(key, outer.imitate(journal) as never)
      return test()
    }),
  ])
  await journal.close()
  // It explains a failed test, and makes one that passed worthless.
  if (journal.failure) throw journal.failure
  if (result.status === 'rejected') throw result.reason
  return result.value
}
