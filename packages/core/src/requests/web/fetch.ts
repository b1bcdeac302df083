import type { Container } from '../../container/types.ts'
import { WireupError } from '../../errors/wireup-error.ts'
import { ambientScope, SCOPE } from '../../scopes/ambient.ts'
import type { LiveRequest } from '../contract.ts'
import { requestEngine } from '../engine.ts'
import { FAILURE_BODY } from '../node/failure-response.ts'
import { trackStep } from '../steps/track-step.ts'
import type { AdapterOptions, RequestTracker } from '../types.ts'
import { holdWebResponse } from './send-response.ts'
import { describeWebRequest, watchWebRequest } from './watch-request.ts'
import { watchWebResponse } from './watch-response.ts'

/** A `fetch` function for Bun, Deno or a Worker, and the way to start it before the server listens. */
export interface WiredFetch<Incoming extends Request = Request> {
  (request: Incoming, ...rest: unknown[]): Promise<Response>
  /** Checks what the function injects and starts the container. If it is left out, the first request does. */
  ready(): Promise<void>
}

/**
 * Gives each request of a plain `(Request) => Response` function a scope. If the function throws or rejects,
 * the client gets a 500 and `onError` gets the error.
 *
 * @example
 * Deno.serve(wireupFetch(container, async (request, users: Injected<UserService>) => {
 *   return Response.json(await users.list())
 * }))
 */
export function wireupFetch<Incoming extends Request = Request>(
  container: Container,
  handler: (request: Incoming, ...rest: never[]) => Response | Promise<Response>,
  options?: AdapterOptions,
): WiredFetch<Incoming> {
  const engine = requestEngine(container, { name: 'wireupFetch', describe: describeWebRequest, run }, options)
  const tracked = trackStep(handler, { style: 'promise' })
  let started = false

  async function ready(): Promise<void> {
    // A Worker's function is given the request, its bindings and its execution context.
    await engine.ready([{ name: 'The fetch function', handler, arity: 3 }])
    started = true
  }

  // There is no response object until the function returns one, so the scope keeps the execution context in its place.
  async function run(scope: RequestTracker<Request>, next: () => unknown): Promise<Response> {
    const { request } = scope
    let response: Response
    scope.hold()
    try {
      watchWebRequest(scope, request, scope.response as object | undefined)
      if (!started) await ready()
      response = (await next()) as Response
      if (!response?.headers)
        throw new WireupError('INVALID_ARGUMENT', 'The function given to wireupFetch returned no Response.')
    } catch (error) {
      scope.threw(error)
      if (error !== scope.signal.reason) scope.report(error)
      response = new Response(FAILURE_BODY, { status: 500 })
    } finally {
      scope.release()
    }
    return watchWebResponse(scope, request, (await holdWebResponse(scope, response)) ?? response)
  }

  async function serve(request: Incoming, ...rest: unknown[]): Promise<Response> {
    // One `Request` may be sent many times, as by a retry. Only a call that is passing it on shares its scope.
    const caller = currentScopeFor(request)
    if (SCOPE in request) request[SCOPE] = caller?.exchange.over ? undefined : caller
    return engine.serve(request, rest[1], () => {
      currentScopeFor(request)?.attach(request)
      return tracked(request, ...(rest as never[]))
    })
  }

  return Object.assign(serve, { ready })
}

function currentScopeFor(request: Request): LiveRequest | undefined {
  const scope = ambientScope()?.outer as LiveRequest | undefined
  return scope?.request === request ? scope : undefined
}
