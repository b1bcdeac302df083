import { internals, WiredContainer } from '../container/container.ts'
import { checkDuration } from '../container/time-limit.ts'
import type { Container } from '../container/types.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { ambient, scopeOn } from '../scopes/ambient.ts'
import { LiveRequestScope } from './request-scope.ts'
import { buildHandlers, checkRoutes } from './routes.ts'
import type { Adapter, AdapterOptions, RequestLifecycle, RequestScope, Route } from './types.ts'

/** The start of every adapter: joins a framework to a container. */
export function requestLifecycle<Request extends object>(
  container: Container,
  adapter: Adapter<Request>,
  options: AdapterOptions = {},
): RequestLifecycle<Request> {
  const owner = internals(container, adapter.name)
  // A scope of this copy can't run the resolvers of another.
  if (!(owner instanceof WiredContainer)) {
    throw new WireupError(
      'INCOMPATIBLE_COPY',
      `${adapter.name} and its container come from two copies of @wireup/core.\n  Fix: Find them with \`npm ls @wireup/core\`, or in your bundle, and keep one.`,
    )
  }
  const settings = {
    adapter,
    onError: options.onError,
    gracePeriod: checkDuration('gracePeriod', options.gracePeriod),
  }
  return {
    open(request: Request): RequestScope | undefined {
      const current = scopeOn(request)
      // A web Request may be sent again, long after its first scope has closed.
      if (current?.owner === owner && !current.closed) return undefined
      owner.scopeOpened()
      return new LiveRequestScope(owner, settings, request)
    },
    async ready(routes: Iterable<Route>): Promise<void> {
      const all = [...routes]
      checkRoutes(owner, all)
      if (ambient.checkOnly) return
      await owner.start()
      await buildHandlers(owner, all)
    },
  }
}

/** The scope that is kept on a request, if an adapter has opened one. */
export function scopeOf(request: object): RequestScope | undefined {
  return scopeOn(request) as RequestScope | undefined
}
