import type { Container, Dependency } from '@wireup/core'
import type { AdapterOptions } from '@wireup/core/adapter'

/** Joins the suite to one adapter on one framework. */
export interface Driver extends DriverTraits {
  /**
   * Builds the app with the framework, gets it ready and listens on a free port of 127.0.0.1. If start-up
   * fails, it rejects with that error and leaves nothing listening.
   */
  serve(app: App): Promise<Server>
  /** One of the adapter's tokens for the framework's own objects, and how to read the URL from its value. */
  readonly native?: { readonly key: Dependency; url(value: never): string }
}

/** For a server in another process or runtime. The scenarios that need the container itself are left out. */
export interface RemoteDriver extends DriverTraits {
  /** Starts a server that serves `createApp(settings)`. The settings survive JSON. */
  launch(settings: AppSettings): Promise<Server>
}

export interface DriverTraits {
  /** Such as `'express 5'`. */
  readonly name: string
  /** The framework's other ways to respond, such as `'redirect'` or `'hijack'`. See `Answer.via`. */
  readonly ways?: readonly string[]
  /** Whether a handler may return nothing, and respond later from a callback. */
  readonly callbacks?: boolean
  /** Whether a request can pass through the adapters of two containers. See `App.outer`. */
  readonly nests?: boolean
  /** Whether the adapter sees the app as one function. A timeout in that is known only by its error, or by a 5xx. */
  readonly oneFunction?: boolean
  /** Whether the app never sees Node's request and response. */
  readonly webOnly?: boolean
  /** From the start of a test's name, such as `'HTTP/2'`, to a reason that lies in the framework. */
  readonly skip?: Readonly<Record<string, string>>
}

export interface Server {
  readonly port: number
  /** Calls the app without a socket, where it is a function from a `Request` to a `Response`. */
  readonly fetch?: ((request: Request) => Response | Promise<Response>) | undefined
  /** Shuts down as the adapter's manual says to: the requests drain, and then the container closes. */
  close(): Promise<void>
}

export interface AppSettings {
  readonly gracePeriod?: number
  readonly closeTimeout?: number
  /** Serve HTTP/2 without TLS, in place of HTTP/1. */
  readonly http2?: boolean
}

/** An app, described without a framework. */
export interface App {
  readonly container: Container
  /** Another container, whose adapter comes first. Its middleware runs between the two adapters. */
  readonly outer?: { readonly container: Container; readonly middleware: Step } | undefined
  /** For the adapter. */
  readonly options: AdapterOptions
  /** How many times to install the adapter: 1, except in the scenarios about 0 and 2. */
  readonly installs: number
  /** If false, leave out `ready(app)`. A framework with a lifecycle of its own ignores this. */
  readonly callReady: boolean
  readonly http2: boolean
  /** Runs after the adapter and before every route, also where no route matches. */
  readonly middleware: readonly Step[]
  readonly routes: readonly Route[]
  /** The app's error handler. Call it once for each error that reaches the framework's, and send its answer. */
  recover(error: unknown, call: Call): Answer
}

export interface Route {
  /** A GET route also answers HEAD. */
  readonly method: 'GET' | 'POST'
  readonly path: string
  /** Put the route in a nested router, plugin or module that is mounted here. */
  readonly prefix?: string
  /**
   * Parse the body into `call.body` before the handler runs, and after `App.middleware`. An upload is a
   * multipart form, whose `call.body` is its text fields: use multer 2.0.2 wherever it can run.
   */
  readonly body?: 'json' | 'upload'
  /** Each as a middleware, hook or guard of its own. */
  readonly middleware?: readonly Step[]
  /**
   * Put the framework's usual kind of timeout before the handler. It goes on at once. If this promise settles before
   * the handler has answered, it sends that answer or passes on that error, and leaves the handler at work.
   */
  timeout?(): Promise<Answer>
  readonly handler: Step
}

/** A handler or a middleware. `bind` turns it into a function for the framework. */
export interface Step {
  /** Without any, the step is a plain function that Wireup knows nothing about. */
  readonly deps?: readonly Dependency[]
  /** A middleware gives `undefined` to go on. Either may throw or reject. */
  run(call: Call, ...services: never[]): Answer | undefined | Promise<Answer | undefined>
  /** Return nothing, and respond or go on from a callback, where the framework allows that. */
  readonly callback?: boolean
  /** Goes around the finished function, as a tracer or a timeout does. */
  around?(fn: AnyFunction): AnyFunction
  /** Stands in for `inject(deps, fn)`, to make a class handler or to leave the transform out. */
  wrap?(fn: (...args: unknown[]) => unknown): (...args: never) => unknown
}

/** What a step is told of its request. */
export interface Call {
  /** The path and the query, or the whole URL. */
  readonly url: string
  readonly body?: unknown
  /** The framework's own arguments. `bind` adds them. */
  readonly args?: readonly unknown[]
}

export type AnyFunction = (...args: unknown[]) => unknown

export interface Answer {
  readonly status: number
  readonly headers?: Readonly<Record<string, string>>
  /** Stream an iterable chunk by chunk, and call its `return` if the client leaves. */
  readonly body?: string | AsyncIterable<string>
  /** One of the driver's `ways`. The body is then a string, and any status below 400 and any body will do. */
  readonly via?: string | undefined
  /** Send nothing, and pass this on without throwing, as `next(error)` does. Throw it if there is no such way. */
  readonly error?: Error
  /** Give the framework this, in place of the status, headers and body. */
  readonly response?: Response
  /** Return without responding or passing the request on, as a long poll does. */
  readonly unanswered?: boolean
  /** What the function goes on to do once it has responded, or has made the response that it will return. */
  afterwards?(): Promise<void>
}
