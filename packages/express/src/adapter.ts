import type { Token } from '@wireup/core'
import { type Adapter, describeNodeRequest, holdNodeResponse, requestToken } from '@wireup/core/adapter'
import type { Request, Response } from 'express'
import { passageOf } from './passage.ts'

export const adapter: Adapter<Request> = {
  name: 'wireupExpress',
  describe: (request) => describeNodeRequest(request, request.originalUrl),
  holdResponse: (request, scope) =>
    holdNodeResponse(scope, request.res as Response, (error) => passageOf(request)?.commitFailed(error)),
}

/** Express's own request. */
export type ExpressRequest = Request
/** The key of Express's own request, for a scoped service. */
export const ExpressRequest: Token<ExpressRequest> = /* @__PURE__ */ requestToken(
  'ExpressRequest',
  adapter,
  (request) => request,
)

/** Express's own response. */
export type ExpressResponse = Response
/** The key of Express's own response, for a scoped service. */
export const ExpressResponse: Token<ExpressResponse> = /* @__PURE__ */ requestToken(
  'ExpressResponse',
  adapter,
  (request) => request.res as Response,
)
