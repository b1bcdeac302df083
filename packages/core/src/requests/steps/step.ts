import type { Node } from '../../graph/node.ts'
import type { Callable } from '../../providers/parameters.ts'
import { IS_AMBIENT, MAY_WAIT } from '../../resolvers/flags.ts'
import { Pending } from '../../resolvers/pending.ts'
import { type Context, runIn, runInNew, scopeOn } from '../../scopes/ambient.ts'
import { applyCall } from '../../scopes/call.ts'
import { CallContext } from '../../scopes/call-context.ts'
import type { Call, ScopeOwner } from '../../scopes/contract.ts'
import { settleHere } from '../../scopes/settle-here.ts'
import type { LiveRequest, LiveStep } from '../contract.ts'
import { hasNoClient } from '../frameworks/light-my-request.ts'
import type { Role } from '../types.ts'
import { LateCall, type WrappedCall } from './late-call.ts'

/** An injected function, and the node that gives its dependencies. */
export interface Injection {
  readonly call: Call
  entryIn(owner: ScopeOwner): Node
}

/**
 * One call of a handler, a hook or a middleware. It keeps the scope open while the function is at work, and fails it
 * if the function fails. This is the plainest convention: the work is over once the function has returned, or its
 * promise has settled. `HandlerStep` and `CallbackStep` are the other two.
 */
export class Step implements LiveStep {
  // Declared and then assigned, so that each field is written once.
  declare readonly scope: LiveRequest
  declare readonly role: Role
  /** Set if the function is a wrapper, once it has called the injected one inside. */
  declare wrapped: WrappedCall | undefined
  /** It is `'waiting'` once it has returned, and has yet to call back or respond. */
  declare private state: 'calling' | 'awaiting' | 'waiting' | 'ended'
  /** Whether it still has the request, has responded or passed it on, or has lost it to something else. */
  declare private turn: 'has' | 'finished' | 'overtaken'
  declare private ownContext: Context | undefined
  /** Set if the function had to wait for a dependency. */
  declare private late: LateCall | undefined

  constructor(scope: LiveRequest, role: Role) {
    this.scope = scope
    this.role = role
    this.wrapped = undefined
    this.state = 'calling'
    this.turn = 'has'
    this.ownContext = undefined
    this.late = undefined
  }

  get callback(): ((error?: unknown) => void) | undefined {
    return undefined
  }

  get responds(): boolean {
    return this.role.phase === undefined
  }

  get finished(): boolean {
    return this.turn === 'finished'
  }

  get hasRequest(): boolean {
    return !this.finished && (this.state !== 'ended' || this.awaiting)
  }

  get awaiting(): boolean {
    return this.state === 'awaiting' || this.wrapped?.context?.running === true
  }

  get context(): Context | undefined {
    return this.wrapped?.context?.running ? this.wrapped.context : this.ownContext
  }

  /** Calls the function, and gives what the framework is to get. */
  start(fn: Callable, injection: Injection | undefined, self: unknown, args: unknown[]): unknown {
    const { scope } = this
    if (!scope.isAmbient()) return scope.run(this.start.bind(this, fn, injection, self, args))
    // The first step needs no context of its own, as nothing in the request came before it.
    if (!scope.exchange.step) this.ownContext = scope
    scope.exchange.beginStep(this)
    if (this.ownContext || !scope.settings.hasCommits || !this.mayBeOvertaken(fn, injection))
      return this.call(fn, injection, self, args)
    this.ownContext = new CallContext('step')
    return runInNew(this.ownContext, this.call.bind(this, fn, injection, self, args))
  }

  finish(): void {
    this.turn = 'finished'
    if (this.state === 'waiting') this.end(false)
  }

  finishUnlessOvertaken(): void {
    if (this.turn !== 'overtaken') this.finish()
  }

  overtake(): void {
    if (this.finished) return
    this.turn = 'overtaken'
    this.waitInOvertime()
  }

  waitInOvertime(): void {
    if (this.state === 'waiting') this.scope.exchange.overtime.add(this)
  }

  isCalledWith(args: readonly unknown[]): boolean {
    const { requestAt = 0, callbackAt = 1 } = this.role
    return this.state === 'calling' && args.length > callbackAt && scopeOn(args[requestAt]) === this.scope
  }

  /** Fastify's reply has a `then` too, but it only says when the response has been sent. */
  isPromise(value: unknown): value is PromiseLike<unknown> {
    return (
      typeof (value as PromiseLike<unknown> | undefined)?.then === 'function' && value !== this.scope.response
    )
  }

  // What a convention may change

  /** Whether a response may come from elsewhere while the function uses a transaction. */
  protected mayBeOvertaken(_fn: Callable, _injection: Injection | undefined): boolean {
    return this.responds
  }

  /** Whether the framework learns the outcome through its callback, and so gets no result. */
  protected get callsBack(): boolean {
    return false
  }

  protected prepare(_args: unknown[], _injects: boolean): void {}

  /** Whether a function that returned this, and no promise, is at work until it calls back or responds. */
  protected worksOnAfter(_result: unknown): boolean {
    return false
  }

  /** What the framework's promise gives, where the function itself gave this and no promise. */
  protected lateResult(result: unknown): unknown {
    return result
  }

  protected promiseForFramework(promise: Promise<unknown>): Promise<unknown> {
    return promise
  }

  protected fulfilled(_value: unknown): void {
    this.end(false)
  }

  protected failed(error: unknown): void {
    const { phase } = this.role
    if (phase !== 'after' && phase !== 'nested') this.scope.threw(error)
  }

  /** With `isLast`, the framework is known to call nothing more. */
  protected end(isLast: boolean): void {
    const { exchange } = this.scope
    if (this.state === 'waiting') exchange.forgetStep(this)
    this.state = 'ended'
    exchange.endStep(this, isLast)
  }

  private call(fn: Callable, injection: Injection | undefined, self: unknown, args: unknown[]): unknown {
    const { scope } = this
    this.prepare(args, injection !== undefined)
    this.role.before?.(scope, args)
    let result: unknown
    try {
      if (injection) {
        const values = scope.resolve(injection.entryIn(scope.owner), MAY_WAIT, IS_AMBIENT) as
          | unknown[]
          | Pending
        if (values instanceof Pending) return this.callLate(values, injection.call, self, args)
        result = applyCall(injection.call, self, args, values)
      } else result = fn.apply(self, args)
    } catch (error) {
      this.rejected(error)
      if (this.callsBack) return undefined
      throw error
    }
    if (this.isPromise(result)) result = this.promiseForFramework(this.follow(result))
    else this.returned(result, injection !== undefined)
    return this.callsBack ? undefined : result
  }

  private callLate(
    values: Pending,
    call: Call,
    self: unknown,
    args: unknown[],
  ): Promise<unknown> | undefined {
    const late = new LateCall(this, call, self, args, this.role.pause?.(args))
    this.state = 'awaiting'
    this.late = late
    values.listen(late)
    return this.callsBack ? undefined : late.promise()
  }

  /** The dependencies have arrived, or one has failed. */
  resume(failed: boolean, outcome: unknown): void {
    const { scope, ownContext } = this
    if (ownContext && ownContext !== scope) runIn(ownContext, this.callNow.bind(this, failed, outcome))
    else if (scope.isAmbient()) this.callNow(failed, outcome)
    else scope.run(this.callNow.bind(this, failed, outcome))
  }

  private callNow(failed: boolean, outcome: unknown): void {
    const { call, self, args, unpause } = this.late as LateCall
    let result: unknown
    try {
      unpause?.()
      if (failed) throw outcome
      // The scope may have been closed by force while a dependency was on its way.
      this.scope.assertOpen('a function with injected parameters')
      this.state = 'calling'
      result = applyCall(call, self, args, outcome as unknown[])
    } catch (error) {
      this.rejected(error)
      return
    }
    if (this.isPromise(result)) this.follow(result)
    else this.returnedLate(result)
  }

  /** A query builder runs its query each time that it is awaited, so the framework and we must share one promise. */
  private follow(result: PromiseLike<unknown>): Promise<unknown> {
    const promise = result.then === Promise.prototype.then ? (result as Promise<unknown>) : startQuery(result)
    this.state = 'awaiting'
    promise.then(this.settled.bind(this), this.rejected.bind(this))
    return promise
  }

  private settled(value: unknown): void {
    // The promise was only Wireup's, for a dependency of the function inside the wrapper.
    if (this.wrapped?.gaveNoPromise) this.returnedLate(value)
    else {
      this.late?.resolve?.(value)
      this.fulfilled(value)
    }
  }

  private rejected(error: unknown): void {
    this.end(false)
    this.failed(error)
    this.late?.reject?.(error)
  }

  private returnedLate(result: unknown): void {
    this.returned(result, true)
    this.late?.resolve?.(this.lateResult(result))
  }

  private returned(result: unknown, injects: boolean): void {
    if (this.finished || !this.worksOnAfter(result)) {
      this.end(false)
      return
    }
    const { exchange, nodeResponse } = this.scope
    this.state = 'waiting'
    // A server waits for its own connections. A request that a test made up, and never answered, would delay only us.
    const isAbandonable = !injects && !this.wrapped && hasNoClient(nodeResponse)
    if (exchange.over || exchange.step !== this || this.turn === 'overtaken' || isAbandonable)
      this.waitInOvertime()
  }
}

function startQuery(thenable: PromiseLike<unknown>): Promise<unknown> {
  return Promise.resolve(settleHere(thenable))
}
