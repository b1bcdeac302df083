import type { Container } from '@wireup/core'
import { type AdapterOptions, requestEngine, trackerOf } from '@wireup/core/adapter'
import type { Context, MiddlewareHandler, Next } from 'hono'
import { nodeResponseOf } from './context.ts'
import { framework } from './framework.ts'
import { StartUp } from './ready.ts'

/**
 * Gives each request a scope of `container`. Install it before any other middleware.
 *
 * @example
 * app.use(wireupHono(container))
 * app.get('/users', async (c, users: Injected<UserService>) => c.json(await users.list()))
 */
export function wireupHono(container: Container, options?: AdapterOptions): MiddlewareHandler {
  const engine = requestEngine(container, framework, options)
  const startUp = new StartUp(wireup as MiddlewareHandler, engine)

  async function serveOnceStarted(starting: Promise<void>, c: Context, next: Next): Promise<unknown> {
    // The engine answers for a container that has closed.
    await starting.catch((error) => (error?.code === 'CONTAINER_CLOSED' ? undefined : Promise.reject(error)))
    return serve(c, next)
  }

  function serve(c: Context, next: Next): unknown {
    // A second adapter of the same container only calls `next`, whose result Hono would take for a response.
    const stepsAside = trackerOf(c) !== undefined
    return engine.serve(c, nodeResponseOf(c), stepsAside ? withoutResult(next) : next)
  }

  function wireup(c: Context, next: Next): unknown {
    const starting = startUp.catchUp(c)
    return starting ? serveOnceStarted(starting, c, next) : serve(c, next)
  }

  return wireup as MiddlewareHandler
}

function withoutResult(next: Next): Next {
  return async () => void (await next())
}
