import { type Role, trackStep } from '@wireup/core/adapter'
import type { Context, Next } from 'hono'
import type { H, RouterRoute } from 'hono/types'

/** What the router keeps for a route. Hono calls the first element, and never `route.handler`. */
type Entry = [run: H, route: RouterRoute]
type Chain = readonly (readonly [Entry, unknown])[]

let key: symbol | undefined

/**
 * The middleware and handlers that match a request, in order. Hono's `matchedRoutes` reads the same list, but
 * gives only the routes.
 */
export function chainOf({ req }: Context): Chain {
  const fields = req as unknown as Record<symbol, [Chain] | undefined>
  // Each copy of Hono has a symbol of its own, and exports it nowhere.
  if (!key || !fields[key]) {
    key = Object.getOwnPropertySymbols(Object.getPrototypeOf(req)).find((each) => Array.isArray(fields[each]))
  }
  return (key && fields[key]?.[0]) || []
}

const HANDLER: Role = { style: 'promise' }

const MIDDLEWARE: Role = {
  style: 'promise',
  // This brings back an async context that the middleware has lost, for `notFound` and `onError` too.
  before(scope, args) {
    const next = args[1] as Next
    args[1] = () => scope.run(next)
  },
}

/**
 * Has the engine follow a route's function. Middleware such as `timeout` returns without waiting for its `next`,
 * and nothing else tells when the handler that it left behind has settled.
 */
export function trackEntry(entry: Entry): void {
  const run = entry[0]
  if (run === entry[1].handler) entry[0] = trackStep(run, run.length === 1 ? HANDLER : MIDDLEWARE)
}
