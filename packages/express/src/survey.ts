import type { Route } from '@wireup/core/adapter'
import { guard, guardExit, unguarded } from './guard.ts'
import { type Handler, isApp, isRouter, type Layer, type Next, type Router, routerOf } from './internals.ts'
import { mountedApp } from './mounted-app.ts'
import { joinPaths, mountPath } from './paths.ts'

interface Installed {
  readonly middleware: Handler
  readonly path: string
}

/** Walks through an app in the order of its requests, guards each function, and notes whose it is to check. */
export class Survey {
  /** The functions that come after each `wireupExpress` middleware. */
  readonly routes: Map<object, Route[]> = new Map()
  /** The functions that come before them all. */
  readonly early: Route[] = []
  private readonly isWireup: (handler: Handler) => boolean
  private readonly ancestors = new Set<Router>()
  private installed: Installed[] = []

  constructor(isWireup: (handler: Handler) => boolean) {
    this.isWireup = isWireup
  }

  visitRouter(router: Router | undefined, path: string): void {
    if (!router || this.ancestors.has(router)) return
    this.ancestors.add(router)
    this.visitStack(router.stack, (survey, layer) => survey.visitRouterLayer(layer, path))
    for (const [name, callbacks] of Object.entries(router.params)) {
      callbacks.forEach((callback, index) => {
        const handler = unguarded(callback)
        if (handler === callback) callbacks[index] = guard(handler, 0)
        this.note({ name: `PARAM :${name} of ${path || '/'}`, handler, arity: 5 }, path)
      })
    }
    this.ancestors.delete(router)
  }

  private visitStack(stack: Layer[], visit: (survey: Survey, layer: Layer) => void): void {
    for (const layer of stack) visit(this, layer)
    const { isWireup } = this
    // Routes may be added at any time, and need their guards too.
    Object.defineProperty(stack, 'push', {
      configurable: true,
      writable: true,
      value(...layers: Layer[]): number {
        for (const layer of layers) visit(new Survey(isWireup), layer)
        return Array.prototype.push.apply(stack, layers)
      },
    })
  }

  private visitRouterLayer(layer: Layer, prefix: string): void {
    const { route } = layer
    if (!route) {
      this.visitLayer(layer, 'USE', joinPaths(prefix, mountPath(layer)), 4)
      return
    }
    this.visitStack(route.stack, (survey, step) => {
      // No error reaches a route's first function, so a fourth parameter there was meant to be injected.
      const first = route.stack.find(({ method }) => !method || !step.method || method === step.method)
      const method = step.method?.toUpperCase() ?? 'ALL'
      survey.visitLayer(step, method, joinPaths(prefix, route.path), first === step ? 3 : 4)
    })
  }

  private visitLayer(layer: Layer, method: string, path: string, arity: number): void {
    const handler = unguarded(layer.handle)
    const guarded = handler !== layer.handle
    if (this.isWireup(handler)) {
      this.installed.push({ middleware: handler, path })
      if (!this.routes.has(handler)) this.routes.set(handler, [])
      runOnErrorsToo(layer, handler)
      return
    }
    const app = isApp(handler) ? handler : mountedApp(handler)
    const router = app ? routerOf(app) : isRouter(handler) ? handler : undefined
    if (!router) {
      if (!guarded) layer.handle = guard(handler, handler.length === 4 ? 1 : 0)
      this.note({ name: `${method} ${path || '/'}`, handler, arity }, path)
      return
    }
    const outer = this.installed.length
    this.visitRouter(router, path)
    if (this.installed.length === outer) return
    if (!guarded) layer.handle = guardExit(handler)
    if (outer > 0) this.installed = this.installed.slice(0, outer)
  }

  private note(route: Route, path: string): void {
    const owner =
      this.installed.findLast((each) => `${path}/`.startsWith(`${each.path}/`)) ?? this.installed.at(-1)
    const routes = owner && this.routes.get(owner.middleware)
    ;(routes ?? this.early).push(route)
  }
}

/** Express skips our middleware if an earlier one has failed, but the error handlers need a scope too. */
function runOnErrorsToo(layer: Layer, middleware: Handler): void {
  const handleError = (error: unknown, request: unknown, response: unknown, next: Next): unknown =>
    middleware(request, response, (another: unknown) => next(another ?? error))
  Object.assign(layer, { handleError, handle_error: handleError })
}
