import type { Module } from '@nestjs/core/injector/module.js'
import { type ServiceDescription, WireupError } from '@wireup/core'
import { isJob, methodsOf } from '../methods/metadata.ts'
import { delegate } from './delegate.ts'
import type { Services } from './services.ts'

/**
 * Shows Nest the jobs and listeners of Wireup's services, once each, whatever their lifetime. Nest looks for them
 * only among its own singletons. Gives the prototypes that have any.
 */
export function publishJobs(services: Services, module: Module): object[] {
  const prototypes: object[] = []
  const instances = new Set<unknown>()
  for (const service of services.all) {
    if (service.kind === 'supplied' || service.keys.some(({ key }) => services.borrowed.has(key))) continue
    const way = services.wayTo(service)
    const isBuilt = way !== undefined && service.lifetime === 'singleton' && !service.lazy
    const instance: unknown = isBuilt ? services.container.get(way) : undefined
    if (isBuilt && (instances.has(instance) || Object(instance) !== instance)) continue
    instances.add(instance)
    const prototype: object | undefined = isBuilt
      ? Object.getPrototypeOf(instance)
      : declaredPrototype(service)
    const names = prototype
      ? methodsOf(prototype).flatMap(([name, method]) => (isJob(method) ? name : []))
      : []
    if (!prototype || names.length === 0) continue
    if (way === undefined) {
      throw new WireupError(
        'AMBIGUOUS_DEPENDENCY',
        `${service.name}.${names[0]} is a job or a listener, but no key leads to ${service.name} alone.\n  Fix: Give it a qualifier.`,
      )
    }
    const useValue = delegate(services, service, way, prototype, names)
    module.addProvider({ provide: Symbol(service.name), useValue })
    prototypes.push(prototype)
  }
  return prototypes
}

/** The prototype of the most derived class that the service answers to. */
function declaredPrototype({ keys }: ServiceDescription): object | undefined {
  const classes = keys.flatMap(({ key }) => (typeof key === 'function' ? [key] : []))
  return classes.find((type) => !classes.some((other) => other.prototype instanceof type))?.prototype
}
