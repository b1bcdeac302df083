import { subscribe } from 'node:diagnostics_channel'
import { WireupError } from '@wireup/core'
import { injectionTarget, type Route } from '@wireup/core/adapter'
import type { FastifyInstance } from 'fastify'
import type { Callable } from './exchange.ts'
import { installationOf } from './installation.ts'
import { HOOKS, superviseHandler, superviseHook } from './supervise.ts'
import { superviseSocketHandler } from './websocket.ts'

/** A function that Fastify will call, and the context in which it was given to Fastify. */
export interface Sighting extends Route {
  readonly instance: FastifyInstance
  /** False for a hook or an error handler of a context, which also serves the contexts below it. */
  readonly ofRoute: boolean
}

const SIGHTINGS = Symbol.for('wireup.fastify.sightings')

type Carrier = { [SIGHTINGS]?: Sighting[] }
type Options = Record<string, unknown>

/** The plugin's own hooks, which need no supervision. */
export const ownHooks: WeakSet<object> = new WeakSet()

// A plugin is loaded only after the code that follows an un-awaited `register`, too late to see its routes.
// Fastify announces each new app on this channel. In one without the plugin, the wrappers just call through.
subscribe('fastify.initialization', (message) => observe((message as { fastify: FastifyInstance }).fastify))

export function isObserved(instance: FastifyInstance): boolean {
  return SIGHTINGS in instance
}

/** From now on, notes and supervises every handler and hook of this context and those below. */
export function observe(root: FastifyInstance): readonly Sighting[] {
  const known = (root as Carrier)[SIGHTINGS]
  if (known) return known
  const sightings: Sighting[] = []
  ;(root as Carrier)[SIGHTINGS] = sightings
  const within = (instance: FastifyInstance, route?: string): Observer =>
    new Observer(sightings, instance, route)

  root.addHook('onRoute', function (options) {
    observeRoute(within(this, `${options.method} ${options.url}`), this, options as unknown as Options)
  })
  root.addHook('onReady', async () => refuseStrays(sightings))
  intercept(root, 'addHook', (instance, [name, fn]) => [name, within(instance).hook(name as string, fn)])
  intercept(root, 'setErrorHandler', (instance, [fn]) => [within(instance).errorHandler(fn)])
  intercept(root, 'setNotFoundHandler', (instance, args) => {
    const observer = within(instance, `The not-found handler of ${instance.prefix || '/'}`)
    return args.map((arg) =>
      arg && typeof arg === 'object' ? observer.hooks({ ...arg }) : observer.handler(arg),
    )
  })
  return sightings
}

/** A route that injects, and that no plugin serves, would fail on its first request. */
function refuseStrays(sightings: readonly Sighting[]): void {
  const strays = sightings.filter(
    ({ ofRoute, handler, instance }) => ofRoute && injectionTarget(handler) && !installationOf(instance),
  )
  if (strays.length === 0) return
  throw new WireupError(
    'ADAPTER_MISSING',
    `Nothing opens a scope for ${strays.map(({ name }) => name).join(', ')}.\n  Fix: Add app.register(wireupFastify(container)), to the app or to the plugin that has these routes.`,
  )
}

function observeRoute(observer: Observer, instance: FastifyInstance, route: Options): void {
  if (route.wsHandler) route.wsHandler = observer.socketHandler(route.wsHandler)
  route.handler = route.websocket ? observer.socketHandler(route.handler) : observer.handler(route.handler)
  // Fastify reads these later than the handler, and by then other plugins' `onRoute` hooks have added theirs.
  instance.after(((error: Error | null, done: (error: Error | null) => void) => {
    observer.hooks(route)
    done(error)
  }) as () => void)
}

/** Fastify has no hook for these methods. The contexts below inherit the replacement. */
function intercept(
  root: FastifyInstance,
  method: 'addHook' | 'setErrorHandler' | 'setNotFoundHandler',
  change: (instance: FastifyInstance, args: unknown[]) => unknown[],
): void {
  const original = root[method] as Callable
  Object.assign(root, {
    [method](this: FastifyInstance, ...args: unknown[]): unknown {
      return original.apply(this, change(this, args))
    },
  })
}

/** Each method gives what Fastify gets in place of the function. What is no function is left for it to refuse. */
class Observer {
  readonly #sightings: Sighting[]
  readonly #instance: FastifyInstance
  readonly #route: string | undefined

  constructor(sightings: Sighting[], instance: FastifyInstance, route: string | undefined) {
    this.#sightings = sightings
    this.#instance = instance
    this.#route = route
  }

  handler(fn: unknown): unknown {
    return this.#note(fn, undefined, 2, superviseHandler)
  }

  socketHandler(fn: unknown): unknown {
    return this.#note(fn, undefined, 2, superviseSocketHandler)
  }

  errorHandler(fn: unknown): unknown {
    return this.#note(fn, 'error handler', 3, (handler) => superviseHandler(handler, 1))
  }

  hook(name: string, fn: unknown): unknown {
    const hook = HOOKS.get(name)
    return hook ? this.#note(fn, `${name} hook`, hook.arity, (each) => superviseHook(each, name, hook)) : fn
  }

  hooks(options: Options): Options {
    for (const name of HOOKS.keys()) {
      if (options[name]) options[name] = [options[name]].flat().map((fn) => this.hook(name, fn))
    }
    if (options.errorHandler) options.errorHandler = this.errorHandler(options.errorHandler)
    return options
  }

  #note(
    fn: unknown,
    role: string | undefined,
    arity: number,
    supervise: (fn: Callable) => Callable,
  ): unknown {
    if (typeof fn !== 'function' || ownHooks.has(fn)) return fn
    const instance = this.#instance
    const place = this.#route ?? (instance.prefix || 'the app')
    const name = role ? `The ${role} of ${place}` : place
    this.#sightings.push({ name, handler: fn, arity, instance, ofRoute: this.#route !== undefined })
    return supervise(fn as Callable)
  }
}
