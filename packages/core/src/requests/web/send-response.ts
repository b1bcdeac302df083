import { FAILURE_BODY, staysOnFailure } from '../node/failure-response.ts'
import { NOT_IN_A_HEAD } from '../node/response-head.ts'
import type { LiveRequestScope } from '../request-scope.ts'
import type { RequestScope, RequestTracker } from '../types.ts'
import { discardBody, watchWebResponse } from './watch-response.ts'

/**
 * Closes the `before-response` resources. If there are any, it gives a promise of what to send: `response`,
 * or, if the commit failed, a plain 500 that keeps only its CORS headers. `scope.report` gets that error.
 */
export function holdWebResponse(scope: RequestScope, response: Response): Promise<Response> | undefined {
  return scope.beforeResponse(response.status)?.then(
    () => response,
    (error: unknown) => withhold(scope, response, error),
  )
}

type Replace = (response: Response, commitFailed: boolean) => void

/**
 * Does all that a web `Response` needs before it is sent, and gives a promise if there is anything to wait for.
 * It calls `replace` if another response is to be sent in its place.
 *
 * @param request Leave it out if the framework has a `nodeResponse`. The engine watches that, and the body is not touched.
 */
export function sendWebResponse(
  scope: RequestTracker,
  response: Response,
  replace: Replace,
  request?: Request,
): Promise<void> | undefined {
  if (request) return commitAndWatch(scope, response, replace, request)
  // Node would refuse it only after the commit.
  const flaw = (scope as LiveRequestScope).willCommit && findFlaw(response)
  if (flaw) scope.fail(flaw)
  return scope.beforeResponse(response.status)?.catch(replaceWithFailure.bind(scope, response, replace))
}

async function commitAndWatch(
  scope: RequestScope,
  given: Response,
  replace: Replace,
  request: Request,
): Promise<void> {
  const committing = holdWebResponse(scope, given)
  const response = committing ? await committing : given
  // A Response that is sent again has no body left to watch.
  if (response.bodyUsed) scope.complete(response.status)
  const watched = response.bodyUsed ? response : await watchWebResponse(scope, request, response)
  if (watched !== given) replace(watched, response !== given)
}

function replaceWithFailure(this: RequestScope, response: Response, replace: Replace, error: unknown): void {
  replace(withhold(this, response, error), true)
}

function withhold(scope: RequestScope, response: Response, error: unknown): Response {
  scope.report(error)
  discardBody(scope, response.body, error)
  const headers = [...response.headers].filter(([name]) => staysOnFailure(name, false))
  return new Response(FAILURE_BODY, { status: 500, headers })
}

const HEADER_NAME = /^[\^`\w!#$%&'*+.|~-]+$/

/** Why Node will refuse to send a response, if it will. The `Response` of @hono/node-server checks nothing. */
function findFlaw(response: Response): Error | undefined {
  const { status } = response
  if (!(status >= 100 && status <= 999)) return new RangeError(`Node can't send the status ${status}.`)
  const headers = givenHeaders(response)
  for (const [name, value] of Symbol.iterator in headers ? (headers as Headers) : Object.entries(headers)) {
    if (value === undefined || !HEADER_NAME.test(name) || NOT_IN_A_HEAD.test(value))
      return new TypeError(`Node can't send the header ${JSON.stringify(name)}.`)
  }
  return undefined
}

let cacheKey: symbol | undefined

/** That `Response` keeps its headers as they were given. To ask for `headers` would make it convert them. */
function givenHeaders(response: Response): object {
  cacheKey ??= Object.getOwnPropertySymbols(response).find(({ description }) => description === 'cache')
  const cache: unknown[] | undefined = cacheKey && Reflect.get(response, cacheKey)
  return cache ? (cache[2] ?? {}) : response.headers
}
