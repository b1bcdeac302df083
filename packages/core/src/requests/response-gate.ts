import type { Failure } from '../resolvers/contract.ts'
import type { CommitWatcher } from '../scopes/commit.ts'
import { commitFailed } from '../scopes/scope-errors.ts'
import { afterMicrotasks } from '../scopes/waits.ts'
import type { LiveRequest, ResponseListener, WaitingResponse } from './contract.ts'
import type { Limited } from './deadlines.ts'
import { commitTookTooLong } from './request-errors.ts'

/**
 * Keeps a response waiting for its request's commit, and then says whether it may be sent. It is made when the request
 * first asks for a `before-response` resource.
 */
export class ResponseGate implements WaitingResponse, CommitWatcher, Limited {
  /** Whether such a resource may still be asked for. */
  admits = true
  waiting = false
  /** Whether the response must be replaced by a 500. */
  withheld = false
  /** Set once the client has left a connection, so that nobody could be misled by the response. */
  unheard = false
  listIndex = -1
  endsAt = 0
  declare private readonly scope: LiveRequest
  private status = 0
  /** The lowest status that doesn't claim a success. */
  private firstHonestStatus = 400
  /** Whether user code had called `fail` when it made the response, or did so right after. */
  private foreseen: boolean | undefined = undefined
  private listener: ResponseListener | undefined = undefined
  private timer: ReturnType<typeof setTimeout> | undefined = undefined

  constructor(scope: LiveRequest) {
    this.scope = scope
  }

  /** The response is ready. If this is `waiting` afterwards, so must the response. */
  begin(status: number): void {
    const { scope } = this
    const { commit, verdict, holds } = scope.life
    if (this.status !== 0 || this.unheard) return
    this.status = status
    if (!commit?.hasResources && !verdict?.unfinishedCalls) {
      this.admits = false
      return
    }
    // An error that came first may have been turned into a redirect, but never into a success.
    if (verdict?.cause === 'thrown') this.firstHonestStatus = 300
    this.waiting = true
    scope.hold()
    // A handler may throw right after it responds. Wait for that, so that we roll back.
    if (holds > 0) afterMicrotasks(this.commitIfFinished.bind(this))
    else this.commitIfFinished()
    if (!this.waiting) return
    const { commitDeadlines } = scope.settings
    // A Worker's requests can't share a timer.
    if (scope.nodeResponse) commitDeadlines.add(this)
    else this.timer = setTimeout(this.giveUp.bind(this), commitDeadlines.milliseconds)
  }

  listen(listener: ResponseListener): void {
    this.listener = this.listener ? both(this.listener, listener) : listener
  }

  commitEnded(): void {
    const { commit } = this.scope.life
    this.answer(commit?.rolledBackBy, commit?.broke === true)
  }

  private commitIfFinished(): void {
    const { life, exchange } = this.scope
    if (!this.waiting) return
    // The scope has closed under a handler that had yet to respond, as it does when a shutdown times out.
    if (life.closed || (life.commit && life.commit.stage !== 'open')) {
      if (life.cleaning) this.scope.whenClosed().then(this.commitEnded.bind(this))
      else this.commitEnded()
      return
    }
    exchange.judge(this.status)
    const { verdict } = life
    this.foreseen ??= verdict?.failure !== undefined
    if (verdict?.failure) {
      // Nothing will be committed, so the rollback can wait for a handler that still uses its transaction.
      if (life.holds > 1 && !exchange.onlyBackgroundLeft) return void this.answer(verdict.failure, false)
    } else if (verdict?.unfinishedCalls && !exchange.responderIsUnknown) {
      return void verdict.whenReached(() => afterMicrotasks(this.commitIfFinished.bind(this)))
    }
    this.admits = false
    life.needCommit().run(this)
  }

  /** A commit that is running goes on: its connection must not go back to the pool under it. */
  giveUp(): void {
    const { scope } = this
    const { commit } = scope.life
    const error = commitTookTooLong(scope)
    scope.report(error)
    scope.life.fail(error, 'imposed')
    this.answer(commit?.rolledBackBy ?? { error }, commit?.stage === 'running' && !commit.rolledBackBy)
  }

  /** With `isInDoubt`, the commit itself went wrong. Then no response stands, whatever its status. */
  private answer(failure: Failure | undefined, isInDoubt: boolean): void {
    if (!this.waiting) return
    const isAsked = this.foreseen && this.scope.life.verdict?.cause === 'asked'
    const misleads = failure && this.status < this.firstHonestStatus && !isAsked && !this.unheard
    this.withheld = isInDoubt || misleads === true
    // The call that began the commit has yet to return, and its response may have yet to end.
    if (this.withheld && !this.listener) Promise.resolve().then(() => this.open(failure, isInDoubt))
    else this.open(failure, isInDoubt)
  }

  private open(failure: Failure | undefined, isInDoubt: boolean): void {
    const { listener } = this
    if (!this.waiting) return
    const error = this.withheld && commitFailed('response', failure?.error, isInDoubt)
    this.waiting = false
    this.listener = undefined
    if (this.timer) clearTimeout(this.timer)
    else this.scope.settings.commitDeadlines.delete(this)
    try {
      if (error) listener?.withhold(error)
      else listener?.release()
    } finally {
      this.scope.release()
    }
  }
}

function both(first: ResponseListener, second: ResponseListener): ResponseListener {
  return {
    release(): void {
      first.release()
      second.release()
    },
    withhold(error: unknown): void {
      first.withhold(error)
      second.withhold(error)
    },
  }
}
