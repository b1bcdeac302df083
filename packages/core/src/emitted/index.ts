// What the transform's output imports. Don't call it by hand: it exists so that compiled code keeps working.
import { injected } from '../functions/inject.ts'
import { wrap } from '../functions/wrap.ts'
import type { Signature, StandaloneParameter } from '../keys/signature-format.ts'
import { type Callable, fromEmitted } from '../providers/parameters.ts'
import { checkFormat } from '../providers/signature.ts'
import { resolveStandalone } from '../providers/standalone.ts'

export type { EmittedParameter, EmittedType, Signature } from '../keys/signature-format.ts'
export { withDefaults } from './defaults.ts'
export { discovered, withListing, withSignature } from './listing.ts'
export { recordTypes } from './record-types.ts'

/** Gives the function that replaces one with `Injected` or `Config` parameters. */
export function withInjection<F extends (...args: never) => unknown>(fn: F, signature: Signature): F {
  const { name = fn.name, at, own = 0, params = [] } = checkFormat(signature)
  const target = fn as unknown as Callable
  return wrap({ target, name, at, own, parameters: () => params.map(fromEmitted) }) as unknown as F
}

/** Stands for a bare `injected()`. */
export function fromAmbient(parameter: StandaloneParameter): unknown {
  return resolveStandalone(parameter, injected)
}
