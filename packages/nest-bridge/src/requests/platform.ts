import type { IncomingMessage, ServerResponse } from 'node:http'
import { Logger } from '@nestjs/common'
import {
  describeNodeRequest,
  type FastifyReplyLike,
  type Framework,
  holdFastifyReply,
  holdNodeResponse,
} from '@wireup/core/adapter'

interface ExpressRequest extends IncomingMessage {
  readonly originalUrl: string
  next(error: unknown): void
}

interface FastifyRequest {
  readonly originalUrl: string
  readonly raw: IncomingMessage
}

const logger = new Logger('Wireup')

export function log(_request: object, error: unknown, service: string | undefined): void {
  if (service) logger.error(`${service} failed to close.`)
  logger.error(error)
}

// Both have one name, by which `NestRequest` and `NestResponse` know their requests.
const name = 'WireupModule'

export const express: Framework<ExpressRequest, ServerResponse> = {
  name,
  log,
  describe: (request) => describeNodeRequest(request, request.originalUrl),
  nodeResponse: (response) => response,
  holdResponse(scope) {
    const { request, response } = scope
    return holdNodeResponse(scope, response, (error) => request.next(error))
  },
}

export const fastify: Framework<FastifyRequest, FastifyReplyLike> = {
  name,
  log,
  describe: (request) => describeNodeRequest(request.raw, request.originalUrl),
  nodeResponse: (reply) => reply.raw,
  holdResponse: (scope) => holdFastifyReply(scope, scope.response),
  run(scope, next) {
    // Middleware is handed Node's request, not Fastify's.
    scope.attach(scope.request.raw)
    return next()
  },
}
