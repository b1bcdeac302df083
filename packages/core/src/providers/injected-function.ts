import { WireupError } from '../errors/wireup-error.ts'
import type { Class } from '../keys/key.ts'
import { type Callable, type DeclaredParameter, fromDependencies } from './parameters.ts'

export const INJECTED_FUNCTION: unique symbol = Symbol.for('wireup.injected')

/** A function that has its last parameters injected on each call. */
export interface InjectedFunction {
  readonly target: Callable
  /** Empty for an anonymous function. */
  readonly name: string
  readonly at?: string | undefined
  /** How many leading parameters the caller supplies. */
  readonly own: number
  /** All the parameters, the caller's too. Read late, so that keys may be declared later. */
  readonly parameters: () => DeclaredParameter[]
  /** Set for a method of `handlers(Class)`. Its target takes the instance as `this`, and an array of arguments. */
  readonly handler?: { readonly owner: Class; readonly method: string } | undefined
}

export function functionName({ name }: InjectedFunction): string {
  return name || 'An injected function'
}

export function injectedFunctionOf(fn: unknown): InjectedFunction | undefined {
  return typeof fn === 'function'
    ? (fn as { [INJECTED_FUNCTION]?: InjectedFunction })[INJECTED_FUNCTION]
    : undefined
}

/** Describes a function whose last parameters are those that `deps` lists. */
export function explicitFunction(deps: readonly unknown[], fn: Callable | undefined): InjectedFunction {
  if (!Array.isArray(deps) || typeof fn !== 'function') {
    throw new WireupError(
      'INVALID_ARGUMENT',
      'inject takes a list of keys, then a function: inject([A], (…, a) => …).',
    )
  }
  const { name } = fn
  const own = fn.length - deps.length
  if (own < 0 && fn.length > 0) {
    throw new WireupError(
      'INVALID_ARGUMENT',
      `inject lists ${deps.length} keys, but ${name || 'its function'} declares ${fn.length} parameter(s).\n  Fix: Declare one for each key, last, and give none a default value.`,
    )
  }
  const callers = Array.from({ length: Math.max(own, 0) }, () => ({ annotation: {} }))
  return { target: fn, name, own: callers.length, parameters: () => [...callers, ...fromDependencies(deps)] }
}

/** Gives a wrapper the injected function's name, and a `length` that counts only the caller's parameters. */
export function imitate(
  injected: InjectedFunction,
  wrapper: Callable,
  length: number = injected.own,
): Callable {
  return Object.defineProperties(wrapper, { name: { value: injected.name }, length: { value: length } })
}
