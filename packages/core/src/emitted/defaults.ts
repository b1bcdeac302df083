import type { WireupError } from '../errors/wireup-error.ts'
import { descriptor } from '../keys/dependency.ts'
import type { Signature } from '../keys/signature-format.ts'
import { type Callable, fromEmitted } from '../providers/parameters.ts'
import { checkFormat } from '../providers/signature.ts'
import { ambientScope } from '../scopes/ambient.ts'

/**
 * Gives the function that replaces an async one whose last parameters default to `injected()`.
 * A default can't wait, so this resolves them first. An argument that is given still wins.
 */
export function withDefaults<F extends (...args: never) => unknown>(fn: F, signature: Signature): F {
  const { own = 0, params = [] } = checkFormat(signature)
  async function wrapper(this: unknown, ...args: unknown[]): Promise<unknown> {
    const scope = ambientScope()
    for (const [index, parameter] of params.entries()) {
      if (!scope || index < own || args[index] !== undefined || parameter.fields) continue
      const dependency = descriptor(fromEmitted(parameter))
      try {
        // With nothing to wait for, the body starts at once, as it did.
        args[index] = scope.get(dependency)
      } catch (error) {
        if ((error as WireupError | undefined)?.code !== 'ASYNC_DEPENDENCY') throw error
        args[index] = await scope.getAsync(dependency)
      }
    }
    return (fn as unknown as Callable).apply(this, args)
  }
  return Object.defineProperties(wrapper, {
    name: { value: fn.name },
    length: { value: fn.length },
  }) as unknown as F
}
