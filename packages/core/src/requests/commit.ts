import { WireupError } from '../errors/wireup-error.ts'
import type { Closer } from '../resolvers/cleanup.ts'
import type { Failure, Resource } from '../resolvers/resource.ts'
import type { LiveRequestScope } from './request-scope.ts'
import { afterMicrotasks } from './waits.ts'

const NOBODY: CommitListener[] = []

/** Whoever holds a response back. */
export interface CommitListener {
  committed(): void
  withhold(error: unknown): void
}

/** Closes a request's `before-response` resources, and decides whether its response may then be sent. */
export class Commit implements Closer {
  /** Whether such a resource may still be used. */
  admits = true
  /** What the resources are told. It is fixed when they begin to close, unless one of them fails. */
  failure: Failure | undefined = undefined
  /** True from `begin` until the response may be sent, or must be withheld. */
  running = false
  /** Whether the response must be replaced by a 500. */
  withholds = false
  private readonly scope: LiveRequestScope
  private status = 0
  private claimsSuccess = false
  private listeners: CommitListener[] | undefined = undefined

  constructor(scope: LiveRequestScope) {
    this.scope = scope
  }

  /** If it is still `running` afterwards, the response has to wait. */
  begin(status: number): void {
    const { scope } = this
    if (!scope.closed && !scope.willCommit) {
      this.admits = false
      return
    }
    const atWork = scope.work > 0
    this.running = true
    this.status = status
    // An error that came first may have been turned into a redirect, but never into a success.
    this.claimsSuccess = status < (scope.hasThrown ? 300 : 400)
    scope.hold()
    if (scope.closed) this.checkLostWrite()
    // A handler may throw right after it responds. Wait for that, so that we roll back.
    else if (atWork) afterMicrotasks(this.close.bind(this))
    else this.close()
  }

  listen(listener: CommitListener): void {
    this.listeners = this.listeners ? [...this.listeners, listener] : [listener]
  }

  toPromise(): Promise<void> {
    return new Promise((committed, withhold) => this.listen({ committed, withhold }))
  }

  cleanupFailed(error: unknown, { node }: Resource): void {
    if (this.failure) this.scope.report(error, node.recipe.name)
    else this.withholds = true
    this.failure ??= { error }
    this.scope.fail(error)
  }

  cleanupsDone(): void {
    // The call that began the commit has yet to return, and its response may have yet to end.
    if (this.withholds && !this.listeners) Promise.resolve().then(() => this.finish())
    else this.finish()
  }

  private finish(): void {
    const error = this.withholds && commitFailed(this.failure?.error)
    const { listeners = NOBODY } = this
    this.listeners = undefined
    this.running = false
    try {
      for (const listener of listeners) {
        if (error) listener.withhold(error)
        else listener.committed()
      }
    } finally {
      this.scope.release()
    }
  }

  private close(): void {
    const { scope } = this
    scope.judge(this.status)
    this.failure = scope.failure
    this.withholds ||= this.failure !== undefined && this.claimsSuccess && (scope.hasThrown || scope.closed)
    // A failure may come from elsewhere, such as a timeout, while the handler is still using its transaction.
    // Nothing will be committed, so the rollback can wait for it.
    if (scope.closed || (this.failure && scope.work > 1 && !scope.onlyBackgroundLeft)) {
      this.cleanupsDone()
      return
    }
    this.admits = false
    scope.closeEarlyResources(this)
  }

  /** The scope has closed under a handler that had yet to respond, as it does when a shutdown times out. */
  private async checkLostWrite(): Promise<void> {
    await this.scope.whenClosed()
    this.withholds = this.failure !== undefined && this.status < 400
    this.finish()
  }
}

function commitFailed(cause: unknown): WireupError {
  return new WireupError(
    'COMMIT_FAILED',
    "The request's work was not committed, so its response was withheld.",
    { cause },
  )
}
