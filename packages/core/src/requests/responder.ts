import { warn } from '../errors/warn.ts'
import { ambient } from '../scopes/ambient.ts'
import { isCallContext, runningCalls } from '../scopes/call-context.ts'
import { afterMicrotasks } from '../scopes/waits.ts'
import type { LiveRequest, LiveStep, RequestSettings } from './contract.ts'
import { unknownResponder } from './request-errors.ts'

export const REQUEST_TIMEOUT = 408

/**
 * Whether a response is that of the step which has the request, or of something else, such as a timeout.
 * It is `'callback'` before there is one, if the step has left it to a stream or a callback.
 */
export type Responder = 'step' | 'other' | 'unknown' | 'callback'

/** Call it as the response is made. The calls that it is made from have responded, and so count as finished. */
export function findResponder(
  scope: LiveRequest,
  step: LiveStep | undefined,
  status: number,
  expected?: Responder,
): Responder {
  const context = ambient.storage.getStore()
  const calls = isCallContext(context) ? runningCalls() : undefined
  if (calls) for (const call of calls) call.finish()
  if (!step?.hasRequest) return 'step'
  const own = step.context
  // All that a request runs descends from its first step.
  if (own === scope ? context?.scope.outer === scope : calls?.some((call) => call === own)) return 'step'
  if (status === REQUEST_TIMEOUT) return 'other'
  const isEarlierStep = own !== undefined && runsInRequest(scope)
  const respondsItself = !leavesItToCallback(step, expected)
  // A callback may run in any context, such as that of whoever opened a pool's connection. So where the step works
  // with callbacks, its context is believed only about an error, for which a rollback misleads nobody.
  if (isEarlierStep && (respondsItself || status >= 400)) return 'other'
  // A timeout that was set before the scope opened has no context at all.
  return !context && respondsItself && status >= 400 ? 'other' : 'unknown'
}

const warned = /* @__PURE__ */ new WeakSet<RequestSettings>()

/**
 * Call it as a response is made outside the step's context. It warns, once for an app, where a timeout and the
 * step's own callback look the same, so that the transaction's fate rests on a guess.
 */
export function warnIfGuessed(scope: LiveRequest, step: LiveStep, status: number, expected: Responder): void {
  const { settings, life } = scope
  if (warned.has(settings) || !life.commit?.hasResources || life.failure || !step.context) return
  if (status >= 500 || status === REQUEST_TIMEOUT) return
  const byCallback = leavesItToCallback(step, expected)
  // An earlier step that overtakes a promise is a timeout, and a callback from a shared pool is the step's own.
  if (byCallback !== runsInRequest(scope)) return
  const message = unknownResponder(scope, status)
  afterMicrotasks(() => {
    // A promise that has settled by now shows that the answer was its own. An error rolls back whoever sent it.
    if (warned.has(settings) || !(byCallback || step.awaiting) || life.verdict?.cause === 'thrown') return
    warned.add(settings)
    warn('UNKNOWN_RESPONDER', message)
  })
}

function leavesItToCallback(step: LiveStep, expected: Responder | undefined): boolean {
  return !step.awaiting || expected === 'callback'
}

/** Whether the running code descends from one of the request's steps. */
function runsInRequest(scope: LiveRequest): boolean {
  const context = ambient.storage.getStore()
  return context === scope || (isCallContext(context) && context.scope.outer === scope)
}
