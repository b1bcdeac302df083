import { wrap } from '../functions/wrap.ts'
import type { Signature } from '../keys/signature-format.ts'
import { type Callable, fromEmitted } from '../providers/parameters.ts'
import { checkFormat } from '../providers/signature.ts'
import { ambientScope } from '../scopes/ambient.ts'

/**
 * Gives the function that replaces an async one whose last parameters default to `injected()`.
 * A default can't wait, so this resolves them first. An argument that is given still wins.
 */
export function withDefaults<F extends (...args: never) => unknown>(fn: F, signature: Signature): F {
  const { name = fn.name, at, own = 0, params = [] } = checkFormat(signature)
  // Each gives its value in a list, or a promise of that where there is something to wait for.
  const getters = params.map((parameter, index) =>
    index < own || parameter.fields
      ? undefined
      : wrap({ target: (value) => [value], name, at, own: 0, parameters: () => [fromEmitted(parameter)] }),
  )
  async function wrapper(this: unknown, ...args: unknown[]): Promise<unknown> {
    for (const [index, get] of getters.entries()) {
      if (!get || args[index] !== undefined || !ambientScope()) continue
      const got = get() as unknown[] | Promise<unknown[]>
      // With nothing to wait for, the body starts at once, as it did.
      args[index] = (Array.isArray(got) ? got : await got)[0]
    }
    return (fn as unknown as Callable).apply(this, args)
  }
  return Object.defineProperties(wrapper, {
    name: { value: fn.name },
    length: { value: fn.length },
  }) as unknown as F
}
