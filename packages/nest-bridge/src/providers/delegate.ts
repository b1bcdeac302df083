import { currentScope, type Dependency, type ServiceDescription } from '@wireup/core'
import { imitate } from '../methods/metadata.ts'
import type { Method } from '../patch.ts'
import type { Services } from './services.ts'

type Methods = Record<string, Method>

/**
 * An object for Nest to keep in place of a service that may not exist yet, or exists once in each scope. It has
 * the named methods of the service's prototype, and each looks the service up when it is called.
 */
export function delegate(
  { container }: Services,
  service: ServiceDescription | undefined,
  way: Dependency,
  prototype: object,
  names: readonly string[],
): object {
  const isReady = service?.lifetime === 'singleton' && !service.lazy
  const methods = names.map((name) => {
    const forward: Method = (...args) => {
      const call = (instance: unknown): unknown => (instance as Methods)[name]?.(...args)
      return isReady ? call(container.get(way)) : currentScope().getAsync(way).then(call)
    }
    return [name, imitate(forward, (prototype as Methods)[name] as Method)]
  })
  return Object.create({ constructor: prototype.constructor, ...Object.fromEntries(methods) })
}
