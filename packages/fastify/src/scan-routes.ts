import { subscribe } from 'node:diagnostics_channel'
import { WireupError } from '@wireup/core'
import { injectionTarget, type Role, type Route, trackStep } from '@wireup/core/adapter'
import type { FastifyInstance } from 'fastify'
import { installationOf } from './installation.ts'
import { aroundRouteHooks, intercept } from './intercept.ts'
import { arityOf, ERROR_HANDLER, HANDLER, HOOKS } from './roles.ts'
import { trackSocketHandler } from './websocket.ts'

/** A function that Fastify will call, and the context in which it was given to Fastify. */
export interface RegisteredHandler extends Route {
  readonly instance: FastifyInstance
  /** False for a hook or an error handler of a context, which also serves the contexts below it. */
  readonly ofRoute: boolean
}

type Options = Record<string, unknown>
type Visit = (fn: (...args: never) => unknown, role: Role, title?: string) => unknown

const SCAN = Symbol.for('wireup.fastify.scan')

type Carrier = { [SCAN]?: RouteScan }

// A plugin is loaded only after the code that follows an un-awaited `register`, too late to see its routes.
// Fastify announces each new app on this channel.
subscribe('fastify.initialization', (message) =>
  scanRoutes((message as { fastify: FastifyInstance }).fastify),
)

export function isScanned(instance: FastifyInstance): boolean {
  return SCAN in instance
}

/** From now on, notes and tracks every handler and hook of this context and those below. */
export function scanRoutes(root: FastifyInstance): RouteScan {
  if (!isScanned(root)) Object.defineProperty(root, SCAN, { value: new RouteScan(root) })
  return (root as Carrier)[SCAN] as RouteScan
}

export class RouteScan {
  readonly handlers: RegisteredHandler[] = []
  /** Fastify reads a route's hooks late, so they are left alone until the plugin shows up. */
  #untracked: Options[] | undefined = []

  constructor(root: FastifyInstance) {
    const scan = this
    aroundRouteHooks(
      root,
      function (route) {
        scan.#noteRoute(this, route as unknown as Options)
        trackSocketHandlers(route as unknown as Options)
      },
      function (route) {
        // Other plugins may have added functions of their own.
        scan.#noteRoute(this, route as unknown as Options)
        scan.#trackRoute(route as unknown as Options)
      },
    )
    root.addHook('onReady', async () => this.#refuseStrays())
    intercept(root, 'addHook', (instance, [name, fn]) => {
      const role = HOOKS.get(name as string)
      return [name, role ? visit(fn, role, this.#noteAndTrack(instance), `${name} hook`) : fn]
    })
    intercept(root, 'setErrorHandler', (instance, [fn]) => [
      visit(fn, ERROR_HANDLER, this.#noteAndTrack(instance), 'error handler'),
    ])
    intercept(root, 'setNotFoundHandler', (instance, args) => {
      const each = this.#noteAndTrack(instance, `The not-found handler of ${instance.prefix || '/'}`)
      return args.map((arg) =>
        arg && typeof arg === 'object' ? visitHooks({ ...arg }, each) : visit(arg, HANDLER, each),
      )
    })
  }

  /** The plugin has been registered. */
  activate(): void {
    for (const route of this.#untracked ?? []) visitHooks(route, track)
    this.#untracked = undefined
  }

  #noteRoute(instance: FastifyInstance, route: Options): void {
    const note = this.#note(instance, `${route.method} ${route.url}`)
    for (const fn of [route.handler, route.wsHandler]) visit(fn, HANDLER, note)
    visitHooks({ ...route }, note)
  }

  #trackRoute(route: Options): void {
    const { handler } = route
    // Fastify takes the handler at once. A plugin that has kept the options then finds its own there again.
    route.handler = visit(handler, HANDLER, track)
    queueMicrotask(() => Object.assign(route, { handler }))
    if (this.#untracked) this.#untracked.push(route)
    else visitHooks(route, track)
  }

  #note(instance: FastifyInstance, route?: string): Visit {
    const place = route ?? (instance.prefix || 'the app')
    return (handler, role, title) => {
      const name = title ? `The ${title} of ${place}` : place
      this.handlers.push({
        name,
        handler,
        arity: arityOf(handler, role),
        instance,
        ofRoute: route !== undefined,
      })
    }
  }

  #noteAndTrack(instance: FastifyInstance, route?: string): Visit {
    return (fn, role, title) => {
      this.#note(instance, route)(fn, role, title)
      return track(fn, role)
    }
  }

  /** A route that injects, and that no plugin serves, would fail on its first request. */
  #refuseStrays(): void {
    const strays = this.handlers.filter(
      ({ ofRoute, handler, instance }) => ofRoute && injectionTarget(handler) && !installationOf(instance),
    )
    if (strays.length === 0) return
    throw new WireupError(
      'ADAPTER_MISSING',
      `Nothing opens a scope for ${[...new Set(strays.map(({ name }) => name))].join(', ')}.\n  Fix: Add app.register(wireupFastify(container)), to the app or to the plugin that has these routes.`,
    )
  }
}

const track: Visit = (fn, role) => trackStep(fn, role)

/** @fastify/websocket takes these in its own `onRoute` hook. */
function trackSocketHandlers(route: Options): void {
  if (route.wsHandler) route.wsHandler = visit(route.wsHandler, HANDLER, trackSocketHandler)
  if (route.websocket) route.handler = visit(route.handler, HANDLER, trackSocketHandler)
}

/** What is no function is left for Fastify to refuse. */
function visit(fn: unknown, role: Role, each: Visit, title?: string): unknown {
  return typeof fn === 'function' ? each(fn as () => unknown, role, title) : fn
}

/** Replaces each hook in the options, and the error handler, with what `each` gives for it. */
function visitHooks(options: Options, each: Visit): Options {
  for (const [name, role] of HOOKS) {
    const hooks = options[name]
    const one = (fn: unknown): unknown => visit(fn, role, each, `${name} hook`)
    if (hooks) options[name] = Array.isArray(hooks) ? hooks.map(one) : one(hooks)
  }
  if (options.errorHandler)
    options.errorHandler = visit(options.errorHandler, ERROR_HANDLER, each, 'error handler')
  return options
}
