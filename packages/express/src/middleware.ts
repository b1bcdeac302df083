import type { Container } from '@wireup/core'
import { type AdapterOptions, type RequestScope, requestLifecycle } from '@wireup/core/adapter'
import type { NextFunction, Request, RequestHandler, Response } from 'express'
import { adapter } from './adapter.ts'
import type { App } from './internals.ts'
import { Passage } from './passage.ts'
import { installations, readyOnRequest } from './ready.ts'

/**
 * The middleware that gives each request a scope. Add it before the routes.
 *
 * @example
 * app.use(wireupExpress(container))
 * app.get('/users', async (request, response, users: Injected<UserService>) => response.json(await users.list()))
 */
export function wireupExpress(container: Container, options?: AdapterOptions): RequestHandler {
  const installation = { lifecycle: requestLifecycle(container, adapter, options), readyApps: new WeakSet() }
  const { lifecycle, readyApps } = installation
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

  function wireup(request: Request, response: Response, next: NextFunction): void {
    let scope: RequestScope | undefined
    try {
      scope = lifecycle.open(request)
    } catch {
      // Not through the error middleware, which may need a scope itself.
      response.set('Connection', 'close').sendStatus(503)
      return
    }
    if (!scope) {
      next()
      return
    }
    const passage = new Passage(scope, request, response)
    if (readyApps.has(request.app)) passage.begin(next)
    else
      start(request.app).then(
        () => passage.begin(next),
        (error: unknown) => passage.begin(next, error),
      )
  }

  installations.set(wireup, installation)
  return wireup
}
