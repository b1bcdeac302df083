// Express says neither when it is done with a request nor that one has failed. Its `next` functions tell both.
import type { WireupError } from '@wireup/core'
import type { RequestTracker } from '@wireup/core/adapter'
import type { Request, Response } from 'express'
import type { Next } from './internals.ts'

type Scope = RequestTracker<Request, Response>

// Taken at import, so that a test which fakes its timers leaves no scope open.
const nextTurn = setImmediate

/** On a request: the function that we last made its `next`. */
const ROUTER_NEXT = Symbol('wireup.routerNext')
/** On such a function: the router's own, which it stands for. */
const STANDS_FOR = Symbol('wireup.standsFor')

type WatchedNext = Next & { [STANDS_FOR]?: Next }
type Entered = { next?: WatchedNext | undefined; [ROUTER_NEXT]?: Next }

/** How many functions Express has called. If `next` leaves it as it was, Express goes on in a later turn. */
let calls = 0
/** The scopes that are kept open until their request's next function, which may be another container's. */
const betweenFunctions = new Map<object, RequestTracker[]>()
/** The requests that have failed. `late` is an error that came after the response, while that was held back. */
const failures = new WeakMap<object, { late?: unknown }>()

/** A function is about to run, and is given `next`. */
export function enter(scope: RequestTracker, next: unknown): void {
  calls++
  const request = scope.request as Entered | undefined
  if (betweenFunctions.size > 0) stopWaitingFor(scope.request)
  if (!request?.next) return
  // `sendFile`, `render` and `format` pass their errors to `request.next`. For a middleware, that is its own `next`.
  const routers = request.next[STANDS_FOR] ?? request.next
  const isOwn = scope.callback === routers && next !== routers
  const watched: WatchedNext = isOwn ? (next as Next) : routerNext.bind(scope, routers)
  watched[STANDS_FOR] = routers
  request.next = request[ROUTER_NEXT] = watched
}

/** Whether the request has gone into another router since the last function that we know of. */
export function isInHiddenRouter(request: Entered): boolean {
  return request.next !== request[ROUTER_NEXT]
}

function routerNext(this: RequestTracker, next: Next, error?: unknown): void {
  this.answered()
  proceed(this, next, error)
}

/** Calls one of Express's own `next` functions. */
export function proceed(scope: RequestTracker, next: Next, error: unknown): void {
  const { request, response } = scope as Scope
  if (!error || error === 'route' || error === 'router') {
    goOn(scope, next, error)
    return
  }
  // A handler that was streaming is stopped with the error of its failed commit, which has been reported.
  if ((error as WireupError).code === 'COMMIT_FAILED' && error === scope.signal.reason) return
  if (scope.closed) {
    next(error)
    return
  }
  scope.threw(error)
  const committing = response.headersSent && scope.beforeResponse(response.statusCode)
  failures.set(request, committing ? { late: error } : {})
  if (!committing) {
    goOn(scope, next, error)
    return
  }
  // Express would take the held response for a sent one, and cut the connection.
  const later = (): void => goOn(scope, next, error)
  committing.then(later, later)
}

/** The response was withheld, and needs another in its place. */
export function commitFailed(scope: Scope, response: Response, error: unknown): void {
  const failure = failures.get(response.req)
  if (!failure) {
    goOn(scope, scope.callback ?? (response.req.next as Next), error)
    return
  }
  // An error that came late is about to reach the error middleware.
  if (!failure.late || (error as Error).cause !== failure.late) scope.report(error)
  // The withheld response was the error middleware's own.
  if (!failure.late) response.sendStatus(500)
}

function goOn(scope: RequestTracker, next: Next, error: unknown): void {
  const request = scope.request as Request | undefined
  const router = request?.next
  const before = calls
  next(error)
  const waiting = request && betweenFunctions.get(request)
  if (calls !== before || !request || waiting?.includes(scope)) return
  scope.hold()
  betweenFunctions.set(request, [...(waiting ?? []), scope])
  if (!waiting) waitForRouter(request, router)
}

/** Express leaves each router a turn of the event loop later, and then restores `request.next`. */
function waitForRouter(request: Request, router: unknown): void {
  nextTurn(() => {
    const { next } = request
    if (next && next !== router && betweenFunctions.has(request)) waitForRouter(request, next)
    else stopWaitingFor(request)
  })
}

function stopWaitingFor(request: object): void {
  const scopes = betweenFunctions.get(request)
  betweenFunctions.delete(request)
  for (const scope of scopes ?? []) scope.release()
}
