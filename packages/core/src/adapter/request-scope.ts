import { WireupError } from '../errors/wireup-error.ts'
import { closeAll } from '../resolvers/cleanup.ts'
import type { Failure, Resource } from '../resolvers/resource.ts'
import { SCOPE } from '../scopes/ambient.ts'
import { BaseScope } from '../scopes/base-scope.ts'
import { deliver } from '../scopes/deliver.ts'
import type { ErrorHandler, ScopeOwner } from '../scopes/types.ts'
import type { HttpRequest } from './http-request.ts'
import type { Adapter, RequestScope } from './types.ts'

/** What all the requests of one app have in common. */
export interface RequestSettings {
  readonly adapter: Adapter<object>
  readonly onError: ErrorHandler | undefined
  readonly gracePeriod: number
}

const WORKING = 0
/** It uses a `before-response` resource, so the adapter will hold its response back. */
const HOLDING = 1
const RESPONDING = 2
const OVER = 3

/** Microtasks enough for an error to pass through the promises that lie between a handler and its adapter. */
const SETTLING_TURNS = 16

/** The rules of a request, in one place for every adapter. `RequestScope`, in types.ts, documents them. */
export class LiveRequestScope extends BaseScope implements RequestScope {
  declare readonly settings: RequestSettings
  /** Dropped once the scope has closed, because a timer or socket may keep the scope itself for long. */
  declare request: object | undefined
  declare private phase: number
  /** Whether a `before-response` resource may still be used. */
  declare private beforeCommit: boolean
  declare private committing: Promise<void> | undefined
  /** Set if the scope closed under a handler that has yet to respond: whether its write was lost. */
  declare private cutShort: Promise<Failure | undefined> | undefined
  declare private onCleanupsDone: ((failure: Failure | undefined) => void) | undefined
  declare private graceTimer: ReturnType<typeof setTimeout> | undefined

  constructor(owner: ScopeOwner, settings: RequestSettings, request: object) {
    super(owner)
    this.settings = settings
    this.request = request
    this.phase = WORKING
    this.beforeCommit = true
    this.committing = undefined
    this.cutShort = undefined
    this.graceTimer = undefined
    this.attach(request)
  }

  attach(carrier: object): void {
    ;(carrier as { [SCOPE]?: BaseScope })[SCOPE] = this
  }

  describeRequest(): HttpRequest | undefined {
    return this.request && this.settings.adapter.describe(this.request)
  }

  track<T>(result: T): T {
    if (result instanceof Promise) {
      this.hold()
      result.then(
        () => this.handOver(),
        (error: unknown) => {
          this.fail(error)
          this.handOver()
        },
      )
    }
    return result
  }

  override admitEarly(name: string): void {
    if (this.beforeCommit && this.phase === WORKING) {
      this.phase = HOLDING
      this.beforeCommit = this.settings.adapter.holdResponse?.(this.request as object, this) ?? true
    }
    if (this.beforeCommit) return
    throw new WireupError(
      'SCOPE_CLOSED',
      `${name} closes before the response, and the response has begun.\n  Fix: Use it before responding. A streamed body or background work needs a resource without close: 'before-response', or a scope of its own.`,
    )
  }

  override keep(resource: Resource): void {
    super.keep(resource)
    // Its factory was still running when the response went out. It will be closed, but must not be used.
    if (this.closesEarly(resource.node)) this.admitEarly(resource.node.recipe.name)
  }

  beforeResponse(status: number): Promise<void> | undefined {
    // If the client has left, there is no response to wait for: the resources close with the scope.
    if (this.phase >= RESPONDING) return this.phase === RESPONDING ? this.committing : undefined
    this.phase = RESPONDING
    if (this.cutShort) {
      this.committing = this.cutShort.then((failure) => {
        if (failure && status < 400) throw commitFailed(failure.error)
      })
      return this.committing
    }
    if (!this.resources?.some(({ node }) => this.closesEarly(node))) {
      this.beforeCommit = false
      return undefined
    }
    this.hold()
    this.committing = this.commit(status).finally(() => {
      this.committing = undefined
      this.release()
    })
    return this.committing
  }

  complete(status: number): void {
    if (this.phase === OVER) return
    this.judge(status)
    this.beforeCommit = false
    this.finishResponse()
  }

  abort(reason?: unknown): void {
    if (this.phase === OVER) return
    const error =
      reason ?? new WireupError('REQUEST_ABORTED', 'The client left before the response was complete.')
    this.fail(error)
    // Held, so that a listener of the signal can still use the scope.
    this.hold()
    this.finishResponse()
    this.controller.abort(error)
    this.release()
  }

  override report(error: unknown, service?: string): void {
    const { request } = this
    const { adapter, onError = this.owner.onError } = this.settings
    const log = request && adapter.log && ((): void => adapter.log?.(request, error, service))
    deliver(onError ?? log, error, service)
  }

  protected override closeResources(): void {
    clearTimeout(this.graceTimer)
    // A close by force must still not overtake a commit.
    const rest = (): void => super.closeResources()
    if (this.committing) return void this.committing.then(rest, rest)
    if (this.phase === HOLDING && this.resources) {
      this.cutShort = new Promise((resolve) => {
        this.onCleanupsDone = resolve
      })
    }
    rest()
  }

  override cleanupsDone(): void {
    this.onCleanupsDone?.(this.failure)
    super.cleanupsDone()
  }

  protected override done(): void {
    clearTimeout(this.graceTimer)
    this.request = undefined
    super.done()
  }

  /** If this is what would close the scope, the framework first gets to call its next handler, which holds it. */
  private handOver(): void {
    if (this.phase === OVER) queueMicrotask(() => this.release())
    else this.release()
  }

  private judge(status: number): void {
    if (status < 500 || this.failure) return
    this.fail(new WireupError('REQUEST_FAILED', `The request was answered with status ${status}.`))
  }

  private async commit(status: number): Promise<void> {
    // An error that came first may have been turned into a redirect, but never into a success.
    const claimsSuccess = status < (this.failure ? 300 : 400)
    // Lets a handler that responds and then throws be seen to.
    await undefined
    for (let turn = 0; turn < SETTLING_TURNS && this.holds > 1 && !this.failure; turn++) await undefined
    this.judge(status)
    if (this.failure && this.holds > 1) await new Promise((resolve) => setTimeout(resolve))
    let failure = this.failure
    // A failure may come from elsewhere, such as a timeout, while the handler is still using its transaction.
    // Nothing will be committed, so the rollback can wait for it.
    if (!this.closed && !(failure && this.holds > 1)) {
      this.beforeCommit = false
      const resources = this.resources ?? []
      const closesEarly = ({ node }: Resource): boolean => this.closesEarly(node)
      this.resources = resources.filter((resource) => !closesEarly(resource))
      const failedBefore = failure !== undefined
      const closer = {
        failure,
        cleanupFailed: (error: unknown, { node }: Resource): void => {
          if (closer.failure) this.report(error, node.recipe.name)
          closer.failure ??= { error }
          this.fail(error)
        },
      }
      await this.run(() => closeAll(resources.filter(closesEarly), closer))
      failure = closer.failure
      if (failure && !failedBefore) throw commitFailed(failure.error)
    }
    if (failure && claimsSuccess) throw commitFailed(failure.error)
  }

  private finishResponse(): void {
    this.phase = OVER
    this.end()
    if (this.closed) return
    this.graceTimer = setTimeout(() => this.expire(), this.settings.gracePeriod)
    this.graceTimer.unref?.()
  }

  private expire(): void {
    const { method, url } = this.describeRequest() ?? {}
    // The query is left out, as it may hold a secret.
    const error = new WireupError(
      'GRACE_PERIOD_EXPIRED',
      `${method} ${url?.split('?')[0]} still had work running ${this.settings.gracePeriod} ms after its response was over, and its scope is closing anyway.\n  Fix: Stop the work when scope.signal aborts, or raise \`gracePeriod\`.`,
    )
    this.report(error)
    this.force(error)
  }
}

function commitFailed(cause: unknown): WireupError {
  return new WireupError(
    'COMMIT_FAILED',
    "The request's work was not committed, so its response was withheld.",
    { cause },
  )
}
