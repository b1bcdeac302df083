import { injectionTarget, type RequestTracker, type Role, trackStep } from '@wireup/core/adapter'
import type { Request } from 'express'
import { hasAsyncErrors, withoutRejection } from './async-errors.ts'
import type { ExpressRoute, Handler, Layer, Next, Router } from './internals.ts'
import { enter, isInHiddenRouter, proceed } from './next.ts'

const HANDLER: Role = {
  style: 'middleware',
  callbackAt: 2,
  before: (scope, args) => enter(scope, args[2]),
  proceed,
}

/** A plain function that takes `next` may hand the request to a router, as vhost does, which no scan can see. */
const MIDDLEWARE: Role = {
  ...HANDLER,
  before(scope, args) {
    enter(scope, args[2])
    watchRoutes(scope.request as Request)
  },
}

const ERROR_HANDLER: Role = {
  ...HANDLER,
  requestAt: 1,
  callbackAt: 3,
  before(scope, args) {
    enter(scope, args[3])
    scope.threw(args[0])
  },
}

/** A router or sub-app with a container of its own. A request that leaves it gets its earlier scope back. */
const OTHER_CONTAINER: Role = {
  style: 'promise',
  phase: 'nested',
  before(scope, args) {
    const [request, , next] = args as [Request, unknown, Next]
    args[2] = (error: unknown) => {
      scope.attach(request)
      scope.run(() => proceed(scope, next, error))
    }
  },
}

const standIns = new WeakMap<Handler, Handler>()

/** OpenTelemetry's wrappers have `__original`. Others copy the properties of what they wrap, so ours names itself. */
type Wrapper = Handler & { __original?: Handler; wireupMiddleware?: Handler }

/** The functions from the one that Express calls down to the user's. */
function wrappersOf(handler: Wrapper): Handler[] {
  const inner = standIns.get(handler) ?? handler.__original ?? handler.wireupMiddleware
  return inner && inner !== handler ? [handler, ...wrappersOf(inner)] : [handler]
}

export function originalOf(handler: Handler): Handler {
  return wrappersOf(handler).at(-1) as Handler
}

/** Puts a stand-in in the place of a layer's function. One with four parameters is an error handler. */
export function trackLayer(layer: Layer): void {
  replace(layer, layer.handle.length === 4 ? ERROR_HANDLER : roleOf(layer.handle))
}

export function trackExit(layer: Layer): void {
  replace(layer, OTHER_CONTAINER)
}

/** Gives the stand-in for a `param` callback. */
export function trackParam(callback: Handler, { stack }: Router): Handler {
  return standIn(callback, roleOf(callback), stack.some(hasAsyncErrors))
}

function roleOf(handler: Handler): Role {
  const original = originalOf(handler)
  const mayHideRouter = !injectionTarget(original) && (original.length === 0 || original.length > 2)
  return mayHideRouter ? MIDDLEWARE : HANDLER
}

function replace(layer: Layer, role: Role): void {
  if (hasAsyncErrors(layer)) layer.__handle = standIn(layer.handle, role, true)
  else layer.handle = standIn(layer.handle, role, false)
}

function standIn(handler: Handler, role: Role, passesErrorsOn: boolean): Handler {
  if (wrappersOf(handler).some((each) => standIns.has(each))) return handler
  const inner = passesErrorsOn ? withoutRejection(handler) : handler
  const tracked = trackStep(inner, role, originalOf(handler).length)
  standIns.set(tracked, handler)
  return tracked
}

/** Visits the layers of a stack, and then each one that is added to it. */
export function eachLayer(stack: Layer[], visit: (layer: Layer, late: boolean) => void): void {
  for (const layer of stack) visit(layer, false)
  Object.defineProperty(stack, 'push', {
    configurable: true,
    writable: true,
    value(...layers: Layer[]): number {
      for (const layer of layers) visit(layer, true)
      return Array.prototype.push.apply(stack, layers)
    },
  })
}

export function trackRoute({ stack }: ExpressRoute): void {
  if (Object.hasOwn(stack, 'push')) return
  eachLayer(stack, (layer) => {
    if (!('stack' in layer.handle)) trackLayer(layer)
  })
}

const ROUTE = Symbol('wireup.route')

type Routed = { [ROUTE]?: ExpressRoute | undefined; route?: ExpressRoute }

// Every router sets `request.route` just before it runs a route.
const TRACKING_ROUTE = {
  configurable: true,
  enumerable: true,
  get(this: Routed): ExpressRoute | undefined {
    return this[ROUTE]
  },
  set(this: Routed, route: ExpressRoute | undefined): void {
    this[ROUTE] = route
    if (Array.isArray(route?.stack)) trackRoute(route)
  },
}

function watchRoutes(request: Routed): void {
  if (ROUTE in request) return
  request[ROUTE] = request.route
  Object.defineProperty(request, 'route', TRACKING_ROUTE)
}

/** A hidden router's middleware is in no route. If it injects, it can still be tracked from the inside. */
export function roleInHiddenRouter(
  scope: RequestTracker<Request>,
  args: readonly unknown[],
): Role | undefined {
  if (typeof args.at(-1) !== 'function' || !isInHiddenRouter(scope.request)) return undefined
  if (args.length === 3 && args[0] === scope.request) return HANDLER
  return args.length === 4 && args[1] === scope.request ? ERROR_HANDLER : undefined
}
