import { WireupError } from '../errors/wireup-error.ts'
import type { Closer } from '../resolvers/cleanup.ts'
import type { Failure, Resource } from '../resolvers/resource.ts'
import type { LiveRequestScope } from './request-scope.ts'
import { afterMicrotasks } from './waits.ts'

/** Closes a request's `before-response` resources, and decides whether its response may then be sent. */
export class Commit implements Closer {
  /** Whether such a resource may still be used. */
  admits = true
  /** What the resources are told. It is fixed when they begin to close, unless one of them fails. */
  failure: Failure | undefined = undefined
  /** Settles when the response may be sent, or must be withheld. */
  pending: Promise<void> | undefined = undefined
  private readonly scope: LiveRequestScope
  private status = 0
  private claimsSuccess = false
  private withholds = false
  private resolve: (() => void) | undefined = undefined
  private reject: ((error: unknown) => void) | undefined = undefined

  constructor(scope: LiveRequestScope) {
    this.scope = scope
  }

  begin(status: number): Promise<void> | undefined {
    const { scope } = this
    if (scope.closed) return this.checkLostWrite(status)
    if (!scope.hasEarlyResources) {
      this.admits = false
      return undefined
    }
    this.status = status
    // An error that came first may have been turned into a redirect, but never into a success.
    this.claimsSuccess = status < (scope.hasThrown ? 300 : 400)
    const pending = new Promise<void>((resolve, reject) => {
      this.resolve = resolve
      this.reject = reject
    })
    this.pending = pending
    const atWork = scope.work > 0
    scope.hold()
    // A handler may throw right after it responds. Wait for that, so that we roll back.
    if (atWork) afterMicrotasks(this.close.bind(this))
    else this.close()
    return pending
  }

  cleanupFailed(error: unknown, { node }: Resource): void {
    if (this.failure) this.scope.report(error, node.recipe.name)
    else this.withholds = true
    this.failure ??= { error }
    this.scope.fail(error)
  }

  cleanupsDone(): void {
    this.pending = undefined
    if (this.withholds) this.reject?.(commitFailed(this.failure?.error))
    else this.resolve?.()
    this.scope.release()
  }

  private close(): void {
    const { scope } = this
    scope.judge(this.status)
    this.failure = scope.failure
    this.withholds = this.failure !== undefined && this.claimsSuccess && (scope.hasThrown || scope.closed)
    // A failure may come from elsewhere, such as a timeout, while the handler is still using its transaction.
    // Nothing will be committed, so the rollback can wait until the scope closes.
    if (scope.closed || (this.failure && scope.work > 1)) {
      this.cleanupsDone()
      return
    }
    this.admits = false
    scope.closeEarlyResources(this)
  }

  /** The scope has closed under a handler that had yet to respond, as it does when a shutdown times out. */
  private async checkLostWrite(status: number): Promise<void> {
    await this.scope.whenClosed()
    if (this.failure && status < 400) throw commitFailed(this.failure.error)
  }
}

function commitFailed(cause: unknown): WireupError {
  return new WireupError(
    'COMMIT_FAILED',
    "The request's work was not committed, so its response was withheld.",
    { cause },
  )
}
