import type { Container } from '../container/types.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { holdWebResponse } from './hold-web-response.ts'
import { requestLifecycle } from './request-lifecycle.ts'
import type { AdapterOptions, RequestScope } from './types.ts'
import { describeWebRequest, watchWebRequest } from './web-request.ts'
import { watchWebResponse } from './web-response.ts'

/** A `fetch` function for Bun, Deno or a Worker, and the way to start it before the server listens. */
export interface WiredFetch {
  (request: Request, ...rest: unknown[]): Promise<Response>
  /** Checks what the function injects and starts the container. If it is left out, the first request does. */
  ready(): Promise<void>
}

const adapter = { name: 'wireupFetch', describe: describeWebRequest }

/**
 * Gives each request of a plain `(Request) => Response` function a scope. If the function throws or rejects,
 * the client gets a 500 and `onError` gets the error.
 *
 * @example
 * Deno.serve(wireupFetch(container, async (request, users: Injected<UserService>) => {
 *   return Response.json(await users.list())
 * }))
 */
export function wireupFetch(
  container: Container,
  handler: (request: Request, ...rest: never[]) => Response | Promise<Response>,
  options?: AdapterOptions,
): WiredFetch {
  const lifecycle = requestLifecycle(container, adapter, options)
  let started = false

  async function ready(): Promise<void> {
    // A Worker's function is given the request, its bindings and its execution context.
    await lifecycle.ready([{ name: 'The fetch function', handler, arity: 3 }])
    started = true
  }

  async function serve(request: Request, ...rest: unknown[]): Promise<Response> {
    const call = (): Response | Promise<Response> => handler(request, ...(rest as never[]))
    let scope: RequestScope | undefined
    try {
      scope = lifecycle.open(request)
    } catch {
      return new Response('Service Unavailable', { status: 503 })
    }
    // Wrapped twice: the outer one sees to the scope.
    if (!scope) return call()
    let response: Response
    scope.hold()
    try {
      watchWebRequest(scope, request, rest[1] as object | undefined)
      if (!started) await ready()
      response = await scope.run(call)
      if (!response?.headers)
        throw new WireupError('INVALID_ARGUMENT', 'The function given to wireupFetch returned no Response.')
    } catch (error) {
      scope.fail(error)
      if (error !== scope.signal.reason) scope.report(error)
      response = new Response('Internal Server Error', { status: 500 })
    } finally {
      scope.release()
    }
    return watchWebResponse(scope, request, (await holdWebResponse(scope, response)) ?? response)
  }

  return Object.assign(serve, { ready })
}
