import { describeNodeRequest, type Framework, holdFastifyReply } from '@wireup/core/adapter'
import type { FastifyReply, FastifyRequest } from 'fastify'

export const framework: Framework<FastifyRequest, FastifyReply> = {
  name: 'wireupFastify',
  describe: (request) => describeNodeRequest(request.raw, request.originalUrl),
  log: (request, err, service) =>
    request.log.error({ err, service }, (err as Error | undefined)?.message ?? 'Wireup caught an error'),
  nodeResponse: (reply) => reply.raw,
  holdResponse: (scope) => holdFastifyReply(scope, scope.response),

  // In the words of Fastify's own 503.
  refuse(_request, reply, _next, err) {
    reply.log.info({ err }, 'request refused, as the container is closed')
    const message = 'Service Unavailable'
    reply.hijack().raw.writeHead(503, { 'content-type': 'application/json' })
    reply.raw.end(JSON.stringify({ statusCode: 503, error: message, message }))
  },

  // A hook that takes `done` must give no promise to a tracer or to @fastify/auth, which would go on without it.
  roleOf({ response: reply }, args, isAsync) {
    if (isAsync || args[1] !== reply || typeof args.at(-1) !== 'function') return undefined
    return { style: 'hook', callbackAt: args.length - 1, phase: reply.sent ? 'after' : 'nested' }
  },
}
