// The two places where the adapter goes beyond Fastify's hooks. Both let it see a function as its author wrote
// it, though a tracer has got there first and wraps it.
import type { FastifyInstance, onRouteHookHandler } from 'fastify'

type Method = (this: FastifyInstance, ...args: unknown[]) => unknown

let intercepting = false

/** Runs `fn` without interception. */
export function unseen<T>(fn: () => T): T {
  const before = intercepting
  intercepting = true
  try {
    return fn()
  } finally {
    intercepting = before
  }
}

/** Changes the arguments of a method for which Fastify has no hook, here and in the contexts below. */
export function intercept(
  instance: FastifyInstance,
  name: 'addHook' | 'setErrorHandler' | 'setNotFoundHandler',
  change: (instance: FastifyInstance, args: unknown[]) => unknown[],
  method: Method = instance[name] as Method,
): void {
  function intercepted(this: FastifyInstance, ...args: unknown[]): unknown {
    const changed = intercepting ? args : change(this, args)
    return unseen(() => method.apply(this, changed))
  }
  Object.defineProperty(instance, name, {
    configurable: true,
    enumerable: true,
    get: () => intercepted,
    // Whoever replaces the method goes underneath.
    set(this: FastifyInstance, replacement: Method): void {
      intercept(this, name, change, replacement)
    },
  })
}

/** Adds two `onRoute` hooks, and keeps one ahead of all the others and one behind them. */
export function aroundRouteHooks(
  root: FastifyInstance,
  first: onRouteHookHandler,
  last: onRouteHookHandler,
): void {
  const key = Object.getOwnPropertySymbols(root).find(({ description }) => description === 'fastify.hooks')
  const hooksOf = (instance: FastifyInstance): unknown[] => (key && Reflect.get(instance, key).onRoute) ?? []
  root.addHook('onRoute', last).addHook('onRoute', function (route) {
    const hooks = hooksOf(this)
    if (hooks.includes(last)) hooks.push(...hooks.splice(hooks.indexOf(last), 1))
    first.call(this, route)
  })
  const hooks = hooksOf(root)
  hooks.unshift(...hooks.splice(-1))
}
