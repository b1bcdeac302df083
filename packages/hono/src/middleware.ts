import type { Container } from '@wireup/core'
import {
  type AdapterOptions,
  holdWebResponse,
  type RequestScope,
  requestLifecycle,
  watchNodeResponse,
  watchWebRequest,
  watchWebResponse,
} from '@wireup/core/adapter'
import type { Context, ExecutionContext, MiddlewareHandler, Next } from 'hono'
import { adapter, nodeBindings } from './adapter.ts'
import { chainOf, trackChain } from './chain.ts'
import { StartUp } from './ready.ts'

/**
 * Gives each request a scope of `container`. Install it before any other middleware.
 *
 * @example
 * app.use(wireupHono(container))
 * app.get('/users', async (c, users: Injected<UserService>) => c.json(await users.list()))
 */
export function wireupHono(container: Container, options?: AdapterOptions): MiddlewareHandler {
  const lifecycle = requestLifecycle(container, adapter, options)
  const startUp = new StartUp(wireup, lifecycle)

  async function wireup(c: Context, next: Next): Promise<Response | undefined> {
    let scope: RequestScope | undefined
    try {
      const starting = startUp.catchUp(c)
      if (starting) await starting
      scope = lifecycle.open(c)
    } catch (error) {
      if ((error as { code?: string } | undefined)?.code !== 'CONTAINER_CLOSED') throw error
      return c.text('Service Unavailable', 503)
    }
    if (!scope) return void (await next())

    const node = nodeBindings(c)
    // Held first, because the client may have left already, and Hono runs the handler all the same.
    scope.hold()
    try {
      if (node) watchNodeResponse(scope, node.incoming, node.outgoing)
      else watchWebRequest(scope, c.req.raw, executionContext(c))
      trackChain(chainOf(c), c.req.routeIndex + 1)
      await scope.run(next)
      if (c.error) scope.fail(c.error)
    } catch (error) {
      // `onError` itself threw, or Hono 4 was thrown something that is no Error.
      scope.fail(c.error ?? error)
      if (!node) scope.complete(500)
      throw error
    } finally {
      scope.release()
    }

    if (node?.outgoing.headersSent) return
    if (!c.finalized) {
      // Nothing responded, which Hono is about to turn into an error.
      scope.fail(new Error('Context is not finalized: no handler returned a Response.'))
      if (!node) scope.complete(500)
      return
    }
    const committing = holdWebResponse(scope, c.res)
    if (committing) replaceResponse(c, await committing)
    // On Node the body is left alone: to touch it would lose the server's fast path.
    if (!node) replaceResponse(c, await watchWebResponse(scope, c.req.raw, c.res))
  }

  return wireup
}

function replaceResponse(c: Context, response: Response): void {
  if (response === c.res) return
  // Or the setter would copy the old headers, and rebuild the response around its body.
  c.res = undefined
  c.res = response
}

function executionContext(c: Context): ExecutionContext | undefined {
  try {
    return c.executionCtx
  } catch {
    // The getter throws on a runtime that has none.
    return undefined
  }
}
