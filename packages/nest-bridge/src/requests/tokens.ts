import type { Token } from '@wireup/core'
import { requestToken } from '@wireup/core/adapter'
import { express } from './platform.ts'

// biome-ignore lint/suspicious/noExplicitAny: only the app knows its platform, as with Nest's own `@Req()`
type OfThePlatform = any

/** What `@Req()` gives. Name your platform's type: `NestRequest<FastifyRequest>`. */
export type NestRequest<T = unknown> = T
/** The key of the platform's own request, in place of Nest's `REQUEST`. */
export const NestRequest: Token<OfThePlatform> = requestToken('NestRequest', express, (request) => request)

/** What `@Res()` gives. Name your platform's type: `NestResponse<FastifyReply>`. */
export type NestResponse<T = unknown> = T
/** The key of the platform's own response. */
export const NestResponse: Token<OfThePlatform> = requestToken(
  'NestResponse',
  express,
  (_, response) => response,
)
