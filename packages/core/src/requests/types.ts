import type { ErrorHandler, Scope } from '../scopes/types.ts'
import type { HttpRequest } from './http-request.ts'
import type { Http2ServerResponse, ServerResponse } from './node/types.ts'

/** The options that every adapter takes. */
export interface AdapterOptions {
  /** Takes errors that can't reach the client, such as a cleanup that throws after the response. */
  onError?: ErrorHandler
  /** How long a scope waits for its work once the response is over, in milliseconds: 30,000 by default. */
  gracePeriod?: number
}

/** A function that the framework will call, to be checked at start-up. */
export interface Route {
  /** For messages: `'GET /users/:id'`. */
  readonly name: string
  readonly handler: unknown
  /** The most arguments that the framework passes. A plain function that declares more is refused. */
  readonly arity?: number
  /** The framework passes its `next` after the request's own arguments, where a service may have been meant. */
  readonly passesNext?: boolean
}

/** What the engine needs to know about a framework. `Request` and `Response` are what it hands to handlers. */
export interface Framework<Request extends object, Response = unknown>
  extends Omit<Adapter<Request>, 'holdResponse'> {
  /** Node's own response, if there is one. The engine watches it, and holds it back for a commit. */
  nodeResponse?(response: Response): ServerResponse | Http2ServerResponse | undefined
  /** Holds the response back in place of `holdNodeResponse`, so that the framework can word a failed commit. */
  holdResponse?(scope: RequestTracker<Request, Response>): boolean
  /** Answers a request that comes once the container is closing. The default is a plain 503. */
  refuse?(request: Request, response: Response, next: (error?: unknown) => unknown, error: unknown): unknown
  /** Runs in place of `next` when a scope has just been opened, with that scope ambient. */
  run?(scope: RequestTracker<Request, Response>, next: () => unknown): unknown
  /**
   * Asked when an injected function is called by something other than its own stand-in: a wrapper, or a router
   * that the adapter can't see. `args` are those that the function declares. With a role, the call is a step.
   */
  roleOf?(
    scope: RequestTracker<Request, Response>,
    args: readonly unknown[],
    isAsync: boolean,
  ): Role | undefined
}

/** One container's requests, on one app. */
export interface RequestEngine<Request extends object, Response = unknown> {
  /**
   * Opens the request's scope, calls `next` in it, and gives what that gave. If the request has a scope of this
   * container already, it only calls `next`. Once the container is closing, it refuses the request.
   */
  serve<T>(request: Request, response: Response, next: () => T): T
  /**
   * Checks the routes, reporting every problem at once, then starts the singletons, the class handlers and the
   * workers. A framework that gets ready in stages passes `startsWorkers: false` in all but the last.
   */
  ready(routes: Iterable<Route>, options?: { readonly startsWorkers?: boolean }): Promise<void>
  /** Stops the workers for good, ahead of `container.close()`, as the app begins to close. It never rejects. */
  stopWorkers(): Promise<void>
  /** For the error of a timeout: a space and a sentence that names the singletons still being built, or nothing. */
  describeBuilds(): string
}

/** How a framework calls a handler, a hook or a middleware, and how it learns that the function is done. */
export interface Role {
  /**
   * A function is at work until it throws, or until a promise that it gave has settled. If it gives no promise:
   * - `'promise'`: it is done.
   * - `'handler'`: if it returned nothing or the response, it is at work until it responds.
   * - `'hook'`: it is at work until it calls back or responds. The framework also goes on when a promise is fulfilled.
   * - `'middleware'`: it is at work until it calls back or responds. Its errors are passed to the callback.
   */
  readonly style: 'promise' | 'handler' | 'hook' | 'middleware'
  /** For middleware whose errors the framework catches itself: they are thrown on, and not passed to the callback. */
  readonly throws?: boolean
  /** The position of the request among the arguments: 0 by default. */
  readonly requestAt?: number
  /** The position of `done` or `next`. */
  readonly callbackAt?: number
  /**
   * For a function that doesn't respond itself:
   * - `'sending'`: it runs while the response is on its way.
   * - `'after'`: it runs afterwards, and its errors don't fail the request.
   * - `'nested'`: another of the user's functions calls it, and that one answers to the framework.
   */
  readonly phase?: 'sending' | 'after' | 'nested'
  /** For a function that may run before the adapter has: opens a scope, and then calls `call`. */
  open?(args: readonly unknown[], call: () => unknown): unknown
  /** Called just before the function, whose arguments it may change. */
  before?(scope: RequestTracker, args: unknown[]): void
  /** Called when the function has to wait for a dependency. Gives what to call when the wait is over. */
  pause?(args: readonly unknown[]): () => void
  /** Calls the framework's callback, if there is more to that than calling it. */
  proceed?(scope: RequestTracker, callback: (error?: unknown) => void, error: unknown): void
}

/** A request's scope, as the engine hands it to an adapter. */
export interface RequestTracker<Request extends object = object, Response = unknown> extends RequestScope {
  /** Both are dropped once the scope has closed. */
  readonly request: Request
  readonly response: Response
  /** The `done` or `next` that the framework gave to the request's latest function. */
  readonly callback: ((error?: unknown) => void) | undefined
  /** As `Scope.fail`: it rolls back, and leaves the response as it is. */
  fail(error: unknown): void
  /** User code threw or passed on this error. It rolls back, and a response that claims success becomes a 500. */
  threw(error: unknown): void
  /** Runs user code that the framework doesn't call itself. It keeps the scope open, and its error is one that `threw`. */
  call<T>(fn: () => T): T
  /** The function that has the request has responded, or has passed the request on by some other way. */
  answered(): void
  /** The connection lives on, as a WebSocket. From now on it is the adapter that calls `complete` or `abort`. */
  upgrade(): Promise<void> | undefined
}

/** For `requestLifecycle`: what core needs to know about a framework. */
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
  /** Takes what a handler returned. A promise keeps the scope open until it settles, and fails it if it rejects. */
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

/** One container's requests, for an adapter that drives each scope itself. */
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
