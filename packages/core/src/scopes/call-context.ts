import type { Node } from '../graph/node.ts'
import { ambient, ambientScope, type Context, currentContext, runInNew } from './ambient.ts'
import type { LiveScope } from './contract.ts'

/**
 * An async context for one call of user code. A response looks the same whoever makes it, and so does a `get`. The
 * context that is current then tells which call it was.
 */
export class CallContext implements Context {
  readonly isCall = true
  readonly scope: LiveScope
  /** The context in which the call was made. */
  caller: Context | undefined
  /** Whether the call that `run` made has yet to return, or its promise to settle. */
  running = false
  private readonly kind: 'step' | 'call'
  /** The nearest context around it that is no call's. */
  private readonly origin: Context | undefined
  /** Cleared once the commit need not wait for it, whatever it goes on to use. */
  private delaysCommit: boolean
  /** The scope whose commit is waiting for it. */
  private awaitedBy: LiveScope | undefined = undefined

  /** Make it where its scope is ambient. The commit never waits for a request's step, which responds or passes on. */
  constructor(kind: 'step' | 'call') {
    this.scope = ambientScope() as LiveScope
    this.caller = currentContext()
    this.origin = isCallContext(this.caller) ? this.caller.origin : this.caller
    this.kind = kind
    this.delaysCommit = kind === 'call'
    if (this.delaysCommit) countOpenCalls(1)
    // The calls that a step begins in have passed the request on.
    if (kind === 'step')
      for (let each = this.caller; isCallContext(each) && each.kind === 'call'; each = each.caller)
        each.finish()
  }

  // A call that a factory or a cleanup makes is a part of that.
  get factory(): Node | undefined {
    return this.origin?.factory
  }

  get inCleanup(): boolean {
    return this.origin?.inCleanup === true
  }

  /** Makes the call in this context, and follows it to its end. */
  run<T>(fn: () => T): T {
    let result: T | undefined
    this.scope.hold()
    this.running = true
    try {
      result = runInNew(this, fn)
    } finally {
      if (!(result instanceof Promise)) this.end()
    }
    if (!(result instanceof Promise)) return result
    // A new promise, so that a rejection which the caller ignores is still an unhandled one.
    return result.then(
      (value: unknown) => {
        this.end()
        return value
      },
      (error: unknown) => {
        this.failIfLeftBehind(error)
        this.end()
        throw error
      },
    ) as T
  }

  /** It has been handed a `before-response` resource, or a dependent of one. */
  handed(scope: LiveScope): void {
    if (!this.delaysCommit || this.awaitedBy) return
    this.awaitedBy = scope
    scope.life.needVerdict().callBegins()
  }

  /** It has ended, has responded or has passed the request on. */
  finish(): void {
    const { awaitedBy } = this
    if (this.delaysCommit) countOpenCalls(-1)
    this.delaysCommit = false
    this.awaitedBy = undefined
    awaitedBy?.life.verdict?.callEnds()
  }

  private end(): void {
    this.running = false
    this.finish()
    this.forgetEndedCallers()
    this.scope.release()
  }

  /** An error is for the caller to deal with, unless that has finished without this call. */
  private failIfLeftBehind(error: unknown): void {
    const { awaitedBy: scope, caller } = this
    if (isCallContext(caller) && caller.awaitedBy) return
    if (scope?.commitIsDue && scope.life.commit?.stage === 'open') scope.threw(error)
  }

  /** A function that keeps calling itself from a timer would otherwise leave an endless chain behind it. */
  private forgetEndedCallers(): void {
    while (isCallContext(this.caller) && this.caller.kind === 'call' && !this.caller.running)
      this.caller = this.caller.caller
  }
}

function countOpenCalls(change: number): void {
  ambient.openCalls = (ambient.openCalls ?? 0) + change
}

/** The running code has asked for a `before-response` resource, or a dependent of one, of a scope that it works for. */
export function delayCommitForRunningCall(scope: LiveScope): void {
  const context = ambient.openCalls ? currentContext() : undefined
  if (!isCallContext(context)) return
  const { verdict } = scope.life
  if (context.scope !== scope && (!verdict || verdict !== context.scope.life.verdict)) return
  // Whatever a call gives back may come to its caller.
  for (let each: Context | undefined = context; isCallContext(each); each = each.caller) each.handed(scope)
}

/** The running code is responding. The calls that it is part of count as finished, or they might wait for themselves. */
export function finishRunningCalls(): void {
  if (!ambient.openCalls) return
  for (let each = currentContext(); isCallContext(each); each = each.caller) each.finish()
}

/** The calls that the running code is part of, from the innermost out. */
export function runningCalls(): CallContext[] {
  const calls: CallContext[] = []
  for (let each = currentContext(); isCallContext(each); each = each.caller) calls.push(each)
  return calls
}

/** Each request asks this, and `instanceof` is slow to say no. */
export function isCallContext(context: Context | undefined): context is CallContext {
  return (context as Partial<CallContext> | undefined)?.isCall === true
}
