import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Token } from '@wireup/core'
import { type Adapter, describeWebRequest, holdNodeResponse, requestToken } from '@wireup/core/adapter'
import type { Context } from 'hono'

interface NodeBindings {
  readonly incoming: IncomingMessage
  readonly outgoing: ServerResponse
}

/** Node's own request and response, under `@hono/node-server`. An upgrade has no response. */
export function nodeBindings({ env }: Context): NodeBindings | undefined {
  // A Worker may have bindings of these names too.
  return env?.outgoing && typeof env.incoming?.httpVersion === 'string' ? env : undefined
}

export const adapter: Adapter<Context> = {
  name: 'wireupHono',
  describe: (c) => describeWebRequest(c.req.raw),
  holdResponse(c, scope) {
    const node = nodeBindings(c)
    // For a handler that goes around Hono, and writes to Node's response.
    return !node || holdNodeResponse(scope, node.outgoing)
  },
}

/** The context of the current request, for a scoped service that needs more than `HttpRequest`. */
export type HonoContext = Context
/** The key of the current request's context. */
export const HonoContext: Token<HonoContext> = /* @__PURE__ */ requestToken('HonoContext', adapter, (c) => c)
