import { isHandlerClass, neverAsHandler } from '../methods/handlers.ts'
import { hideJob, imitate, LIFECYCLE_HOOKS } from '../methods/metadata.ts'
import type { Method } from '../patch.ts'

/** Reading this gives our proxy, also through another around it, such as Nest's instrumentation makes. */
const SELF = Symbol('service proxy')

/**
 * What a Nest consumer holds in place of a singleton. Nest never rebuilds a consumer, so this forwards each use
 * to whatever the container has at that moment, which lets an override reach it.
 */
export function serviceProxy(first: unknown, current: () => unknown): unknown {
  if (Object(first) !== first) return first
  let latest = first as object
  const service = (): object => {
    try {
      latest = Object(current())
    } catch (error) {
      // Nest's own shutdown, and timers that outlive it, may still look at the service.
      if ((error as { code?: unknown }).code !== 'CONTAINER_CLOSED') throw error
    }
    return latest
  }

  // A method needs the real `this` for its private fields and internal slots.
  const methods = new WeakMap<Method, Method>()
  const forward = (method: Method): Method => {
    function forwarder(this: unknown, ...args: unknown[]): unknown {
      return method.apply(Object(this)[SELF] === proxy ? latest : this, args)
    }
    // A service has a proxy for each of its keys, and its jobs must be found only once.
    methods.set(method, hideJob(imitate(forwarder, method)))
    return forwarder
  }

  // The target is a blank of the same kind, because a proxy may not contradict a frozen target.
  const blank = typeof first === 'function' ? (() => {}).bind(null) : Array.isArray(first) ? [] : {}
  const proxy: object = new Proxy(blank, {
    get(_, name): unknown {
      if (name === SELF) return proxy
      // Nest would call these on whatever a factory returns, and so close a service while requests still use it.
      if (LIFECYCLE_HOOKS.has(name)) return undefined
      const target = service()
      const value = Reflect.get(target, name)
      // The service's handlers too must be found only once, on their host.
      if (name === 'constructor' && isHandlerClass(value)) return neverAsHandler(value)
      if (typeof value !== 'function' || name === 'constructor' || Object.hasOwn(target, name)) return value
      return methods.get(value) ?? forward(value)
    },
    set: (_, name, value) => Reflect.set(service(), name, value),
    has: (_, name) => Reflect.has(service(), name),
    ownKeys: () => Reflect.ownKeys(service()),
    getPrototypeOf: () => Reflect.getPrototypeOf(service()),
    deleteProperty: (_, name) => Reflect.deleteProperty(service(), name),
    defineProperty: (_, name, descriptor) => Reflect.defineProperty(service(), name, descriptor),
    getOwnPropertyDescriptor(_, name): PropertyDescriptor | undefined {
      const descriptor = Reflect.getOwnPropertyDescriptor(service(), name)
      const isArrayLength = name === 'length' && Array.isArray(blank)
      return descriptor && { ...descriptor, ...(isArrayLength ? { writable: true } : { configurable: true }) }
    },
    apply: (_, self, args) => Reflect.apply(service() as Method, self, args),
    construct: (_, args) => Reflect.construct(service() as Method, args),
  })
  return proxy
}
