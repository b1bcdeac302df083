import { scopeOf } from '@wireup/core/adapter'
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

/**
 * Makes the middleware from `start` on hold the scope for what their `next` runs. One such as `timeout` returns
 * without waiting for it, and nothing else tells when the handler that it left behind has settled.
 */
export function trackChain(chain: Chain, start: number): void {
  for (let index = start; index < chain.length - 1; index++) {
    const entry = chain[index]?.[0]
    if (entry && entry[0] === entry[1].handler) entry[0] = tracking(entry[0])
  }
}

function tracking(middleware: H): H {
  return (c: Context, next: Next) => {
    const scope = scopeOf(c)
    // `run` also brings back an async context that the middleware has lost.
    return middleware(c, scope ? () => scope.track(scope.run(next)) : next)
  }
}
