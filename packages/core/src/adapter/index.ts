export { holdNodeResponse } from './hold-response.ts'
export { describeNodeRequest, watchNodeResponse } from './node-response.ts'
export { checkOnly, injectionTarget, requestLifecycle, requestToken, scopeOf } from './request-lifecycle.ts'
export type { Adapter, AdapterOptions, RequestLifecycle, RequestScope, Route } from './types.ts'
