import type { Type } from '@nestjs/common'
import { type Dependency, type ServiceDescription, WireupError } from '@wireup/core'
import { inScope } from '../calls/hooks.ts'
import {
  isHandler,
  isHandlerClass,
  isQueueBase,
  isQueueListener,
  onlyAsHandler,
  sagasOf,
} from '../methods/handlers.ts'
import { isJob, methodsOf } from '../methods/metadata.ts'
import { injects } from '../methods/scan.ts'
import type { NestApp } from '../nest-app.ts'
import type { Method } from '../patch.ts'
import { forwarder } from './delegate.ts'
import { classOf, wrappersOf } from './nest-graph.ts'
import { isBuiltAtStart, type Services } from './services.ts'

/** What BullMQ's package sets on a handler, for the getters `worker` and `queueEvents`. */
const QUEUE_FIELDS = ['_worker', '_queueEvents']

/**
 * Shows Nest the jobs, listeners and handlers of Wireup's services, once each, whatever their lifetime. Nest looks
 * for them only among its own singletons, so each such service gets a host there. Gives their prototypes.
 */
export function publishJobs(services: Services, { module, modules }: NestApp): object[] {
  const prototypes: object[] = []
  const instances = new Set<unknown>()
  const builtByNest = new Set(wrappersOf(modules.values()).map(classOf))
  for (const service of services.all) {
    if (service.kind === 'supplied' || service.keys.length === 0) continue
    if (service.keys.some(({ key }) => services.borrowed.has(key))) continue
    const way = services.wayTo(service)
    const isBuilt = way !== undefined && isBuiltAtStart(service)
    const instance: unknown = isBuilt ? services.container.get(way) : undefined
    if (isBuilt && (instances.has(instance) || typeof instance !== 'object' || instance === null)) continue
    instances.add(instance)
    const type: unknown = isBuilt ? Object.getPrototypeOf(instance)?.constructor : declaredClass(service)
    // Where Nest builds the class as well, its own instance is the handler.
    if (!hasWork(type) || (isHandlerClass(type) && builtByNest.has(type))) continue
    if (way === undefined) {
      throw new WireupError(
        'AMBIGUOUS_DEPENDENCY',
        `${service.name} has a job, a listener or a handler, but no key leads to ${service.name} alone.\n  Fix: Give it a qualifier.`,
      )
    }
    const provide = Symbol(service.name)
    const host = hostOf(type, service, way, services)
    module.addProvider({ provide, useValue: host })
    // CQRS reads its marks from here, where a value has nothing.
    module.getProviderByKey(provide).metatype = host.constructor
    prototypes.push(type.prototype)
  }
  return prototypes
}

function hasWork(type: unknown): type is Type {
  if (typeof type !== 'function' || !type.prototype) return false
  return methodsOf(type.prototype).some(([, method]) => isJob(method)) || isHandlerClass(type)
}

/** An empty instance of the class. It forwards what Nest's packages call, and has no other method. */
function hostOf(type: Type, service: ServiceDescription, way: Dependency, services: Services): object {
  const { container } = services
  const { prototype } = type
  const forwarders = onlyAsHandler(type).prototype
  const define = (name: string, descriptor: PropertyDescriptor): void =>
    void Object.defineProperty(forwarders, name, { configurable: true, ...descriptor })

  const fields: Record<string, unknown> = {}
  const handOver = (instance: object): void => void Object.assign(instance, fields)
  for (const field of QUEUE_FIELDS) {
    const set = (value: unknown): void => {
      fields[field] = value
      if (isBuiltAtStart(service)) handOver(container.get(way) as object)
    }
    define(field, { get: () => fields[field], set })
  }

  const forward = (name: string, method: Method): Method | undefined => {
    const call = forwarder(services, service, way, prototype, name, handOver)
    // The scheduler and the event emitter have opened a scope by then.
    if (isJob(method)) return call
    const usesScope = injects(prototype, name) || service.lifetime !== 'singleton'
    const scoped = inScope(call, { container, prototype, name, usesScope })
    if (isHandler(prototype, name)) return scoped
    if (isQueueListener(prototype, name)) return usesScope || service.lazy ? scoped : call
    // A subclass's own hook is not called, but what the package opened is still closed.
    return queueBaseOf(prototype)?.[name]
  }
  for (const [name, method] of methodsOf(prototype))
    define(name, { value: forward(name, method), writable: true })
  for (const name of sagasOf(type)) {
    const saga: Method = (...args) => (container.get(way) as Record<string, Method>)[name]?.(...args)
    define(name, { value: saga })
  }
  return Object.create(forwarders)
}

function queueBaseOf(prototype: object | null): Record<string, Method> | undefined {
  if (!prototype) return undefined
  return isQueueBase(prototype)
    ? (prototype as Record<string, Method>)
    : queueBaseOf(Object.getPrototypeOf(prototype))
}

/** The class that the service is, or else the most derived one that it answers to. */
function declaredClass({ type, keys }: ServiceDescription): unknown {
  const classes = keys.flatMap(({ key }) => (typeof key === 'function' ? [key] : []))
  return type ?? classes.find((each) => !classes.some((other) => other.prototype instanceof each))
}
