import { WireupError } from '../errors/wireup-error.ts'
import type { Callable } from '../providers/parameters.ts'
import { isAsync, isGenerator } from '../providers/recipe.ts'
import { imitate, SITE, type Site, siteName } from '../providers/site.ts'
import { ambientScope, scopeOn } from '../scopes/ambient.ts'
import type { BaseScope } from '../scopes/base-scope.ts'
import { ADAPTER_LINES } from '../scopes/scope-errors.ts'

/** Makes the function that stands for a site: it finds its own scope, so it works as any callback. */
export function wrap(site: Site, length?: number): Callable {
  const { target } = site
  const async = isAsync(target)
  const generator = isGenerator(target)

  function wrapper(this: unknown, ...args: unknown[]): unknown {
    try {
      const scope = scopeFor(args)
      if (!scope) return callByHand(site, this, args)
      const result = scope.invoke(scope.owner.entryFor(site), site, this, args, generator && !async)
      return generator && result instanceof Promise ? whenReady(result) : result
    } catch (error) {
      // Callers of an async function look for its errors in the promise.
      if (async && !generator) return Promise.reject(error)
      throw error
    }
  }

  return Object.defineProperty(imitate(site, wrapper, length), SITE, { value: site })
}

// The request comes first, because middleware can lose the async context, or carry in another request's.
function scopeFor(args: unknown[]): BaseScope | undefined {
  for (const arg of args) {
    const scope = scopeOn(arg)
    if (scope) return scope
  }
  return ambientScope()
}

async function* whenReady(generator: Promise<AsyncGenerator>): AsyncGenerator {
  return yield* await generator
}

/** With no scope anywhere, the caller must be a test with fakes, and not a framework passing its `next`. */
function callByHand(site: Site, self: unknown, args: unknown[]): unknown {
  if (args.some(isLiveRequest)) {
    throw new WireupError(
      'ADAPTER_MISSING',
      `${siteName(site)} has injected parameters, but its request has no scope.\n  Fix: Before the routes, add ${ADAPTER_LINES}.`,
    )
  }
  const parameters = site.parameters()
  const required = parameters.findLastIndex(({ optional }, index) => !optional && index >= site.own) + 1
  if (site.handler || args.length < required || args.length > parameters.length)
    throw noContainer(siteName(site))
  return site.target.apply(self, args)
}

/** Knows Node's request by its shape, bare or inside a framework's, and a web request inside a context. */
function isLiveRequest(arg: unknown): boolean {
  const candidate = arg as
    | { raw?: { httpVersion?: unknown }; httpVersion?: unknown; req?: { raw?: unknown } }
    | undefined
  return (
    typeof (candidate?.httpVersion ?? candidate?.raw?.httpVersion) === 'string' ||
    (candidate?.req?.raw !== undefined && candidate.req.raw instanceof Request)
  )
}

export function noContainer(name: string): WireupError {
  return new WireupError(
    'NO_CONTAINER',
    `${name} needs a scope or a container, and none is current.\n  Fix: Call it within container.scope(…) or container.run(…), or call setDefaultContainer(container). For requests, add ${ADAPTER_LINES}.`,
  )
}
