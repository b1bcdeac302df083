import type { Node } from '../../graph/node.ts'
import type { Callable } from '../../providers/parameters.ts'
import { Pending } from '../../resolvers/pending.ts'
import { scopeOn } from '../../scopes/ambient.ts'
import { applyCall, type Call } from '../../scopes/call.ts'
import type { ScopeOwner } from '../../scopes/types.ts'
import type { LiveRequestScope } from '../request-scope.ts'
import type { Role } from '../types.ts'

type Callback = (error?: unknown, payload?: unknown) => void

/** An injected function, and the node that gives its dependencies. */
export interface Injection {
  readonly call: Call
  entryIn(owner: ScopeOwner): Node
}

/** The `length` of a function that declares no parameters, and may be a wrapper that passes them all on. */
export const UNKNOWN_LENGTH = -1

const CALLING = 0
/** It waits for a dependency, or has given a promise. */
const AWAITING = 1
/** It has returned, and has yet to call back or respond. */
const WAITING = 2
const ENDED = 3

/** It has called back or responded. */
const FINISHED = 1
/** The request has gone on without it, as after a timeout, so the response is not its own. */
const OVERTAKEN = 2
/** An injected function inside it had to wait for a dependency, so its promise may be only Wireup's. */
const INNER_WAITED = 4
/** That function then gave no promise of its own. */
const INNER_RETURNED = 8
/** The step tells the framework the outcome through the callback, and gives it no promise. */
const CALLS_BACK = 16

/**
 * One call of a handler, a hook or a middleware: the engine's one notion of user code at work. It keeps the
 * scope open until the function returns, throws, settles its promise, calls back or responds, as its role says.
 */
export class Step {
  /** The framework's own `done` or `next`. */
  declare callback: Callback | undefined
  declare readonly scope: LiveRequestScope
  declare readonly role: Role
  /** How many of the framework's arguments the function declares. */
  declare private length: number
  declare private state: number
  declare private flags: number
  /** Set if the framework was given a promise before the function was called. */
  declare private later: LaterCall | undefined

  constructor(scope: LiveRequestScope, role: Role, length: number) {
    this.callback = undefined
    this.scope = scope
    this.role = role
    this.length = length
    this.state = CALLING
    this.flags = 0
    this.later = undefined
  }

  get responds(): boolean {
    return this.role.phase === undefined
  }

  /** Calls the function, and gives what the framework is to get. */
  start(fn: Callable, injection: Injection | undefined, self: unknown, args: unknown[]): unknown {
    const { scope, role } = this
    if (!scope.isAmbient()) return scope.run(this.start.bind(this, fn, injection, self, args))
    scope.beginStep()
    if (this.responds) {
      scope.step?.yieldRequest()
      scope.step = this
    }
    if (role.callbackAt !== undefined) this.takeCallback(args, role.callbackAt, injection !== undefined)
    role.before?.(scope, args)
    let result: unknown
    try {
      if (injection) {
        const { call } = injection
        const values = scope.resolve(injection.entryIn(scope.owner), false, true) as unknown[] | Pending
        if (values instanceof Pending) return this.callLater(values, call, self, args)
        result = applyCall(call, self, args, values)
      } else result = fn.apply(self, args)
    } catch (error) {
      this.rejected(error)
      if (this.flags & CALLS_BACK) return undefined
      throw error
    }
    result = this.returned(result)
    return this.flags & CALLS_BACK ? undefined : result
  }

  /** The function has called back or responded. */
  finish(): void {
    this.flags |= FINISHED
    if (this.state === WAITING) this.end()
  }

  /** The request has been answered or has moved on, which is this function's doing unless it was overtaken. */
  yieldRequest(): void {
    if (!(this.flags & OVERTAKEN)) this.finish()
  }

  overtake(): void {
    if (this.flags & FINISHED) return
    this.flags |= OVERTAKEN
    this.waitInOvertime()
  }

  waitInOvertime(): void {
    if (this.state === WAITING) this.scope.overtime.add(this)
  }

  isCalledWith(args: readonly unknown[]): boolean {
    const { requestAt = 0, callbackAt = 1 } = this.role
    return this.state === CALLING && args.length > callbackAt && scopeOn(args[requestAt]) === this.scope
  }

  /** The function is a wrapper, and the injected one inside it declares this many of the framework's arguments. */
  innerDeclares(length: number): void {
    if (this.length === UNKNOWN_LENGTH) this.length = length
  }

  innerWaited(): void {
    this.flags |= INNER_WAITED
  }

  innerGaveNoPromise(): void {
    this.flags |= INNER_RETURNED
  }

  /** The dependencies have arrived, or one has failed. */
  resume(failed: boolean, outcome: unknown): void {
    const { scope } = this
    if (!scope.isAmbient()) {
      scope.run(this.resume.bind(this, failed, outcome))
      return
    }
    const { call, self, args, resume } = this.later as LaterCall
    let result: unknown
    try {
      resume?.()
      if (failed) throw outcome
      // The scope may have been closed by force while a dependency was on its way.
      scope.assertOpen('a function with injected parameters')
      this.state = CALLING
      result = applyCall(call, self, args, outcome as unknown[])
    } catch (error) {
      this.rejected(error)
      return
    }
    if (this.isPromise(result)) this.follow(result)
    else this.returnedLate(result)
  }

  private get takesCallback(): boolean {
    const { callbackAt = Number.POSITIVE_INFINITY, phase } = this.role
    // Nothing waits for the last hooks of a request, so many of them never call back.
    return this.length === UNKNOWN_LENGTH ? phase !== 'after' : this.length > callbackAt
  }

  private takeCallback(args: unknown[], at: number, injects: boolean): void {
    const needsIt = !injects || this.length === UNKNOWN_LENGTH || this.length > at
    this.callback = args[at] as Callback
    if (needsIt) args[at] = this.proceed.bind(this)
    // A promise would make the framework go on while a guard that has `done` is still deciding.
    const { style, throws } = this.role
    if (style === 'middleware' ? !throws : injects && needsIt) this.flags |= CALLS_BACK
  }

  private callLater(
    values: Pending,
    call: Call,
    self: unknown,
    args: unknown[],
  ): Promise<unknown> | undefined {
    const later = new LaterCall(this, call, self, args, this.role.pause?.(args))
    this.state = AWAITING
    this.later = later
    values.listen(later)
    return this.flags & CALLS_BACK ? undefined : new Promise(later.keepResolvers.bind(later))
  }

  /** Fastify's reply has a `then` too, but it only says when the response has been sent. */
  isPromise(value: unknown): value is PromiseLike<unknown> {
    return (
      typeof (value as PromiseLike<unknown> | undefined)?.then === 'function' && value !== this.scope.response
    )
  }

  private returned(result: unknown): unknown {
    if (!this.isPromise(result)) {
      this.endOrWait(result)
      return result
    }
    const promise = this.follow(result)
    const mayRespondLater = this.flags & INNER_WAITED && this.role.style === 'handler'
    return mayRespondLater ? promise.then(this.lateResult.bind(this)) : promise
  }

  /** A query builder runs its query each time that it is awaited, so the framework and we must share one promise. */
  private follow(result: PromiseLike<unknown>): Promise<unknown> {
    const promise = result instanceof Promise ? result : Promise.resolve(result)
    this.state = AWAITING
    promise.then(this.fulfilled.bind(this), this.rejected.bind(this))
    return promise
  }

  private returnedLate(result: unknown): void {
    this.flags |= INNER_RETURNED
    this.endOrWait(result)
    this.later?.resolve?.(this.lateResult(result))
  }

  /** A promise of nothing would make the framework respond in place of a handler that means to respond later. */
  private lateResult(value: unknown): unknown {
    const respondsLater = value === undefined && this.flags & INNER_RETURNED && this.role.style === 'handler'
    return respondsLater ? this.scope.response : value
  }

  private fulfilled(value: unknown): void {
    if (this.flags & INNER_RETURNED) {
      this.returnedLate(value)
      return
    }
    const { style } = this.role
    // Nothing more follows from a promise of middleware, or of a handler whose response has gone out.
    this.end(style === 'middleware' || (style === 'handler' && !this.scope.aborted))
    this.later?.resolve?.(value)
    const goesOn = style === 'hook' && this.flags & CALLS_BACK && !(this.flags & FINISHED)
    if (goesOn) this.proceed(undefined, value)
  }

  private rejected(error: unknown): void {
    this.end()
    if (this.flags & CALLS_BACK) {
      this.proceed(error || new Error('Rejected promise'))
      return
    }
    this.failRequest(error)
    this.later?.reject?.(error)
  }

  private endOrWait(result: unknown): void {
    const { scope } = this
    const { style, phase } = this.role
    const waits =
      style === 'handler'
        ? result === undefined || result === scope.response
        : style !== 'promise' && phase !== 'nested' && this.takesCallback
    if (!waits || this.flags & FINISHED) {
      this.end()
      return
    }
    this.state = WAITING
    if (scope.over || scope.step !== this || this.flags & OVERTAKEN) this.waitInOvertime()
  }

  /** Stands in for the framework's callback. */
  private proceed(error?: unknown, payload?: unknown): void {
    const { scope, role } = this
    // This brings back the async context, which a function that listens to the request has lost.
    if (!scope.isAmbient()) {
      scope.run(this.proceed.bind(this, error, payload))
      return
    }
    if (error && !(role.style === 'middleware' && (error === 'route' || error === 'router'))) {
      this.failRequest(error)
      if (this.responds && scope.step !== this) scope.step?.overtake()
    }
    this.finish()
    const callback = this.callback as Callback
    if (role.proceed) role.proceed(scope, callback, error)
    else callback(error, payload)
  }

  private failRequest(error: unknown): void {
    const { phase } = this.role
    if (phase !== 'after' && phase !== 'nested') this.scope.threw(error)
  }

  private end(isLast = false): void {
    const { scope } = this
    if (this.state === WAITING) scope.stopWaitingFor(this)
    this.state = ENDED
    scope.endStep(isLast)
  }
}

/** The call of an injected function that waits for a dependency, and the promise that the framework got for it. */
class LaterCall {
  resolve: ((value: unknown) => void) | undefined = undefined
  reject: ((error: unknown) => void) | undefined = undefined

  constructor(
    private readonly step: Step,
    readonly call: Call,
    readonly self: unknown,
    readonly args: unknown[],
    readonly resume: (() => void) | undefined,
  ) {}

  keepResolvers(resolve: (value: unknown) => void, reject: (error: unknown) => void): void {
    this.resolve = resolve
    this.reject = reject
  }

  wake(failed: boolean, outcome: unknown): void {
    this.step.resume(failed, outcome)
  }
}
