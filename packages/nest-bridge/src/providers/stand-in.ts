type Callable = (...args: unknown[]) => unknown

/** Nest would call these on whatever a factory returns, and so close a service while requests still use it. */
const NEST_HOOKS: ReadonlySet<PropertyKey> = new Set([
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
])

/**
 * What a Nest consumer holds in place of a singleton. Nest never rebuilds a consumer, so this forwards each use
 * to whatever the container has at that moment, which lets an override reach it.
 */
export function standIn(first: unknown, current: () => unknown): unknown {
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
  const methods = new WeakMap<Callable, Callable>()
  const forward = (method: Callable): Callable => {
    function forwarder(this: unknown, ...args: unknown[]): unknown {
      return method.apply(this === proxy ? latest : this, args)
    }
    // Through its prototype it shows the method's properties and decorator metadata.
    methods.set(method, Object.setPrototypeOf(forwarder, method))
    return forwarder
  }

  // The target is a blank of the same kind, because a proxy may not contradict a frozen target.
  const blank = typeof first === 'function' ? (() => {}).bind(null) : Array.isArray(first) ? [] : {}
  const proxy: object = new Proxy(blank, {
    get(_, name): unknown {
      if (NEST_HOOKS.has(name)) return undefined
      const target = service()
      const value = Reflect.get(target, name)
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
    apply: (_, self, args) => Reflect.apply(service() as Callable, self, args),
    construct: (_, args) => Reflect.construct(service() as Callable, args),
  })
  return proxy
}
