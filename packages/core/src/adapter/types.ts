import type { ErrorHandler, Scope } from '../scopes/types.ts'
import type { HttpRequest } from './http-request.ts'

/** What core needs to know about a framework. `Request` is the object that it hands to handlers. */
export interface Adapter<Request extends object> {
  /** The function that users call, for messages: `'wireupFastify'`. */
  readonly name: string
  /** Called only when a service injects `HttpRequest`. */
  describe(request: Request): HttpRequest
  /** Takes the request's errors when no `onError` was given. Without it they go to the console. */
  log?(request: Request, error: unknown, service: string | undefined): void
  /**
   * Called once, when a request first needs a `before-response` resource, so that the others need not pay
   * for holding their response back. Return `false` if the response has begun: the resource is refused.
   */
  holdResponse?(request: Request, scope: RequestScope): boolean
}

/** The options that every adapter takes. */
export interface AdapterOptions {
  /** Takes errors that can't reach the client, such as a cleanup that throws after the response. */
  onError?: ErrorHandler
  /** How long a scope waits for its work once the response is over, in milliseconds: 30,000 by default. */
  gracePeriod?: number
}

/** A request's scope, with the events that an adapter tells it of. */
export interface RequestScope extends Scope {
  /** Whether the scope has begun to close its resources, after which it resolves nothing. */
  readonly closed: boolean
  /** Runs `fn` with this scope ambient. */
  run<T>(fn: () => T): T
  /** Keeps the scope on one more object that handlers or hooks are handed. */
  attach(carrier: object): void
  /** Keeps the scope open until the matching `release()`, or the end of the grace period. */
  hold(): void
  release(): void
  /** Takes what a handler returned. A promise holds the scope until it settles, and fails it if it rejects. */
  track<T>(result: T): T
  /** A handler threw or passed on this error. Generators get the first one. */
  fail(error: unknown): void
  /**
   * The response is ready, and no byte of it has been sent. If this gives a promise, wait for it; if that
   * rejects, send a 500 without the response's headers instead. Later calls have nothing left to close.
   */
  beforeResponse(status: number): Promise<void> | undefined
  /** The whole response has been sent. Only the first of `complete` and `abort` counts. */
  complete(status: number): void
  /** The response will never be complete: the client has left, or the body failed with `reason`. */
  abort(reason?: unknown): void
  /** Fulfilled once every resource has closed, for a runtime that has to be kept awake until then. */
  whenClosed(): Promise<void>
  /** Sends an error to `onError`, or to the adapter's log. */
  report(error: unknown, service?: string): void
}

/** A function that the framework will call, to be checked at start-up. */
export interface Route {
  /** For messages: `'GET /users/:id'`. */
  readonly name: string
  readonly handler: unknown
  /** The most arguments that the framework passes. A plain function that declares more was not transformed. */
  readonly arity?: number
}

/** One container's requests, on one app. */
export interface RequestLifecycle<Request extends object> {
  /**
   * Opens the request's scope and keeps it on the request. Gives `undefined` if the request has one of this
   * container already, so that an adapter which is installed twice steps aside. Throws once the container
   * is closing.
   */
  open(request: Request): RequestScope | undefined
  /** Checks the routes, reporting every problem at once, then starts the container and the class handlers. */
  ready(routes: Iterable<Route>): Promise<void>
}
