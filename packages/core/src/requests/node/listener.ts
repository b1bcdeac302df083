import type { Container } from '../../container/types.ts'
import type { Token } from '../../keys/key.ts'
import { requestEngine } from '../engine.ts'
import { requestToken } from '../request-token.ts'
import { trackStep } from '../steps/track-step.ts'
import type { AdapterOptions, Framework, RequestScope, RequestTracker, Route } from '../types.ts'
import type { Http2ServerRequest, Http2ServerResponse, IncomingMessage, ServerResponse } from './types.ts'
import { describeNodeRequest } from './watch-response.ts'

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

const framework: Framework<NodeRequest, NodeResponse> = {
  name: 'wireupListener',
  describe: (request) => describeNodeRequest(request),
  nodeResponse: (response) => response,
}

/** The key of the request that `wireupListener` is serving. */
export const NodeRequest: Token<NodeRequest> = /* @__PURE__ */ requestToken(
  'NodeRequest',
  framework,
  (request) => request,
)

/** The key of the response that `wireupListener` is serving. */
export const NodeResponse: Token<NodeResponse> = /* @__PURE__ */ requestToken(
  'NodeResponse',
  framework,
  (_request, response) => response,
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
  const engine = requestEngine<NodeRequest, NodeResponse>(container, { ...framework, run }, options)
  const tracked = trackStep(listener, { style: 'promise' })
  let started = false

  async function ready(routes: Iterable<Route> = []): Promise<void> {
    await engine.ready([{ name: 'The listener', handler: listener, arity: 2 }, ...routes])
    started = true
  }

  async function run(scope: RequestTracker<NodeRequest, NodeResponse>, next: () => unknown): Promise<void> {
    const { response } = scope
    try {
      await (started ? next() : scope.call(() => ready().then(next)))
    } catch (error) {
      await scope.call(() => answerFailure(scope, response, error))
    }
  }

  const serve = (request: Request, response: Response): unknown =>
    engine.serve(request, response, () => tracked(request, response))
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
    for (const name of response.getHeaderNames()) response.removeHeader(name)
    response.statusCode = 500
    response.end()
  }
  // A listener that stops because its response is over has no news to tell.
  const { aborted, reason } = scope.signal
  const cutOff = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_STREAM_PREMATURE_CLOSE'
  if (!(aborted && (cutOff || error === reason))) scope.report(error)
}
