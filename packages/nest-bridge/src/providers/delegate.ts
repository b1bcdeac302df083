import { currentScope, type Dependency, type ServiceDescription } from '@wireup/core'
import { imitate } from '../methods/metadata.ts'
import type { Method } from '../patch.ts'
import { isBuiltAtStart, type Services } from './services.ts'

type Methods = Record<string, Method>

/** A method for Nest to call on a service that may not exist yet, or exists once in each scope. */
export function forwarder(
  { container }: Services,
  service: ServiceDescription | undefined,
  way: Dependency,
  prototype: object,
  name: string,
  prepare?: (instance: object) => void,
): Method {
  const forward: Method = (...args) => {
    const call = (instance: unknown): unknown => {
      prepare?.(instance as object)
      return (instance as Methods)[name]?.(...args)
    }
    return isBuiltAtStart(service) ? call(container.get(way)) : currentScope().getAsync(way).then(call)
  }
  return imitate(forward, (prototype as Methods)[name] as Method)
}

/** An object for Nest to keep in place of such a service. It has the named methods of the service's prototype. */
export function delegate(
  services: Services,
  service: ServiceDescription | undefined,
  way: Dependency,
  prototype: object,
  names: readonly string[],
): object {
  const methods = names.map((name) => [name, forwarder(services, service, way, prototype, name)])
  return Object.create({ constructor: prototype.constructor, ...Object.fromEntries(methods) })
}
