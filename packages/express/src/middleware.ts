import type { Container } from '@wireup/core'
import { type AdapterOptions, requestEngine, trackerOf } from '@wireup/core/adapter'
import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { framework } from './framework.ts'
import type { App } from './internals.ts'
import { installations, readyOnRequest } from './ready.ts'

/**
 * The middleware that gives each request a scope. Add it before the routes.
 *
 * @example
 * app.use(wireupExpress(container))
 * app.get('/users', async (request, response, users: Injected<UserService>) => response.json(await users.list()))
 */
export function wireupExpress(container: Container, options?: AdapterOptions): RequestHandler {
  const installation = { engine: requestEngine(container, framework, options), readyApps: new WeakSet() }
  const { engine, readyApps } = installation
  const starting = new Map<object, Promise<unknown>>()

  /** Requests that arrive together share one attempt. If that fails, the next request tries again. */
  function start(app: object): Promise<unknown> {
    const attempt =
      starting.get(app) ??
      readyOnRequest(app as App, wireup, installation)
        .then(() => readyApps.add(app))
        .finally(() => starting.delete(app))
    starting.set(app, attempt)
    return attempt
  }

  function afterStart(request: Request, next: NextFunction): () => unknown {
    return () => trackerOf(request)?.track(start(request.app).then(() => next(), next))
  }

  function wireup(request: Request, response: Response, next: NextFunction): void {
    engine.serve(request, response, readyApps.has(request.app) ? next : afterStart(request, next))
  }

  installations.set(wireup, installation)
  // So that it is still known inside a wrapper that copies its properties, as that of express-async-errors does.
  return Object.assign(wireup, { wireupMiddleware: wireup })
}
