import { WireupError } from '@wireup/core'
import { injectionTarget, type RequestEngine } from '@wireup/core/adapter'
import type { Context } from 'hono'
import type { RouterRoute } from 'hono/types'
import { chainOf, trackEntry } from './chain.ts'
import { covers, describeRoute, handlerOf } from './routes.ts'

const startUps = new WeakMap<object, StartUp>()

/** Starts the container of one `wireupHono` middleware, and has each route behind it checked once. */
export class StartUp {
  readonly #engine: Pick<RequestEngine<Context>, 'ready'>
  readonly #checked = new WeakSet<RouterRoute>()
  #started = false

  constructor(middleware: object, engine: Pick<RequestEngine<Context>, 'ready'>) {
    this.#engine = engine
    startUps.set(middleware, this)
  }

  async check(routes: readonly RouterRoute[]): Promise<void> {
    await this.#engine.ready(routes.map(describeRoute))
    this.#started = true
    for (const route of routes) this.#checked.add(route)
  }

  /** Tracks the request's routes, and does what `ready` was not called for. A middleware can't see its app, only the routes of each request. */
  catchUp(c: Context): Promise<void> | undefined {
    const chain = chainOf(c)
    let unchecked: RouterRoute[] | undefined = this.#started ? undefined : []
    for (let index = c.req.routeIndex + 1; index < chain.length; index++) {
      const entry = chain[index]?.[0]
      if (!entry) continue
      trackEntry(entry)
      const route = entry[1]
      if (this.#checked.has(route)) continue
      // The rest belongs to another container.
      if (startUps.has(handlerOf(route))) break
      unchecked ??= []
      unchecked.push(route)
    }
    return unchecked && this.check(unchecked)
  }
}

/**
 * Checks what every route injects, sub-apps included, then starts the container and builds the class handlers.
 * Call it after the last route, and before the server listens.
 *
 * @example
 * await ready(app)
 * serve(app)
 */
export async function ready(app: { readonly routes: readonly RouterRoute[] }): Promise<void> {
  if (!Array.isArray(app?.routes)) {
    throw new WireupError('INVALID_ARGUMENT', 'ready needs a Hono app, as `new Hono()` returns it.')
  }
  const installed: { at: RouterRoute; startUp: StartUp; routes: RouterRoute[] }[] = []
  const strays: string[] = []
  for (const route of app.routes) {
    const handler = handlerOf(route)
    const startUp = startUps.get(handler)
    const owner = installed.findLast(({ at }) => covers(at, route))
    if (startUp) installed.push({ at: route, startUp, routes: [] })
    else if (owner) owner.routes.push(route)
    else if (injectionTarget(handler)) strays.push(describeRoute(route).name)
  }
  if (strays.length > 0 || installed.length === 0) {
    const cause =
      strays.length > 0 ? `Nothing opens a scope for ${strays.join(', ')}.` : 'The app has no adapter.'
    throw new WireupError(
      'ADAPTER_MISSING',
      `${cause}\n  Fix: Before the routes, add app.use(wireupHono(container)).`,
    )
  }
  for (const { startUp, routes } of installed) await startUp.check(routes)
}
