import type { Token } from '@wireup/core'
import { describeWebRequest, type Framework, type NodeResponse, requestToken } from '@wireup/core/adapter'
import type { Context } from 'hono'
import { run } from './respond.ts'

let incomingKey: symbol | undefined

/** Node's own response, under `@hono/node-server`. An upgrade has none. */
export function nodeResponseOf({ env, req }: Context): NodeResponse | undefined {
  const incoming = env?.outgoing && env.incoming
  if (!incoming) return undefined
  // A sub-request may have been given the same bindings. Only the server's own Request refers to `incoming`.
  const raw = req.raw as unknown as Record<symbol, unknown>
  if (incomingKey && raw[incomingKey] === incoming) return env.outgoing
  const key = Object.getOwnPropertySymbols(raw).find((each) => raw[each] === incoming)
  incomingKey = key ?? incomingKey
  return key && env.outgoing
}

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
