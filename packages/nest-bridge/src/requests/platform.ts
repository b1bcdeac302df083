import type { IncomingMessage, ServerResponse } from 'node:http'
import { Logger } from '@nestjs/common'
import type { HttpRequest } from '@wireup/core'
import { type Adapter, describeNodeRequest, holdNodeResponse, type RequestScope } from '@wireup/core/adapter'
import { type FastifyReply, resendAsError } from './fastify-reply.ts'

/** Where a Fastify request keeps its reply, as an Express request keeps `res`. */
export const REPLY: unique symbol = Symbol('wireup.reply')

interface ExpressRequest extends IncomingMessage {
  readonly originalUrl: string
  readonly res: ServerResponse
  next(error: unknown): void
  [REPLY]?: undefined
}

export interface FastifyRequest {
  readonly originalUrl: string
  readonly raw: IncomingMessage
  [REPLY]: FastifyReply
}

export type PlatformRequest = ExpressRequest | FastifyRequest
export type PlatformResponse = ServerResponse | FastifyReply

const logger = new Logger('Wireup')

export const nestAdapter: Adapter<PlatformRequest> = {
  name: 'WireupModule',

  describe(request: PlatformRequest): HttpRequest {
    return describeNodeRequest(request[REPLY] ? request.raw : request, request.originalUrl)
  },

  log(_request: PlatformRequest, error: unknown, service: string | undefined): void {
    if (service) logger.error(`${service} failed to close.`)
    logger.error(error)
  },

  // Held on Node's own response, where every way to respond ends up: `@Res()`, `@Sse()` and middleware too.
  holdResponse(request: PlatformRequest, scope: RequestScope): boolean {
    if (!request[REPLY]) return holdNodeResponse(scope, request.res, (error) => request.next(error))
    return holdNodeResponse(scope, request[REPLY].raw, resendAsError(request[REPLY], scope))
  },
}
