export { checkOnly } from '../container/unbuilt.ts'
export type { ForgottenInjected, ReportedArguments } from '../keys/forgotten-injected.ts'
export { requestEngine, trackerOf } from './engine.ts'
export { type FastifyReplyLike, holdFastifyReply, watchFastifyReplies } from './fastify-reply.ts'
export { holdNodeResponse } from './held-response.ts'
export { injectionTarget, mapResult } from './map-result.ts'
export { NodeRequest, NodeResponse, type WiredListener, wireupListener } from './node-listener.ts'
export { describeNodeRequest, watchNodeResponse } from './node-response.ts'
export { requestLifecycle, scopeOf } from './request-lifecycle.ts'
export { requestToken } from './request-token.ts'
export { trackStep } from './track-step.ts'
export type {
  Adapter,
  AdapterOptions,
  Framework,
  RequestEngine,
  RequestLifecycle,
  RequestScope,
  RequestTracker,
  Role,
  Route,
} from './types.ts'
export { holdWebResponse, sendWebResponse } from './web-commit.ts'
export { describeWebRequest, watchWebRequest } from './web-request.ts'
export { watchWebResponse } from './web-response.ts'
export { type WiredFetch, wireupFetch } from './wireup-fetch.ts'
