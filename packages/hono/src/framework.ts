import type { Token } from '@wireup/core'
import {
  describeWebRequest,
  type Framework,
  type NodeResponse,
  type RequestTracker,
  requestToken,
  sendWebResponse,
  watchWebRequest,
} from '@wireup/core/adapter'
import type { Context } from 'hono'
import { executionContext, replaceResponse } from './context.ts'

type Node = NodeResponse | undefined

export const framework: Framework<Context, Node> = {
  name: 'wireupHono',
  describe: (c) => describeWebRequest(c.req.raw),
  nodeResponse: (response) => response,
  refuse: (c) => c.text('Service Unavailable', 503),
  run(scope, next) {
    const { request: c, response: node } = scope
    if (!node) watchWebRequest(scope, c.req.raw, executionContext(c))
    scope.hold()
    return (next() as Promise<void>).then(respond.bind(scope, c, node), fail.bind(scope))
  },
}

/** The rest of the request's chain has returned. */
function respond(this: RequestTracker, c: Context, node: Node): Promise<void> | undefined {
  // A handler may go around Hono, and write to Node's response.
  const sent = node?.headersSent
  if (c.error) this.threw(c.error)
  else if (!sent && !c.finalized) this.threw(new Error('Context is not finalized: nothing responded.'))
  this.release()
  if (sent || !c.finalized) return node ? undefined : void this.complete(500)
  return sendWebResponse(this, c.res, replaceResponse.bind(c), node ? undefined : c.req.raw)
}

/** `onError` itself threw, or Hono 4 was thrown something that is no Error. */
function fail(this: RequestTracker<Context, Node>, error: unknown): never {
  // A scope that was closed by force has dropped its request.
  this.threw(this.request?.error ?? error)
  if (!this.response) this.complete(500)
  this.release()
  throw error
}

/** The context of the current request, for a scoped service that needs more than `HttpRequest`. */
export type HonoContext = Context
/** The key of the current request's context. */
export const HonoContext: Token<HonoContext> = /* @__PURE__ */ requestToken(
  'HonoContext',
  framework,
  (c) => c,
)
