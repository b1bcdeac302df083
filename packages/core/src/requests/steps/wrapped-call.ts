import { isAsync } from '../../providers/recipe.ts'
import { CallContext } from '../../scopes/call-context.ts'
import type { Call } from '../../scopes/contract.ts'
import type { WrappedCall } from './late-call.ts'
import type { Step } from './step.ts'

/**
 * Calls an injected function to which a wrapper is passing on the arguments of its step. If it has to wait for a
 * dependency, the wrapper gets a promise whatever the function goes on to return. So this tells the step what it returns.
 */
export function callThroughWrapper(
  step: Step,
  call: Call,
  args: unknown[],
  invokeInScope: (call: Call) => unknown,
): unknown {
  const { style, callbackAt = 0, pause, throws } = step.role
  const { scope } = step
  // The wrapper may be a timeout, which answers while the function is still at work.
  const context = scope.settings.hasCommits ? scope.run(() => new CallContext('step')) : undefined
  // It may call more than one.
  const wrapped: WrappedCall = step.wrapped ?? {
    length: call.own,
    context,
    waited: false,
    gaveNoPromise: false,
  }
  wrapped.context = context
  const invoke = (each: Call): unknown =>
    context ? context.run(() => invokeInScope(each)) : invokeInScope(each)
  step.wrapped = wrapped
  if (isAsync(call.target) && !pause) return invoke(call)
  let progress: 'starting' | 'waiting' | 'called' | 'promised' = 'starting'
  let resume: (() => void) | undefined

  function target(this: unknown, ...all: unknown[]): unknown {
    const waited = progress === 'waiting'
    progress = 'called'
    resume?.()
    const result = call.target.apply(this, all)
    if (step.isPromise(result)) progress = 'promised'
    else if (waited) wrapped.gaveNoPromise = true
    // A promise of the response would keep the step at work until that has been sent, even to a client that has left.
    return waited && result === scope.response && style === 'handler' ? undefined : result
  }

  const result = invoke({ target, own: call.own })
  if (progress !== 'starting') return result
  progress = 'waiting'
  wrapped.waited = true
  resume = pause?.(args)
  return (result as Promise<unknown>).catch((error: unknown) => {
    if (progress === 'waiting') resume?.()
    // A wrapper expects no promise from a function that works with callbacks, and may have dropped ours.
    if (style !== 'middleware' || throws || progress === 'promised') throw error
    ;(args[callbackAt] as (error: unknown) => void)(error)
  })
}
