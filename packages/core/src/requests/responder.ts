import { ambient } from '../scopes/ambient.ts'
import { isCallContext, runningCalls } from '../scopes/call-context.ts'
import type { LiveRequest, LiveStep } from './contract.ts'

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
  const isEarlierStep = own !== undefined && (context === scope || calls?.[0]?.scope.outer === scope)
  const respondsItself = step.awaiting && expected !== 'callback'
  // A callback may run in any context, such as that of whoever opened a pool's connection. So where the step works
  // with callbacks, its context is believed only about an error, for which a rollback misleads nobody.
  if (isEarlierStep && (respondsItself || status >= 400)) return 'other'
  // A timeout that was set before the scope opened has no context at all.
  return !context && respondsItself && status >= 400 ? 'other' : 'unknown'
}
