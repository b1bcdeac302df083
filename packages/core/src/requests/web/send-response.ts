import type { WireupError } from '../../errors/wireup-error.ts'
import type { LiveRequest, WaitingResponse } from '../contract.ts'
import { uncheckedHeadersOf } from '../frameworks/hono-node-server.ts'
import { FAILURE_BODY, staysOnFailure } from '../node/failure-response.ts'
import { NOT_IN_A_HEAD } from '../node/response-head.ts'
import { overtaken } from '../request-errors.ts'
import type { RequestScope, RequestTracker } from '../types.ts'
import { discardBody, watchWebResponse } from './watch-response.ts'

/**
 * Closes the `before-response` resources. If there are any, it gives a promise of what to send: `response`,
 * or, if the commit failed, a plain 500 that keeps only its CORS headers. `scope.report` gets that error.
 */
export function holdWebResponse(scope: RequestScope, response: Response): Promise<Response> | undefined {
  const { life } = scope as LiveRequest
  // The runtime would refuse it only after the commit, and a caller in this process would take it for a success.
  const flaw = life.commit?.hasResources && findUsedBody(response)
  if (flaw) life.fail(flaw, 'imposed')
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
  const live = scope as LiveRequest
  // The response is what the first function returned. Any that is still at work was left behind, as by a timeout.
  if (live.exchange.responders > 0 && !live.exchange.hasAnswer)
    live.life.fail(overtaken(response.status), 'imposed')
  if (request) return commitAndWatch(scope, response, replace, request)
  // Node would refuse it only after the commit. The server then answers with a 500 of its own.
  const flaw = live.life.commit?.hasResources && findFlawForNode(response)
  if (flaw) scope.fail(flaw)
  const waiting = live.exchange.beginCommit(response.status)
  return waiting && afterCommit(waiting, scope, response, replace)
}

function afterCommit(
  waiting: WaitingResponse,
  scope: RequestScope,
  response: Response,
  replace: Replace,
): Promise<void> {
  return new Promise((release) => {
    const replaceWithFailure = async (error: unknown): Promise<void> =>
      replace(withhold(scope, response, error), true)
    waiting.listen({ release, withhold: (error) => release(replaceWithFailure(error)) })
  })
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

function withhold(scope: RequestScope, response: Response, error: unknown): Response {
  // That the client has left is no news.
  if (((error as Error).cause as WireupError | undefined)?.code !== 'REQUEST_ABORTED') scope.report(error)
  discardBody(scope, response.body, error)
  const headers = [...response.headers].filter(([name]) => staysOnFailure(name, false))
  return new Response(FAILURE_BODY, { status: 500, headers })
}

function findUsedBody(response: Response): Error | undefined {
  const isUsed = !uncheckedHeadersOf(response) && (response.bodyUsed || response.body?.locked)
  return isUsed ? new TypeError("The response can't be sent, as its body has been read.") : undefined
}

const HEADER_NAME = /^[\^`\w!#$%&'*+.|~-]+$/

function findFlawForNode(response: Response): Error | undefined {
  const { status } = response
  if (!(status >= 100 && status <= 999)) return new RangeError(`Node can't send the status ${status}.`)
  const unchecked = uncheckedHeadersOf(response)
  const name = findBadHeader(unchecked ?? response.headers)
  if (name !== undefined) return new TypeError(`Node can't send the header ${JSON.stringify(name)}.`)
  return unchecked ? undefined : findUsedBody(response)
}

function findBadHeader(headers: object): string | undefined {
  if (Symbol.iterator in headers) {
    for (const [name, value] of headers as Headers) if (!canSend(name, value)) return name
    return undefined
  }
  const fields = headers as Record<string, string | undefined>
  return Object.keys(fields).find((name) => !canSend(name, fields[name]))
}

function canSend(name: string, value: string | undefined): boolean {
  // Most responses have no other header, and the two expressions are dear.
  if (value === 'application/json' && (name === 'Content-Type' || name === 'content-type')) return true
  return value !== undefined && HEADER_NAME.test(name) && !NOT_IN_A_HEAD.test(value)
}
