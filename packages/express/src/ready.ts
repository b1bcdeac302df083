import { WireupError } from '@wireup/core'
import { injectionTarget, type RequestEngine } from '@wireup/core/adapter'
import type { Request, Response } from 'express'
import { type App, isApp, routerOf } from './internals.ts'
import { RouteScan } from './scan-routes.ts'

/** What lies behind one `wireupExpress` middleware. */
export interface Installation {
  readonly engine: RequestEngine<Request, Response>
  /** The apps whose requests need not wait. */
  readonly readyApps: WeakSet<object>
}

export const installations: WeakMap<object, Installation> = new WeakMap()

const FIX = '\n  Fix: Before the routes, add app.use(wireupExpress(container)).'

/**
 * Checks what every route, router and sub-app injects, then starts the container and builds the class
 * handlers. Call it once the routes have been added. If it is left out, the first request does this work.
 *
 * @example
 * await ready(app)
 * app.listen(3000)
 */
export async function ready(app: { readonly use: unknown; readonly listen: unknown }): Promise<void> {
  if (!isApp(app)) {
    throw new WireupError(
      'INVALID_ARGUMENT',
      'ready takes the app that express() made, not a router or a server.',
    )
  }
  const scan = scanApp(app)
  if (scan.routes.size === 0) throw new WireupError('ADAPTER_MISSING', `This app has no adapter.${FIX}`)
  await start(scan, app)
}

/** The work of `ready`, for a request that finds it undone. */
export async function readyOnRequest(app: App, middleware: object, { engine }: Installation): Promise<void> {
  const scan = scanApp(app)
  // Called by a function of the user's, the middleware is not in sight, and neither is which routes are its own.
  await (scan.routes.has(middleware) ? start(scan, app) : engine.ready([]))
}

function scanApp(app: App): RouteScan {
  if (app.parent) return scanApp(app.parent)
  const scan = new RouteScan((handler) => installations.has(handler))
  scan.visitRouter(routerOf(app), '')
  return scan
}

async function start({ early, routes }: RouteScan, app: App): Promise<void> {
  const names = new Set(early.filter(({ handler }) => injectionTarget(handler)).map(({ name }) => name))
  if (names.size > 0) {
    throw new WireupError(
      'ADAPTER_MISSING',
      `These have injected parameters, but come before the adapter: ${[...names].join(', ')}.${FIX}`,
    )
  }
  for (const [middleware, own] of routes) await installations.get(middleware)?.engine.ready(own)
  for (const middleware of routes.keys()) installations.get(middleware)?.readyApps.add(app)
}
