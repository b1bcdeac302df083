import { closeAndWait } from '../scopes/close.ts'
import type { LiveScope } from '../scopes/contract.ts'

type AnyGenerator = Generator<unknown, unknown, unknown> | AsyncGenerator<unknown, unknown, unknown>

/**
 * Runs a generator in a scope of its own, which opens at the first `next` and is ambient for each step. The scope
 * closes when the generator ends, as a failure if it threw.
 */
export async function* iterateInScope(
  open: () => LiveScope,
  start: (scope: LiveScope) => unknown,
): AsyncGenerator<unknown, unknown, unknown> {
  const scope = open()
  let failed = false
  // Held, like any function that is at work in the scope.
  scope.hold()
  try {
    const generator = (await start(scope)) as AnyGenerator
    const steps: AsyncIterableIterator<unknown, unknown, unknown> = {
      next: async (value) => scope.run(() => generator.next(value)),
      throw: async (error) => scope.run(() => generator.throw(error)),
      return: async (value) => scope.run(() => generator.return(value)),
      [Symbol.asyncIterator]: () => steps,
    }
    return yield* steps
  } catch (error) {
    failed = true
    scope.fail(error)
    throw error
  } finally {
    scope.release()
    await (failed ? closeAndWait(scope) : scope.close())
  }
}
