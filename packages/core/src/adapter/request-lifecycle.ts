import { internals, WiredContainer } from '../container/container.ts'
import { checkDuration } from '../container/time-limit.ts'
import type { Container } from '../container/types.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { createToken, type Token } from '../keys/key.ts'
import { siteOf } from '../providers/site.ts'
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
      if (owner.checkOnly || ambient.checkOnly) return
      await owner.start()
      await buildHandlers(owner, all)
    },
  }
}

/** The scope that is kept on a request, if an adapter has opened one. */
export function scopeOf(request: object): RequestScope | undefined {
  return scopeOn(request) as RequestScope | undefined
}

/** Makes a key for one of a framework's own objects. It costs a request nothing unless it is injected. */
export function requestToken<T, Request extends object>(
  name: string,
  adapter: Adapter<Request>,
  read: (request: Request) => T,
): Token<T> {
  return createToken(name, {
    suppliedBy: 'scope',
    read(scope: Partial<LiveRequestScope>): T | undefined {
      return scope.settings?.adapter.name === adapter.name && scope.request
        ? read(scope.request as Request)
        : undefined
    },
  })
}

/** For a function with injected parameters, the function that its author wrote. Otherwise `undefined`. */
export function injectionTarget(fn: unknown): ((...args: never) => unknown) | undefined {
  return siteOf(fn)?.target
}

/**
 * From now on, adapters check this container's routes when their app gets ready, but build nothing.
 * Without a container, that holds for all in the process, and those made later give an inert placeholder for
 * any service that is asked for.
 */
export function checkOnly(container?: Container): void {
  if (container) internals(container, 'checkOnly').checkOnly = true
  else ambient.checkOnly = true
}
