import type { Token } from '@wireup/core'
import { describeNodeRequest, type Framework, holdNodeResponse, requestToken } from '@wireup/core/adapter'
import type { Request, Response } from 'express'
import { commitFailed } from './next.ts'
import { roleInHiddenRouter } from './steps.ts'

export const framework: Framework<Request, Response> = {
  name: 'wireupExpress',
  describe: (request) => describeNodeRequest(request, request.originalUrl),
  nodeResponse: (response) => response,
  holdResponse: (scope) =>
    holdNodeResponse(scope, scope.response, commitFailed.bind(undefined, scope, scope.response)),
  roleOf: roleInHiddenRouter,
}

/** Express's own request. */
export type ExpressRequest = Request
/** The key of Express's own request, for a scoped service. */
export const ExpressRequest: Token<ExpressRequest> = /* @__PURE__ */ requestToken(
  'ExpressRequest',
  framework,
  (request) => request,
)

/** Express's own response. */
export type ExpressResponse = Response
/** The key of Express's own response, for a scoped service. */
export const ExpressResponse: Token<ExpressResponse> = /* @__PURE__ */ requestToken(
  'ExpressResponse',
  framework,
  (_request, response) => response,
)
