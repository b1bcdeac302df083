import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { Container } from '../container/types.ts'
import type { Token } from '../keys/key.ts'
import { holdNodeResponse } from './hold-response.ts'
import { describeNodeRequest, watchNodeResponse } from './node-response.ts'
import { requestLifecycle } from './request-lifecycle.ts'
import { requestToken } from './request-token.ts'
import type { Adapter, AdapterOptions, RequestScope, Route } from './types.ts'

/** Node's own request, over HTTP/1 or HTTP/2. */
export type NodeRequest = IncomingMessage | Http2ServerRequest
/** Node's own response, over HTTP/1 or HTTP/2. */
export type NodeResponse = ServerResponse | Http2ServerResponse

/** A listener for `createServer`, and the way to start it before the server listens. */
export interface WiredListener<Request, Response> {
  (request: Request, response: Response): void
  /**
   * Checks what the listener injects, and any functions that it hands its requests to, then starts the
   * container. If it is left out, the first request checks the listener alone.
   */
  ready(routes?: Iterable<Route>): Promise<void>
}

/** A Node request does not lead to its response. */
const responses = new WeakMap<NodeRequest, NodeResponse>()

function responseTo(request: NodeRequest): NodeResponse {
  return responses.get(request) as NodeResponse
}

const adapter: Adapter<NodeRequest> = {
  name: 'wireupListener',
  describe: (request) => describeNodeRequest(request),
  holdResponse: (request, scope) => holdNodeResponse(scope, responseTo(request)),
}

/** The key of the request that `wireupListener` is serving. */
export const NodeRequest: Token<NodeRequest> = /* @__PURE__ */ requestToken(
  'NodeRequest',
  adapter,
  (request) => request,
)

/** The key of the response that `wireupListener` is serving. */
export const NodeResponse: Token<NodeResponse> = /* @__PURE__ */ requestToken(
  'NodeResponse',
  adapter,
  responseTo,
)

/**
 * Gives each request of a plain `node:http` or `node:http2` listener a scope. If the listener throws or
 * rejects, the client gets a 500 and `onError` gets the error.
 *
 * @example
 * createServer(wireupListener(container, async (request, response, users: Injected<UserService>) => {
 *   response.end(JSON.stringify(await users.list()))
 * }))
 */
export function wireupListener<
  Request extends NodeRequest = IncomingMessage,
  Response extends NodeResponse = ServerResponse,
>(
  container: Container,
  listener: (request: Request, response: Response, ...injected: never[]) => unknown,
  options?: AdapterOptions,
): WiredListener<Request, Response> {
  const lifecycle = requestLifecycle(container, adapter, options)
  let started = false

  async function ready(routes: Iterable<Route> = []): Promise<void> {
    await lifecycle.ready([{ name: 'The listener', handler: listener, arity: 2 }, ...routes])
    started = true
  }

  async function serve(request: Request, response: Response): Promise<void> {
    let scope: RequestScope | undefined
    try {
      scope = lifecycle.open(request)
    } catch {
      return answer(response, 503)
    }
    // Wrapped twice: the outer one sees to the scope.
    if (!scope) return void (await listener(request, response))
    responses.set(request, response)
    scope.hold()
    watchNodeResponse(scope, request, response)
    try {
      if (!started) await ready()
      await scope.run(() => listener(request, response))
    } catch (error) {
      scope.fail(error)
      await answerFailure(scope, response, error)
    } finally {
      scope.release()
    }
  }

  return Object.assign(serve, { ready })
}

async function answerFailure(scope: RequestScope, response: NodeResponse, error: unknown): Promise<void> {
  if (response.headersSent) {
    try {
      await scope.beforeResponse(response.statusCode)
    } catch (withheld) {
      // The held response has been replaced by a 500, and the error reported as the cause.
      if ((withheld as Error).cause === error) return
    }
    // A body that is cut short must not look whole.
    if (!response.writableEnded) response.destroy(error as Error)
  } else {
    answer(response, 500)
  }
  // A listener that stops because its response is over has no news to tell.
  const { aborted, reason } = scope.signal
  const cutOff = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_STREAM_PREMATURE_CLOSE'
  if (!(aborted && (cutOff || error === reason))) scope.report(error)
}

function answer(response: NodeResponse, status: number): void {
  for (const name of response.getHeaderNames()) response.removeHeader(name)
  response.statusCode = status
  response.end()
}
