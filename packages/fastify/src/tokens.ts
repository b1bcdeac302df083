import type { Token } from '@wireup/core'
import { requestToken } from '@wireup/core/adapter'
import type * as fastify from 'fastify'
import { framework } from './framework.ts'

/** Fastify's request. */
export type FastifyRequest = fastify.FastifyRequest
/** The key of the current request. */
export const FastifyRequest: Token<FastifyRequest> = requestToken(
  'FastifyRequest',
  framework,
  (request) => request,
)

/** Fastify's reply. */
export type FastifyReply = fastify.FastifyReply
/** The key of the current reply. */
export const FastifyReply: Token<FastifyReply> = requestToken(
  'FastifyReply',
  framework,
  (_request, reply) => reply,
)

/** Fastify's logger. */
export type FastifyBaseLogger = fastify.FastifyBaseLogger
/** The key of the current request's logger, which adds the request's id to each line. */
export const FastifyBaseLogger: Token<FastifyBaseLogger> = requestToken(
  'FastifyBaseLogger',
  framework,
  (request) => request.log,
)
