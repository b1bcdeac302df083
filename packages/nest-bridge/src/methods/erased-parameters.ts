import type { Key } from '@wireup/core'
import { injectionTarget } from '@wireup/core/adapter'
import type { Services } from '../providers/services.ts'
import { type Caller, holderOf, undecorated } from './metadata.ts'

/** A method that Nest calls. `supplied` has the positions of its parameters that a decorator fills. */
interface Handler {
  readonly prototype: object
  readonly name: string
  readonly caller: Caller
  readonly supplied: readonly number[]
}

/**
 * Finds the position of a parameter that has a service's type, but that nothing would inject: what plain `tsc`
 * leaves of `Injected<T>`. It would be `undefined`, or worse, the payload of a message. This reads the types
 * that the compiler recorded for the decorators, so it sees through a decorator that wraps the method.
 */
export function erasedParameter(handler: Handler, { byKey }: Services): number | undefined {
  const { prototype, name, caller, supplied } = handler
  const method = undecorated(prototype, name)
  if (injectionTarget(method) || caller === 'other' || caller === 'enhancer' || caller === 'hook')
    return undefined
  // Core checks a route by its length, unless that is a wrapper's.
  if (caller === 'route' && method.length > 0) return undefined
  const holder = holderOf(prototype, name)
  const types: Key[] = Reflect.getOwnMetadata('design:paramtypes', holder, name) ?? []
  const position = types.findIndex((type, index) => {
    const service = byKey.get(type)
    if (!service || supplied.includes(index)) return false
    if (caller === 'route' || caller === 'schedule') return true
    // An event can carry anything. A message can have the class of a key, but not of a service that Wireup builds.
    return service.kind === 'class' && (caller !== 'events' || index > 0)
  })
  if (position < 0) return undefined
  return position < method.length || !mayBeFilled(holder, name) ? position : undefined
}

/**
 * Whether a method has a default value, such as `= injected(Key)`, or was made by a release of the transform that
 * didn't keep wrapped methods. Behind a wrapper only the text of its class tells. It is read only to avoid a refusal.
 */
function mayBeFilled(holder: object, name: string): boolean {
  const source = String(holder.constructor)
  const escaped = name.replace(/\W/g, '\\$&')
  return new RegExp(`\\b${escaped}\\s*\\([^)]*=|prototype(\\["|\\.)${escaped}("])?\\s*=`).test(source)
}
