import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { nameOfCommitUser } from '../scopes/scope-errors.ts'
import type { LiveRequest } from './contract.ts'

export function responseHasBegun(node: Node): WireupError {
  return new WireupError(
    'SCOPE_CLOSED',
    `${nameOfCommitUser(node)} closes before the response, and the response has begun.\n  Fix: Use it before responding. In a streamed body or in background work, use scope.unit(…), or a resource without close: 'before-response'.`,
  )
}

export function failedByStatus(status: number): WireupError {
  return new WireupError('REQUEST_FAILED', `The request was answered with status ${status}.`)
}

export function overtaken(status: number): WireupError {
  return new WireupError(
    'REQUEST_FAILED',
    `The request was answered with status ${status} while its handler was still at work, as by a timeout.`,
  )
}

export function unknownResponder(scope: LiveRequest, status: number): string {
  return `${nameOf(scope)} was answered with status ${status} from outside its handler's async context. Wireup can't tell a timeout from the handler's own callback there, so it may commit half of the work, or roll back all of it.\n  Fix: In the handler, await the work and then respond. Have a timeout answer 408 or 503.`
}

export function clientLeft(): WireupError {
  return new WireupError('REQUEST_ABORTED', 'The client left before the response was complete.')
}

export function workOutlastedResponse(scope: LiveRequest): WireupError {
  const { settings } = scope
  return new WireupError(
    'GRACE_PERIOD_EXPIRED',
    `${nameOf(scope)} still had work running ${settings.gracePeriod} ms after its response was over, and its scope is closing anyway.${settings.describeBuilds()}\n  Fix: Stop the work when scope.signal aborts, or raise \`gracePeriod\`.`,
  )
}

export function commitTookTooLong(scope: LiveRequest): WireupError {
  const { milliseconds } = scope.settings.commitDeadlines
  const cleanup = scope.life.runningCleanup
  const waited = `The response to ${nameOf(scope)} waited ${milliseconds} ms for`
  return new WireupError(
    'GRACE_PERIOD_EXPIRED',
    cleanup
      ? `${waited} ${cleanup} to close, and nobody knows yet whether it will commit.\n  Fix: Give its statements a time limit, or raise \`gracePeriod\`. To stream from a cursor, open it outside the request's transaction, whose commit would wait for it.`
      : `${waited} a call that was handed a before-response resource, and its work is rolled back.\n  Fix: Await that call before responding, or run it in scope.afterCommit(…).`,
  )
}

// The query is left out, as it may hold a secret.
function nameOf(scope: LiveRequest): string {
  const request = scope.describeRequest()
  return request ? `${request.method} ${request.url.split('?')[0]}` : 'a call'
}
