// What the transform's output imports. Don't call it by hand: it exists so that compiled code keeps working.
import { injected } from '../functions/inject.ts'
import { wrap } from '../functions/wrap.ts'
import { descriptor } from '../keys/dependency.ts'
import { type Callable, checkFormat, fromEmitted } from '../providers/parameters.ts'
import type { EmittedParameter, Signature } from './format.ts'

export type { EmittedParameter, EmittedType, Signature } from './format.ts'

/** Gives the function that replaces one with `Injected` or `Config` parameters. */
export function withInjection<F extends (...args: never) => unknown>(fn: F, signature: Signature): F {
  const { name = fn.name, at, own = 0, params = [] } = checkFormat(signature)
  const target = fn as unknown as Callable
  return wrap({ target, name, at, own, parameters: () => params.map(fromEmitted) }) as unknown as F
}

/** Stands for a bare `injected()`. */
export function fromAmbient(parameter: EmittedParameter): unknown {
  return injected(descriptor(fromEmitted(parameter)))
}
