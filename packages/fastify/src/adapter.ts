import { type Adapter, describeNodeRequest, holdNodeResponse, type RequestScope } from '@wireup/core/adapter'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { type Exchange, exchangeOf } from './exchange.ts'

export const adapter: Adapter<FastifyRequest> = {
  name: 'wireupFastify',
  describe: (request) => describeNodeRequest(request.raw, request.originalUrl),
  log: (request, err, service) =>
    request.log.error({ err, service }, (err as Error | undefined)?.message ?? 'Wireup caught an error'),
  holdResponse: (request, scope) => holdReply(scope, (exchangeOf(request) as Exchange).reply),
}

/**
 * Holds back the raw response rather than wait in `onSend`. That hook is skipped by a hijacked reply, runs
 * before hooks that may still fail, and makes a handler that doesn't return its reply send twice.
 */
function holdReply(scope: RequestScope, reply: FastifyReply): boolean {
  const { raw } = reply
  if (raw.headersSent) return false
  // Headers that are there this early, such as those of CORS, stay on the 500. Core looks for them on `raw`.
  for (const [name, value] of Object.entries(reply.getHeaders())) raw.setHeader(name, value ?? '')
  return holdNodeResponse(scope, raw, (error) => {
    if (reply.sent) {
      // It was hijacked, and Fastify sends nothing more.
      scope.report(error)
      raw.end()
      return
    }
    const kept = raw.getHeaders()
    for (const name of Object.keys(reply.getHeaders())) reply.removeHeader(name)
    reply.headers(kept).code(500).send(error)
  })
}
