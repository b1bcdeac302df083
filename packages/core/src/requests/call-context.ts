import { ambient, ambientScope, type Context, runInNew } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import type { Verdict } from '../scopes/verdict.ts'

/**
 * An async context for one call of user code in a request. A response looks the same whoever makes it, and so does a
 * `get`. The context that is current then tells which call it was.
 */
export class CallContext implements Context {
  readonly isCall = true
  readonly scope: LiveScope
  /** The context in which the call was made. */
  caller: Context | undefined
  /** Whether the call that `run` made has yet to return, or its promise to settle. */
  running = false
  private readonly kind: 'step' | 'call'
  /** Cleared once the commit need not wait for it, whatever it goes on to use. */
  private holdsCommit: boolean
  /** The verdict that is waiting for it. */
  private verdict: Verdict | undefined = undefined

  /** Make it where the request's scope is ambient. The commit never waits for a step, which responds or passes on. */
  constructor(kind: 'step' | 'call') {
    this.scope = ambientScope() as LiveScope
    this.caller = ambient.storage.getStore()
    this.kind = kind
    this.holdsCommit = kind === 'call'
  }

  /** Makes the call in this context, and follows it to its end. */
  run<T>(fn: () => T): T {
    const { outer } = this.scope
    let result: T | undefined
    const end = (): void => {
      this.running = false
      this.finish()
      this.forgetEndedCallers()
      outer.release()
    }
    outer.hold()
    this.running = true
    try {
      result = runInNew(this, fn)
    } finally {
      if (!(result instanceof Promise)) end()
    }
    if (!(result instanceof Promise)) return result
    // A new promise, so that a rejection which the caller ignores is still an unhandled one.
    return result.finally(end) as T
  }

  /** It has been handed a `before-response` resource, or a dependent of one. */
  handed(scope: LiveScope): void {
    // Whatever it gives back may come to its caller.
    if (isCallContext(this.caller)) this.caller.handed(scope)
    if (!this.holdsCommit || this.verdict) return
    this.verdict = scope.life.needVerdict()
    this.verdict.callBegins()
  }

  /** It has ended, or has responded. */
  finish(): void {
    const { verdict } = this
    this.holdsCommit = false
    this.verdict = undefined
    verdict?.callEnds()
  }

  /** A function that keeps calling itself from a timer would otherwise leave an endless chain behind it. */
  private forgetEndedCallers(): void {
    while (isCallContext(this.caller) && this.caller.kind === 'call' && !this.caller.running)
      this.caller = this.caller.caller
  }
}

/** The running code has asked for a `before-response` resource, or a dependent of one. */
export function holdCommitForRunningCall(scope: LiveScope): void {
  const context = ambient.storage.getStore()
  if (isCallContext(context)) context.handed(scope)
}

/** The calls that the running code is part of, from the innermost out. */
export function runningCalls(): CallContext[] {
  const calls: CallContext[] = []
  for (let each = ambient.storage.getStore(); isCallContext(each); each = each.caller) calls.push(each)
  return calls
}

/** Each request asks this, and `instanceof` is slow to say no. */
export function isCallContext(context: Context | undefined): context is CallContext {
  return (context as Partial<CallContext> | undefined)?.isCall === true
}
