import { isAsync } from '../../providers/recipe.ts'
import type { Call } from '../../scopes/call.ts'
import type { Step } from './step.ts'

/**
 * Calls an injected function to which a wrapper is passing on the arguments of its step. If it has to wait for a
 * dependency, the wrapper gets a promise whatever the function goes on to return. So this tells the step what it returns.
 */
export function callThroughWrapper(
  step: Step,
  call: Call,
  args: unknown[],
  invoke: (call: Call) => unknown,
): unknown {
  const { style, callbackAt = 0, pause, throws } = step.role
  step.innerDeclares(call.own)
  if (isAsync(call.target) && !pause) return invoke(call)
  let progress: 'starting' | 'waiting' | 'called' | 'promised' = 'starting'
  let resume: (() => void) | undefined

  function target(this: unknown, ...all: unknown[]): unknown {
    const waited = progress === 'waiting'
    progress = 'called'
    resume?.()
    const result = call.target.apply(this, all)
    if (step.isPromise(result)) progress = 'promised'
    else if (waited) step.innerGaveNoPromise()
    // A promise of the response would keep the step at work until that has been sent, even to a client that has left.
    return waited && result === step.scope.response && style === 'handler' ? undefined : result
  }

  const result = invoke({ target, own: call.own })
  if (progress !== 'starting') return result
  progress = 'waiting'
  step.innerWaited()
  resume = pause?.(args)
  return (result as Promise<unknown>).catch((error: unknown) => {
    if (progress === 'waiting') resume?.()
    // A wrapper expects no promise from a function that works with callbacks, and may have dropped ours.
    if (style !== 'middleware' || throws || progress === 'promised') throw error
    ;(args[callbackAt] as (error: unknown) => void)(error)
  })
}
