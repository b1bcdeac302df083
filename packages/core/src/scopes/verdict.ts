import type { Failure } from '../resolvers/contract.ts'

/**
 * How a failure came about, which says what the answer may still claim:
 * - `'asked'`: user code called `fail`, and words its answer as it sees fit.
 * - `'thrown'`: user code threw. An error handler may answer with a redirect, but not with a success.
 * - `'imposed'`: it came from outside, as a timeout or a close by force does, and user code knows nothing of it.
 * - `'aborted'`: like `'imposed'`, but it doesn't stop a commit that has begun, which would leave half of it done.
 */
export type Cause = 'asked' | 'thrown' | 'imposed' | 'aborted'

/** What the scopes that share a verdict know of each other's commits. */
interface SharedCommit {
  readonly hasResources: boolean
  readonly succeeded: boolean
  onSuccess(callback: () => void): void
}

/**
 * Whether the work of a request, a scope or a unit may be committed. Every failure is told to this one object, and
 * only it is asked. It is made on first use. The scopes of nested containers in one request share theirs.
 */
export class Verdict {
  /** The first failure, which is the one that generators get. */
  failure: Failure | undefined = undefined
  /** The first that stops a commit which has begun. */
  veto: Failure | undefined = undefined
  /** The gravest of the causes so far. */
  cause: Exclude<Cause, 'aborted'> | undefined = undefined
  /** How many calls were handed a `before-response` resource, and have yet to finish. */
  unfinishedCalls = 0
  /** The lifespans that have it, if there are several. */
  sharedBy: { readonly commit: SharedCommit | undefined }[] | undefined = undefined
  private listeners: (() => void)[] | undefined = undefined

  /** Whether something is waiting for it to be reached. */
  get isAwaited(): boolean {
    return this.listeners !== undefined
  }

  fail(error: unknown, cause: Cause): void {
    this.failure ??= { error }
    if (cause !== 'aborted') this.veto ??= this.failure
    if (cause === 'imposed' || cause === 'aborted') this.cause = 'imposed'
    else if (this.cause === undefined || this.cause === 'asked') this.cause = cause
    this.tellListeners()
  }

  callBegins(): void {
    this.unfinishedCalls++
  }

  callEnds(): void {
    if (--this.unfinishedCalls === 0) this.tellListeners()
  }

  /** Calls back when the last call has finished, or at a failure. */
  whenReached(listener: () => void): void {
    this.listeners = [...(this.listeners ?? []), listener]
  }

  whenFailed(listener: () => void): void {
    if (this.failure) listener()
    else this.whenReached(() => this.whenFailed(listener))
  }

  private tellListeners(): void {
    const { listeners } = this
    this.listeners = undefined
    if (listeners) for (const listener of listeners) listener()
  }
}
