export { classParameters, reportWiring } from '../container/bridging.ts'
export { describeMatches } from '../container/describe-matches.ts'
export { checkOnly } from '../container/unbuilt.ts'
export type { MatchDescription, Origin } from '../graph/describe-matches.ts'
export type { ForgottenInjected, ReportedArguments } from '../keys/forgotten-injected.ts'
export {
  type ClassParameter,
  type ListedClass,
  type Listing,
  type Revision,
  readListing,
} from '../providers/listing.ts'
export { requestEngine, trackerOf } from '../requests/engine.ts'
export {
  type FastifyReplyLike,
  holdFastifyReply,
  watchFastifyReplies,
} from '../requests/frameworks/fastify-reply.ts'
export { holdNodeResponse } from '../requests/node/held-response.ts'
export { NodeRequest, NodeResponse, type WiredListener, wireupListener } from '../requests/node/listener.ts'
export { describeNodeRequest, watchNodeResponse } from '../requests/node/watch-response.ts'
export { requestToken } from '../requests/request-token.ts'
export { trackStep } from '../requests/steps/track-step.ts'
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
} from '../requests/types.ts'
export { type WiredFetch, wireupFetch } from '../requests/web/fetch.ts'
export { holdWebResponse, sendWebResponse } from '../requests/web/send-response.ts'
export { describeWebRequest, watchWebRequest } from '../requests/web/watch-request.ts'
export { watchWebResponse } from '../requests/web/watch-response.ts'
export { hasCommit, joinScope } from './any-scope.ts'
export { injectionTarget, mapResult } from './map-result.ts'
export { requestLifecycle, scopeOf } from './request-lifecycle.ts'
