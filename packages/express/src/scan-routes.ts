import type { Route } from '@wireup/core/adapter'
import { type Handler, isApp, isRouter, type Layer, type Next, type Router, routerOf } from './internals.ts'
import { mountedApp } from './mounted-app.ts'
import { joinPaths, mountPath } from './paths.ts'
import { eachLayer, originalOf, trackExit, trackLayer, trackParam, trackRoute } from './steps.ts'

interface Installed {
  readonly middleware: Handler
  readonly path: string
}

/** Walks through an app in the order of its requests, tracks each function, and notes whose it is to check. */
export class RouteScan {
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
    const { isWireup } = this
    // Routes may be added at any time, and are tracked too.
    eachLayer(router.stack, (layer, late) =>
      (late ? new RouteScan(isWireup) : this).visitLayer(layer, router, path),
    )
    for (const [name, callbacks] of Object.entries(router.params)) {
      callbacks.forEach((callback, index) => {
        callbacks[index] = trackParam(callback, router)
        this.note({ name: `PARAM :${name} of ${path || '/'}`, handler: originalOf(callback), arity: 5 }, path)
      })
    }
    this.ancestors.delete(router)
  }

  private visitLayer(layer: Layer, router: Router, prefix: string): void {
    const { route } = layer
    if (!route) {
      const arity = this.isMisplacedGuard(layer, router) ? 3 : 4
      this.visitFunction(layer, 'USE', joinPaths(prefix, mountPath(layer)), arity)
      return
    }
    for (const step of route.stack) {
      // No error reaches a route's first function, so a fourth parameter there was meant to be injected.
      const first = route.stack.find(({ method }) => !method || !step.method || method === step.method)
      const method = step.method?.toUpperCase() ?? 'ALL'
      this.visitFunction(step, method, joinPaths(prefix, route.path), first === step ? 3 : 4)
    }
    trackRoute(route)
  }

  /** Whether routes follow a middleware to which no error can come. With four parameters, Express would skip it. */
  private isMisplacedGuard(layer: Layer, { stack }: Router): boolean {
    const index = stack.indexOf(layer)
    if (layer.handle.length < 4 || index < 0 || index === stack.length - 1) return false
    return stack.slice(0, index).every((each) => isBuiltIn(each) || this.isWireup(originalOf(each.handle)))
  }

  private visitFunction(layer: Layer, method: string, path: string, arity: number): void {
    const handler = originalOf(layer.handle)
    if (this.isWireup(handler)) {
      this.installed.push({ middleware: handler, path })
      if (!this.routes.has(handler)) this.routes.set(handler, [])
      runOnErrorsToo(layer, handler)
      return
    }
    const app = isApp(handler) ? handler : mountedApp(handler, layer)
    const router = app ? routerOf(app) : isRouter(handler) ? handler : undefined
    if (!router) {
      trackLayer(layer)
      this.note({ name: `${method} ${path || '/'}`, handler, arity, passesNext: true }, path)
      return
    }
    const outer = this.installed.length
    this.visitRouter(router, path)
    if (this.installed.length === outer) return
    trackExit(layer)
    if (outer > 0) this.installed = this.installed.slice(0, outer)
  }

  private note(route: Route, path: string): void {
    const owner =
      this.installed.findLast((each) => `${path}/`.startsWith(`${each.path}/`)) ?? this.installed.at(-1)
    const routes = owner && this.routes.get(owner.middleware)
    ;(routes ?? this.early).push(route)
  }
}

/** Express 4 begins each app with these two. */
function isBuiltIn({ name }: Layer): boolean {
  return name === 'query' || name === 'expressInit'
}

/** Express skips our middleware if an earlier one has failed, but the error handlers need a scope too. */
function runOnErrorsToo(layer: Layer, middleware: Handler): void {
  const handleError = (error: unknown, request: unknown, response: unknown, next: Next): unknown =>
    middleware(request, response, (another: unknown) => next(another ?? error))
  Object.assign(layer, { handleError, handle_error: handleError })
}
