import type { Node } from '../graph/node.ts'
import { controllerOf } from '../scopes/base-scope.ts'
import { afterMicrotasks } from '../scopes/waits.ts'
import type { LiveExchange, LiveRequest, LiveStep } from './contract.ts'
import { holdNodeResponse } from './node/held-response.ts'
import { beginOvertimeSoon, Overtime } from './overtime.ts'
import { clientLeft, failedByStatus, overtaken, responseHasBegun } from './request-errors.ts'
import { findResponder, REQUEST_TIMEOUT, type Responder, warnIfGuessed } from './responder.ts'
import { ResponseGate } from './response-gate.ts'

const WORKING = 0
/** User code has handed its response to the framework. */
const ANSWERED = 1
/** The response is about to be sent, or is being sent. */
const SENDING = 2
const COMPLETE = 3
const ABORTED = 4

/** How far one request has got. `LiveExchange` documents it. */
export class Exchange implements LiveExchange {
  // Declared and then assigned, so that each field is written once.
  declare step: LiveStep | undefined
  declare responders: number
  /** That of another container, whose app the request has gone into. */
  declare nested: Exchange | undefined
  /** How many steps are at work, those that don't respond included. */
  declare private steps: number
  declare private readonly scope: LiveRequest
  declare private phase: number
  /** Who answered while `step` had the request. */
  declare private responder: Responder
  declare private gate: ResponseGate | undefined
  declare private madeOvertime: Overtime | undefined

  constructor(scope: LiveRequest) {
    this.scope = scope
    this.phase = WORKING
    this.step = undefined
    this.steps = 0
    this.responders = 0
    this.nested = undefined
    this.responder = 'step'
    this.gate = undefined
    this.madeOvertime = undefined
  }

  get over(): boolean {
    return this.phase >= COMPLETE
  }

  get aborted(): boolean {
    return this.phase === ABORTED
  }

  get hasAnswer(): boolean {
    return this.phase !== WORKING && (this.phase !== ABORTED || this.overtime.hadAnswer)
  }

  get onlyBackgroundLeft(): boolean {
    const { extras, life } = this.scope
    return (
      !this.isAtWork && !life.verdict?.unfinishedCalls && Boolean(extras?.background || extras?.units?.size)
    )
  }

  get responderIsUnknown(): boolean {
    return this.responder === 'unknown' && this.step?.awaiting === true
  }

  get responseWaits(): boolean {
    return this.gate?.waiting === true
  }

  get withheld(): boolean {
    return this.gate?.withheld === true
  }

  get overtime(): Overtime {
    this.madeOvertime ??= new Overtime(this.scope)
    return this.madeOvertime
  }

  /** Whether its container counts the scope among those that a shutdown waits for. */
  get isCounted(): boolean {
    return !this.madeOvertime?.uncounted
  }

  beginStep(step: LiveStep): void {
    this.steps++
    this.scope.hold()
    if (!step.responds) return
    this.responders++
    this.step?.finishUnlessOvertaken()
    this.step = step
    this.responder = 'step'
  }

  endStep(step: LiveStep, isLast: boolean): void {
    if (step.responds) this.responders--
    if (isLast || !this.over || this.scope.closed) this.releaseStep()
    else afterMicrotasks(this.releaseStep.bind(this))
  }

  forgetStep(step: LiveStep): void {
    this.madeOvertime?.remove(step)
  }

  /** Releases a hold. If that may close the scope, the framework first gets to call its next function. */
  endWork(): void {
    const { scope } = this
    if (!this.over || scope.closed) scope.release()
    else afterMicrotasks(scope.release.bind(scope))
  }

  /** The scope's work, resources or callbacks have changed. */
  review(): void {
    this.madeOvertime?.review()
    if (this.phase >= SENDING && this.gate?.waiting !== true && this.scope.life.commit) this.reviewCommit()
  }

  /** The response has begun without the commit. */
  private reviewCommit(): void {
    const { commit, closed, failure } = this.scope.life
    if (commit?.stage !== 'open' || this.isAtWork || closed) return
    // With nothing to commit, the request has succeeded by now. And a rollback that was put off for a handler must
    // not wait for background work, which may need its locks.
    if (commit.hasResources ? failure && this.onlyBackgroundLeft : !failure) commit.run()
  }

  /** Something asks for a `before-response` resource, or a dependent of one. Throws if it is too late. */
  admit(node: Node): void {
    const { scope } = this
    const gate = this.gate ?? this.makeGate()
    if (!gate?.admits || (scope.life.commit?.stage ?? 'open') !== 'open') throw responseHasBegun(node)
  }

  /** With nothing to commit, the response is not delayed. But a timeout's must still drop the callbacks. */
  watchResponder(): void {
    if (!this.gate) this.makeGate()
  }

  answered(): void {
    if (this.phase < SENDING) this.noteResponder(undefined)
    if (this.phase === WORKING) this.phase = ANSWERED
    this.step?.finishUnlessOvertaken()
    this.madeOvertime?.answered()
  }

  expectCallback(): void {
    const isOwn = findResponder(this.scope, this.step, 0) === 'step'
    if (isOwn && this.phase === WORKING) this.responder = 'callback'
    this.nested?.expectCallback()
  }

  beginCommit(status: number): ResponseGate | undefined {
    const { gate, phase } = this
    if (phase < SENDING) {
      this.noteResponder(status)
      this.phase = SENDING
      gate?.begin(status)
      this.step?.finishUnlessOvertaken()
      if (!gate?.waiting) this.judgeWithoutCommit(status)
      this.review()
    } else if (phase === ABORTED) gate?.begin(status)
    return gate?.waiting && !gate.unheard && phase !== COMPLETE ? gate : undefined
  }

  judge(status: number): void {
    const { life } = this.scope
    if (this.isOvertaken) life.fail(overtaken(status), 'imposed')
    else if (status >= 500 && !life.failure) life.fail(failedByStatus(status), 'asked')
  }

  complete(status: number): void {
    if (this.over) return
    const { scope, gate, step } = this
    // Nothing has shown who responded, and the async context is gone by now.
    if (status === REQUEST_TIMEOUT && step?.hasRequest) this.responder = 'other'
    this.judge(status)
    if (gate) gate.admits = false
    step?.finishUnlessOvertaken()
    this.phase = COMPLETE
    scope.life.end()
    if (scope.closed) return
    this.review()
    // Usually all that is left is a handler's promise, which is about to settle.
    if (this.madeOvertime || !scope.nodeResponse) this.overtime.begin()
    else beginOvertimeSoon(scope)
  }

  abort(reason: unknown): void {
    if (this.over) return
    const { scope } = this
    const error = reason ?? clientLeft()
    const onNode = scope.nodeResponse !== undefined
    scope.life.fail(error, 'aborted')
    if (this.gate) this.gate.unheard = onNode
    // Held, so that a listener of the signal can still use the scope.
    scope.hold()
    this.overtime.hadAnswer = this.hasAnswer
    this.phase = ABORTED
    scope.life.end()
    this.step?.waitInOvertime()
    this.overtime.begin()
    controllerOf(scope).abort(error)
    // Node tells the request a tick later than the response, and the framework's hooks for that may inject.
    if (onNode) this.endWork()
    else scope.release()
  }

  /** The scope is closing. */
  stopTimer(): void {
    this.madeOvertime?.stop()
  }

  /** A wrapper may have ended its step, and left the function inside it running. */
  private get isAtWork(): boolean {
    return this.steps > 0 || this.step?.awaiting === true
  }

  private get isOvertaken(): boolean {
    return (this.responder === 'other' && this.step?.awaiting === true) || this.nested?.isOvertaken === true
  }

  private judgeWithoutCommit(status: number): void {
    // As before a commit, a step that only seems to be overtaken gets the time to settle.
    if (this.isOvertaken && status < 500) afterMicrotasks(this.judge.bind(this, status))
    else this.judge(status)
  }

  private releaseStep(): void {
    this.steps--
    this.scope.release()
  }

  /** Only a request that asks for a `before-response` resource pays for holding its response back. */
  private makeGate(): ResponseGate | undefined {
    if (this.phase === SENDING || this.phase === COMPLETE) return undefined
    const { scope } = this
    const { settings, nodeResponse } = scope
    const { framework } = settings
    const gate = new ResponseGate(scope)
    this.gate = gate
    settings.hasCommits = true
    if (this.aborted) gate.unheard = nodeResponse !== undefined
    else if (framework.holdResponse) gate.admits = framework.holdResponse(scope)
    else if (nodeResponse) gate.admits = holdNodeResponse(scope, nodeResponse)
    return gate
  }

  private noteResponder(status: number | undefined): void {
    const { scope } = this
    const { commit, verdict } = scope.life
    if (!this.gate && !commit) return
    // The handler may be an inner container's, though the transaction is this one's.
    for (let each: Exchange | undefined = this; each; each = each.nested) {
      if (each.step?.hasRequest || verdict?.unfinishedCalls)
        each.checkResponder(status ?? scope.nodeResponse?.statusCode ?? 0)
    }
  }

  private checkResponder(status: number): void {
    const { scope, step } = this
    const responder = findResponder(scope, step, status, this.responder)
    if (!step?.hasRequest) return
    if (responder !== 'step') warnIfGuessed(scope, step, status, this.responder)
    this.responder = responder
    // A step that has given a promise may be about to settle it, so it is judged later.
    if (responder === 'other' && !step.awaiting) scope.life.fail(overtaken(status), 'imposed')
  }
}
