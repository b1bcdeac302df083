import { methodOf } from '../functions/handlers.ts'
import { wrap } from '../functions/wrap.ts'
import { injectedFunctionOf } from '../providers/injected-function.ts'
import type { Callable } from '../providers/parameters.ts'
import { isAsync } from '../providers/recipe.ts'

/** For a function with injected parameters, the function that its author wrote. Otherwise `undefined`. */
export function injectionTarget(fn: unknown): ((...args: never) => unknown) | undefined {
  return injectedFunctionOf(fn)?.target
}

/**
 * Gives a function like `fn`, in which `map` sees what its author's function returns, with the caller's
 * arguments first. Once a dependency has been awaited, nothing else tells `undefined` from a promise of it.
 * `before` is called just ahead of the author's function. Without it, an async one is given back as it is.
 */
export function mapResult(
  fn: Callable,
  map: (result: unknown, args: unknown[]) => unknown,
  before?: (args: unknown[]) => void,
): Callable {
  const injected = injectedFunctionOf(fn)
  if (!before && isAsync(injected?.target ?? fn)) return fn
  if (!injected) {
    return function (this: unknown, ...args: unknown[]): unknown {
      before?.(args)
      return map(fn.apply(this, args), args)
    }
  }
  const { handler } = injected
  if (!handler) return wrap({ ...injected, target: mapResult(injected.target, map, before) }, fn.length)

  // The method may have injected parameters of its own, and an override may replace it.
  const methods = new WeakMap<Callable, Callable>()
  function target(this: unknown, args: unknown): unknown {
    const method = methodOf(this, owner, name)
    if (!methods.has(method)) methods.set(method, mapResult(method, map, before))
    return methods.get(method)?.apply(this, args as unknown[])
  }
  const { owner, method: name } = handler
  return wrap({ ...injected, target }, fn.length)
}
