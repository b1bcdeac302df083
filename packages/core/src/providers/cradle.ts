import { transformMissing } from '../errors/transform-missing.ts'
import { WireupError } from '../errors/wireup-error.ts'
import type { Signature, StandaloneParameter } from '../keys/signature-format.ts'
import { type Provider, provider } from './provider.ts'
import type { Recipe } from './recipe.ts'

const CRADLE: unique symbol = Symbol.for('wireup.cradle')

/** The graph makes the object, as it does any object of dependencies. The mark tells it how. */
const passOn = /* @__PURE__ */ Object.assign((fields: object): object => fields, { [CRADLE]: true })

/**
 * Provides the interface `T` whole, for a class that takes all its dependencies in one object and passes it on.
 * Each field is checked at start-up, and resolves when it is read. It needs the transform.
 *
 * @example
 * createContainer({ injectables: [cradle<Services>(), named({ clock: Clock, job: Job })] })
 */
export function cradle<T extends object>(): Provider
export function cradle(emitted?: StandaloneParameter): Provider {
  if (!emitted) {
    const message = transformMissing(
      'this call of cradle<…>()',
      'its fields are unknown',
      'Use container.pick',
    )
    throw new WireupError('TRANSFORM_MISSING', message)
  }
  const { fields = [], at, ...returns } = emitted
  const signature: Signature = { format: 2, name: 'cradle', at, params: [{ at, fields }], returns }
  return provider({ kind: 'factory', target: passOn, signature })
}

export function isCradle({ kind, target }: Recipe): boolean {
  return kind === 'function' && CRADLE in (target as object)
}
