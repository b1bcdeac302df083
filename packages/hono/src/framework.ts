import type { Token } from '@wireup/core'
import { describeWebRequest, type Framework, type NodeResponse, requestToken } from '@wireup/core/adapter'
import type { Context } from 'hono'
import { run } from './respond.ts'

export const framework: Framework<Context, NodeResponse | undefined> = {
  name: 'wireupHono',
  describe: (c) => describeWebRequest(c.req.raw),
  nodeResponse: (response) => response,
  refuse: (c) => c.text('Service Unavailable', 503),
  run,
}

/** The context of the current request, for a scoped service that needs more than `HttpRequest`. */
export type HonoContext = Context
/** The key of the current request's context. */
export const HonoContext: Token<HonoContext> = /* @__PURE__ */ requestToken(
  'HonoContext',
  framework,
  (c) => c,
)
