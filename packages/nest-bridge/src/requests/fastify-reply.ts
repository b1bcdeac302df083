import type { ServerResponse } from 'node:http'
import { type RequestScope, scopeOf } from '@wireup/core/adapter'

/** The part of Fastify's reply that the bridge uses, so that it needs no Fastify where Nest runs on Express. */
export interface FastifyReply {
  readonly raw: ServerResponse
  readonly request: object
  readonly sent: boolean
  getHeaders(): Record<string, unknown>
  removeHeader(name: string): unknown
  send(payload: unknown): unknown
  then(fulfilled: () => void, rejected: (error: unknown) => void): void
}

/**
 * Stands in for `reply.then`. Nest awaits the reply, and Fastify's own never settles once the client has left,
 * which would keep the scope open for the whole grace period.
 */
export function thenOrAborted(
  this: FastifyReply,
  fulfilled: () => void,
  rejected: (error: unknown) => void,
): void {
  const scope = scopeOf(this.request) as RequestScope
  if (this.sent || scope.signal.aborted) {
    fulfilled()
    return
  }
  scope.signal.addEventListener('abort', () => fulfilled())
  Object.getPrototypeOf(this).then.call(this, fulfilled, rejected)
}

/** Gives the function that answers with an error in place of a response that was withheld. */
export function resendAsError(reply: FastifyReply, scope: RequestScope): (error: unknown) => void {
  const earlier = reply.getHeaders()
  return (error) => {
    // Fastify has let go of a hijacked reply.
    if (reply.sent) {
      scope.report(error)
      reply.raw.end('Internal Server Error')
      return
    }
    // Fastify keeps headers apart from Node's. Those that came before the work, as those of CORS do, stay.
    for (const name of Object.keys(reply.getHeaders())) {
      if (!(name in earlier) || OUTCOME_HEADER.test(name)) reply.removeHeader(name)
    }
    reply.send(error)
  }
}

const OUTCOME_HEADER =
  /^(set-cookie|location|etag|last-modified|expires|cache-control|trailer|transfer-encoding|content-(?!security).*)$/
