import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { isAsync } from '../providers/recipe.ts'
import { type Cleanup, type Closer, runCleanup } from '../resolvers/cleanup.ts'
import type { Resource } from '../resolvers/resource.ts'
import { runIn, SCOPE } from '../scopes/ambient.ts'
import { BaseScope } from '../scopes/base-scope.ts'
import type { Call } from '../scopes/call.ts'
import { deliver } from '../scopes/deliver.ts'
import { nameOfEarlyService } from '../scopes/scope-errors.ts'
import type { ErrorHandler, ScopeOwner } from '../scopes/types.ts'
import { Commit } from './commit.ts'
import type { HttpRequest } from './http-request.ts'
import { holdNodeResponse } from './node/held-response.ts'
import { type AnyResponse, FINISHED, stopWatching } from './node/watch-response.ts'
import { beginOvertimeSoon, Overtime } from './overtime.ts'
import { type Injection, Step } from './steps/step.ts'
import { callThroughWrapper } from './steps/wrapped-call.ts'
import type { Framework, RequestTracker, Role } from './types.ts'
import { afterMicrotasks } from './waits.ts'

/** What all the requests of one app have in common. */
export interface RequestSettings {
  readonly framework: Framework<object>
  readonly onError: ErrorHandler | undefined
  readonly gracePeriod: number
}

const WORKING = 0
/** User code has handed its response to the framework. */
const ANSWERED = 1
/** The response is about to be sent, or is being sent. */
const SENDING = 2
const COMPLETE = 3
const ABORTED = 4

const SWITCHING_PROTOCOLS = 101
const FAILED = 500
const HELPER: Role = { style: 'promise', phase: 'sending' }

/** What few requests need, kept apart so that the others are cheaper to open. */
interface Rare {
  /** The scope of another container, whose app the request came through. */
  enclosing?: LiveRequestScope
  /** Whether its failure was an error of user code, and not just a call of `fail`. */
  threw?: boolean
  /** Whether it has been given work by `waitUntil`. */
  background?: boolean
  overtime?: Overtime
}

/** One request: its scope, and how far its response has got. `RequestTracker`, in types.ts, documents it. */
export class LiveRequestScope extends BaseScope implements RequestTracker {
  declare readonly settings: RequestSettings
  declare request: object
  declare response: unknown
  /** The latest call of a function that may respond. */
  declare step: Step | undefined
  /** How many steps are at work. */
  declare private steps: number
  declare private phase: number
  /** Made when the request first uses a `before-response` resource. */
  declare private commit: Commit | undefined
  declare private rare: Rare | undefined
  declare [FINISHED]: boolean

  constructor(owner: ScopeOwner, settings: RequestSettings, request: object, response: unknown) {
    super(owner)
    this.settings = settings
    this.request = request
    this.response = response
    this.step = undefined
    this.steps = 0
    this.phase = WORKING
    this.commit = undefined
    this.rare = undefined
    this[FINISHED] = false
    this.attach(request)
  }

  get nodeResponse(): AnyResponse | undefined {
    return this.request && this.settings.framework.nodeResponse?.(this.response)
  }

  get callback(): ((error?: unknown) => void) | undefined {
    return this.step?.callback
  }

  get hasAnswer(): boolean {
    return this.phase !== WORKING && (this.phase !== ABORTED || this.overtime.hadAnswer)
  }

  /** Whether the response is complete, or never will be. */
  get over(): boolean {
    return this.phase >= COMPLETE
  }

  get aborted(): boolean {
    return this.phase === ABORTED
  }

  get hasThrown(): boolean {
    return this.rare?.threw === true
  }

  /** How many pieces of work keep the scope open. */
  get work(): number {
    return this.holds
  }

  /** Whether no step is at work, and what keeps the scope open is `waitUntil` work or a unit. */
  get onlyBackgroundLeft(): boolean {
    return this.steps === 0 && Boolean(this.rare?.background || this.notes?.units?.size)
  }

  get hasResources(): boolean {
    return this.resources !== undefined && this.resources.length > 0
  }

  get overtime(): Overtime {
    this.rare ??= {}
    this.rare.overtime ??= new Overtime(this)
    return this.rare.overtime
  }

  attach(carrier: object): void {
    ;(carrier as { [SCOPE]?: BaseScope })[SCOPE] = this
  }

  /** The enclosing scope outlasts this one, and fails with it. */
  nestIn(enclosing: LiveRequestScope): void {
    this.rare = { enclosing }
    enclosing.track(this.whenClosed())
  }

  describeRequest(): HttpRequest | undefined {
    return this.request && this.settings.framework.describe(this.request)
  }

  override report(error: unknown, service?: string): void {
    const { request } = this
    const { framework, onError = this.owner.onError } = this.settings
    const log = request && framework.log && ((): void => framework.log?.(request, error, service))
    deliver(onError ?? log, error, service)
  }

  // User code at work

  call<T>(fn: () => T): T {
    return new Step(this, HELPER, 0).start(fn, undefined, undefined, []) as T
  }

  track<T>(result: T): T {
    if (result instanceof Promise) this.call(() => result)
    return result
  }

  /** Whether the framework's latest call is being passed on, as a wrapper passes it to the function inside. */
  isCalledWith(args: readonly unknown[]): boolean {
    return this.step?.isCalledWith(args) === true
  }

  override invoke(entry: Node, call: Call, self: unknown, args: unknown[], now: boolean): unknown {
    const { framework } = this.settings
    // A class handler only finds its method, which comes here in turn if it injects anything.
    if (call.handler || !this.request) return super.invoke(entry, call, self, args, now)
    const role = framework.roleOf?.(this, args.slice(0, call.own), isAsync(call.target))
    if (role) return new Step(this, role, call.own).start(call.target, known(call, entry), self, args)
    if (!this.step?.isCalledWith(args)) return super.invoke(entry, call, self, args, now)
    return callThroughWrapper(this.step, call, args, (watched) =>
      super.invoke(entry, watched, self, args, now),
    )
  }

  /** Releases a hold. If that may close the scope, the framework first gets to call its next function. */
  endWork(): void {
    if (this.phase < COMPLETE || this.closed) this.release()
    else afterMicrotasks(this.release.bind(this))
  }

  beginStep(): void {
    this.steps++
    this.hold()
  }

  /** Like `endWork`. With `isLast`, the framework is known to call nothing more. */
  endStep(isLast: boolean): void {
    if (!isLast && this.over && !this.closed) afterMicrotasks(this.endStep.bind(this, true))
    else {
      this.steps--
      this.release()
    }
  }

  override waitUntil(work: PromiseLike<unknown>): void {
    this.rare ??= {}
    this.rare.background = true
    super.waitUntil(work)
  }

  stopWaitingFor(step: Step): void {
    this.rare?.overtime?.remove(step)
  }

  override hold(): void {
    super.hold()
    this.rare?.overtime?.review()
  }

  override release(): void {
    super.release()
    if (!this.rare) return
    this.rare.overtime?.review()
    // A rollback that was put off for a handler must not wait for background work, which may need its locks.
    const putOff = this.failure && this.phase >= SENDING && !this.closed && !this.commit?.running
    if (!putOff || !this.onlyBackgroundLeft || !this.willCommit) return
    this.commit ??= new Commit(this)
    this.commit.begin(FAILED)
  }

  threw(error: unknown): void {
    this.rare ??= {}
    this.rare.threw = true
    this.fail(error)
    this.rare.enclosing?.threw(error)
  }

  override close(error?: unknown): Promise<void> {
    if (error !== undefined) this.threw(error)
    return super.close(error)
  }

  answered(): void {
    if (this.phase === WORKING) this.phase = ANSWERED
    this.step?.yieldRequest()
    this.rare?.overtime?.answered()
  }

  // The commit

  override admitEarly(node: Node): void {
    if (!this.commit && this.phase < SENDING) {
      this.commit = new Commit(this)
      if (!this.holdResponse()) this.commit.admits = false
    }
    if (this.commit ? this.commit.admits : this.phase === ABORTED) return
    throw new WireupError(
      'SCOPE_CLOSED',
      `${nameOfEarlyService(node)} closes before the response, and the response has begun.\n  Fix: Use it before responding. In a streamed body or in background work, use scope.unit(…), or a resource without close: 'before-response'.`,
    )
  }

  override keep(resource: Resource): void {
    super.keep(resource)
    this.rare?.overtime?.review()
    // Its factory was still running when the response went out. It will be closed, but must not be used.
    if (this.closesEarly(resource.node)) this.admitEarly(resource.node)
  }

  beforeResponse(status: number): Promise<void> | undefined {
    return this.beginCommit(status)?.toPromise()
  }

  /** Gives the commit if the response has to wait for it. */
  beginCommit(status: number): Commit | undefined {
    // If the client has left, there is no response to wait for: the resources close with the scope.
    if (this.phase > SENDING) return undefined
    if (this.phase < SENDING) {
      this.phase = SENDING
      this.commit?.begin(status)
      this.step?.yieldRequest()
    }
    return this.commit?.running ? this.commit : undefined
  }

  /** Whether the commit has failed, and its response was withheld. */
  get commitFailed(): boolean {
    return this.commit?.withholds === true
  }

  get willCommit(): boolean {
    return this.resources?.some(this.isEarly, this) === true
  }

  /** Closes the `before-response` resources and their dependents, and keeps the others. */
  closeEarlyResources(closer: Closer): void {
    const resources = this.resources ?? []
    let early = resources
    if (resources.every(this.isEarly, this)) this.resources = undefined
    else {
      early = resources.filter(this.isEarly, this)
      this.resources = resources.filter((resource) => !this.isEarly(resource))
    }
    this.runCleanup(early, closer)
  }

  private isEarly({ node }: Resource): boolean {
    return this.closesEarly(node)
  }

  /** A status of 500 or above is a failure, even if nothing threw. */
  judge(status: number): void {
    if (status < 500 || this.failure) return
    this.fail(new WireupError('REQUEST_FAILED', `The request was answered with status ${status}.`))
  }

  private holdResponse(): boolean {
    const { framework } = this.settings
    if (framework.holdResponse) return framework.holdResponse(this)
    const { nodeResponse } = this
    return !nodeResponse || holdNodeResponse(this, nodeResponse)
  }

  // The end

  upgrade(): Promise<void> | undefined {
    const { nodeResponse } = this
    if (nodeResponse) stopWatching(nodeResponse)
    return this.beforeResponse(SWITCHING_PROTOCOLS)
  }

  complete(status: number): void {
    if (this.over) return
    this.judge(status)
    if (this.commit) this.commit.admits = false
    this.step?.yieldRequest()
    this.phase = COMPLETE
    this.end()
    if (this.closed) return
    // Usually all that is left is a handler's promise, which is about to settle.
    if (this.rare?.overtime || !this.nodeResponse) this.overtime.begin()
    else beginOvertimeSoon(this)
  }

  abort(reason?: unknown): void {
    if (this.over) return
    const error =
      reason ?? new WireupError('REQUEST_ABORTED', 'The client left before the response was complete.')
    this.fail(error)
    // Held, so that a listener of the signal can still use the scope.
    this.hold()
    this.overtime.hadAnswer = this.hasAnswer
    this.phase = ABORTED
    this.end()
    this.step?.waitInOvertime()
    if (!this.closed) this.overtime.begin()
    this.controller.abort(error)
    // Node tells the request a tick later than the response, and the framework's hooks for that may inject.
    if (this.nodeResponse) this.endWork()
    else this.release()
  }

  protected override closeResources(): void {
    this.rare?.overtime?.stop()
    // A close by force must still not overtake a commit.
    if (this.commit?.running) this.closeAfter(this.commit.toPromise())
    else super.closeResources()
  }

  private closeAfter(committing: Promise<void>): void {
    const rest = (): void => super.closeResources()
    committing.then(rest, rest)
  }

  // The scope is usually ambient already, and to enter another context costs as much as the cleanups do.
  protected override startCleanup(cleanup: Cleanup): void {
    runIn(this, runCleanup, cleanup)
  }

  protected override whoCalls(background: number): 'work' | 'unsure' | 'outsider' {
    return this.closing && this.isAmbient() ? 'work' : super.whoCalls(background)
  }

  override cleanupsDone(): void {
    if (this.commit) this.commit.failure = this.failure
    super.cleanupsDone()
  }

  protected override done(): void {
    // A timer or a socket may keep the scope itself for long, through the async context.
    this.request = undefined as never
    this.response = undefined
    this.step = undefined
    if (!this.rare?.overtime?.uncounted) super.done()
  }
}

function known(call: Call, entry: Node): Injection {
  return { call, entryIn: () => entry }
}
