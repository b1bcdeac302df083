import { WireupError } from '../errors/wireup-error.ts'
import {
  functionName,
  INJECTED_FUNCTION,
  type InjectedFunction,
  imitate,
} from '../providers/injected-function.ts'
import type { Callable } from '../providers/parameters.ts'
import { isAsync, isGenerator } from '../providers/recipe.ts'
import { ambientScope, scopeOn } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import { ADAPTER_LINES } from '../scopes/scope-errors.ts'

const madeHere = new WeakSet<Callable>()

/** Whether `wrap` made this very function, so that calling its target with the services comes to the same. */
export function isMadeHere(fn: Callable): boolean {
  return madeHere.has(fn)
}

/** Makes what users get for a function with injected parameters. It finds its own scope, so it works as any callback. */
export function wrap(injected: InjectedFunction, length?: number): Callable {
  const { target } = injected
  const async = isAsync(target)
  const generator = isGenerator(target)

  function wrapper(this: unknown, ...args: unknown[]): unknown {
    try {
      const scope = scopeFor(args)
      if (!scope) return callByHand(injected, this, args)
      const result = scope.invoke(scope.owner.entryFor(injected), injected, this, args, generator && !async)
      return generator && result instanceof Promise ? whenReady(result) : result
    } catch (error) {
      // Callers of an async function look for its errors in the promise.
      if (async && !generator) return Promise.reject(error)
      throw error
    }
  }

  madeHere.add(wrapper)
  return Object.defineProperty(imitate(injected, wrapper, length), INJECTED_FUNCTION, { value: injected })
}

// The request comes first, because middleware can lose the async context, or carry in another request's.
function scopeFor(args: unknown[]): LiveScope | undefined {
  for (const arg of args) {
    const scope = scopeOn(arg)
    if (!scope) continue
    const current = ambientScope()
    if (!current || current.shared || current.closed || current.outer === scope) return scope
    // A web `Request` may be sent twice at once. And a request may outlive its scope, as the payload of a job.
    const prefersCurrent = isSameApp(current.outer, scope) ? isFor(current.outer, arg) : scope.closed
    return prefersCurrent ? current : scope
  }
  return ambientScope()
}

/** Another request of the same app may be ambient by accident, and must not lend its services. */
function isSameApp(one: object, other: object): boolean {
  return 'settings' in one && 'settings' in other && one.settings === other.settings
}

function isFor(scope: object, request: unknown): boolean {
  return 'request' in scope && scope.request === request
}

async function* whenReady(generator: Promise<AsyncGenerator>): AsyncGenerator {
  return yield* await generator
}

/** With no scope anywhere, the caller must be a test with fakes, and not a framework passing its `next`. */
function callByHand(injected: InjectedFunction, self: unknown, args: unknown[]): unknown {
  if (args.some(isLiveRequest)) {
    throw new WireupError(
      'ADAPTER_MISSING',
      `${functionName(injected)} has injected parameters, but its request has no scope.\n  Fix: Before the routes, add ${ADAPTER_LINES}.`,
    )
  }
  const parameters = injected.parameters()
  const required = parameters.findLastIndex(({ optional }, index) => !optional && index >= injected.own) + 1
  if (injected.handler || args.length < required || args.length > parameters.length)
    throw noContainer(functionName(injected))
  return injected.target.apply(self, args)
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
