// What the transform's output imports. Don't call it by hand: it exists so that compiled code keeps working.
import { injected } from '../functions/inject.ts'
import { wrap } from '../functions/wrap.ts'
import { SIGNATURE, type Signature, type StandaloneParameter } from '../keys/signature-format.ts'
import { type Callable, fromEmitted } from '../providers/parameters.ts'
import { checkFormat } from '../providers/signature.ts'
import { resolveStandalone } from '../providers/standalone.ts'

export type { EmittedParameter, EmittedType, Signature } from '../keys/signature-format.ts'
export { withDefaults } from './defaults.ts'
export { recordTypes } from './record-types.ts'

/** Gives the function that replaces one with `Injected` or `Config` parameters. */
export function withInjection<F extends (...args: never) => unknown>(fn: F, signature: Signature): F {
  const { name = fn.name, at, own = 0, params = [] } = checkFormat(signature)
  const target = fn as unknown as Callable
  return wrap({ target, name, at, own, parameters: () => params.map(fromEmitted) }) as unknown as F
}

/** Gives a class that is listed in another file its signature, unless it has one. */
export function withSignature(target: unknown, signature: Signature): void {
  // In an import cycle the class may be missing, which the container reports.
  if (typeof target !== 'function' || Object.hasOwn(target, SIGNATURE)) return
  Reflect.defineProperty(target, SIGNATURE, { value: signature, configurable: true })
}

/** Stands for a bare `injected()`. */
export function fromAmbient(parameter: StandaloneParameter): unknown {
  return resolveStandalone(parameter, injected)
}
