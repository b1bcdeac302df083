import type { Node } from '../graph/node.ts'
import { isAsync } from '../providers/recipe.ts'
import { type Cleanup, runCleanup } from '../resolvers/cleanup.ts'
import type { Resource } from '../resolvers/contract.ts'
import { runIn, SCOPE } from '../scopes/ambient.ts'
import { BaseScope, forgetValues } from '../scopes/base-scope.ts'
import { asCall, invokeInScope } from '../scopes/call.ts'
import { delayCommitForRunningCall } from '../scopes/call-context.ts'
import { closeScope, whyForced } from '../scopes/close.ts'
import type { Call, LiveScope, ScopeOwner } from '../scopes/contract.ts'
import { deliver } from '../scopes/deliver.ts'
import type { Scope } from '../scopes/types.ts'
import type { LiveRequest, RequestSettings } from './contract.ts'
import { Exchange } from './exchange.ts'
import type { HttpRequest } from './http-request.ts'
import type { AnyResponse } from './node/types.ts'
import { FINISHED, stopWatching } from './node/watch-response.ts'
import { newStep } from './steps/new-step.ts'
import type { Step } from './steps/step.ts'
import { callThroughWrapper } from './steps/wrapped-call.ts'
import type { Role } from './types.ts'

const SWITCHING_PROTOCOLS = 101
const HELPER: Role = { style: 'promise', phase: 'sending' }

/** A scope with a request. It hands what an adapter tells it to its `Exchange`. `RequestTracker` documents it. */
export class LiveRequestScope extends BaseScope implements LiveRequest {
  declare readonly settings: RequestSettings
  declare readonly exchange: Exchange
  declare request: object
  declare response: unknown
  declare [FINISHED]: boolean

  constructor(owner: ScopeOwner, settings: RequestSettings, request: object, response: unknown) {
    super(owner)
    this.settings = settings
    this.exchange = new Exchange(this)
    this.request = request
    this.response = response
    this[FINISHED] = false
    this.attach(request)
  }

  get nodeResponse(): AnyResponse | undefined {
    return this.request && this.settings.framework.nodeResponse?.(this.response)
  }

  get callback(): ((error?: unknown) => void) | undefined {
    return this.exchange.step?.callback
  }

  override get mayCommit(): boolean {
    return this.settings.hasCommits
  }

  // The response may be waiting in the scope of another container.
  override get commitIsDue(): boolean {
    return this.exchange.responseWaits || this.life.verdict?.isAwaited === true
  }

  attach(carrier: object): void {
    ;(carrier as { [SCOPE]?: LiveScope })[SCOPE] = this
  }

  /** The request came through the app of another container. That scope outlasts this one, and they share a verdict. */
  nestIn(enclosing: LiveRequestScope): void {
    enclosing.exchange.nested = this.exchange
    this.settings.hasCommits ||= enclosing.settings.hasCommits
    const verdict = enclosing.life.needVerdict()
    this.life.verdict = verdict
    verdict.sharedBy = [...(verdict.sharedBy ?? [enclosing.life]), this.life]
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

  override call<T>(fn: () => T): T {
    const start = (): unknown => newStep(this, HELPER, 0).start(fn, undefined, undefined, [])
    if (!this.mayCommit) return start() as T
    const result = asCall(this, start)
    // The step has dealt with the error, so the caller may ignore the promise.
    if (result instanceof Promise) result.catch(() => {})
    return result as T
  }

  track<T>(result: T): T {
    if (result instanceof Promise) newStep(this, HELPER, 0).start(() => result, undefined, undefined, [])
    return result
  }

  isCalledWith(args: readonly unknown[]): boolean {
    return this.exchange.step?.isCalledWith(args) === true
  }

  override invoke(entry: Node, call: Call, self: unknown, args: unknown[], now: boolean): unknown {
    // A class handler only finds its method, which comes here in turn if it injects anything.
    if (call.handler || !this.request) return invokeInScope(this, entry, call, self, args, now)
    const role = this.settings.framework.roleOf?.(this, args.slice(0, call.own), isAsync(call.target))
    if (role)
      return newStep(this, role, call.own).start(call.target, { call, entryIn: () => entry }, self, args)
    if (!this.isCalledWith(args)) return super.invoke(entry, call, self, args, now)
    const invoke = (watched: Call): unknown => invokeInScope(this, entry, watched, self, args, now)
    return callThroughWrapper(this.exchange.step as Step, call, args, invoke)
  }

  override hold(): void {
    super.hold()
    this.exchange.review()
  }

  override release(): void {
    super.release()
    this.exchange.review()
  }

  override keep(resource: Resource): void {
    super.keep(resource)
    this.exchange.review()
    // Its factory was still running when the response went out. It will be closed, but must not be used.
    if (this.closesBeforeResponse(resource.node)) this.exchange.admit(resource.node)
  }

  override assertBeforeCommit(node: Node): void {
    this.exchange.admit(node)
    delayCommitForRunningCall(this)
  }

  override afterCommit(callback: (unit: Scope) => unknown): void {
    super.afterCommit(callback)
    if (this.life.commit) this.exchange.watchResponder()
    this.exchange.review()
  }

  // The response

  answered(): void {
    this.exchange.answered()
  }

  beforeResponse(status: number): Promise<void> | undefined {
    const waiting = this.exchange.beginCommit(status)
    return waiting && new Promise((release, withhold) => waiting.listen({ release, withhold }))
  }

  upgrade(): Promise<void> | undefined {
    const { nodeResponse } = this
    if (nodeResponse) stopWatching(nodeResponse)
    return this.beforeResponse(SWITCHING_PROTOCOLS)
  }

  complete(status: number): void {
    this.exchange.complete(status)
  }

  abort(reason?: unknown): void {
    this.exchange.abort(reason)
  }

  // Closing

  override close(error?: unknown): Promise<void> {
    if (error !== undefined) this.threw(error)
    return closeScope(this, error, this.life.cleaning && this.isAmbient())
  }

  // The scope is usually ambient already, and to enter another context costs as much as the cleanups do.
  override startCleanup(cleanup: Cleanup): void {
    runIn(this, runCleanup, cleanup)
  }

  override onClosing(): Promise<unknown> | undefined {
    this.exchange.stopTimer()
    return super.onClosing()
  }

  // It is the response that tells of a failed commit, and not `close`.
  override onClosed(): void {
    forgetValues(this)
    this.request = undefined as never
    this.response = undefined
    this.exchange.step = undefined
    this.extras?.waiters?.settle(whyForced(this))
    if (this.exchange.isCounted) this.owner.scopeClosed(this.life.epoch)
  }
}
