/** Any function that Express calls: a handler, a middleware, an error handler or a `param` callback. */
export type Handler = (...args: unknown[]) => unknown

export type Next = (error?: unknown) => void

/** The parts of a router that Express 4 and 5 have in common, and its types leave out. */
export interface Router {
  readonly stack: Layer[]
  readonly params: Record<string, Handler[]>
}

export interface Layer {
  handle: Handler
  /** Where express-async-errors keeps `handle`. It wraps whatever `handle` is set to. */
  __handle?: Handler
  /** The name of the function that the layer was made for, whoever has wrapped that since. */
  readonly name: string
  readonly route?: ExpressRoute
  /** Set on the layers of a route, except those of `all`. */
  readonly method?: string
  /** Express 5 keeps the path that it was given. */
  readonly rawPath?: Path
  /** Express 4 keeps only what it made of the path. */
  readonly regexp?: RegExp
  readonly keys?: readonly { readonly name: string | number }[]
}

export interface ExpressRoute {
  readonly path: Path
  readonly stack: Layer[]
}

export type Path = string | RegExp | Path[]

export interface App {
  readonly parent?: App
  readonly router: Router
  readonly _router?: Router
  readonly lazyrouter?: unknown
}

/** An app's router. Express 4 has none until the first route, and throws at `app.router`. */
export function routerOf(app: App): Router | undefined {
  return app.lazyrouter ? app._router : app.router
}

export function isApp(value: unknown): value is App {
  return typeof value === 'function' && 'handle' in value && 'set' in value
}

export function isRouter(value: unknown): value is Router {
  return typeof value === 'function' && 'params' in value && Array.isArray((value as Partial<Router>).stack)
}
