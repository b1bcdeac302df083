import type { Node } from '../graph/node.ts'
import { Cleanup, type Closer, closeAll } from '../resolvers/cleanup.ts'
import type { Failure, Resource } from '../resolvers/resource.ts'
import { NO_SLOTS } from '../resolvers/slots.ts'
import { deliver } from './deliver.ts'
import { closedFromInside, scopeClosed, stillWaiting, tooLateToWait } from './scope-errors.ts'
import type { Forceable, ScopeOwner } from './types.ts'

const OPEN = 0
/** Its work is over, but something still holds it. It goes on resolving. */
const ENDING = 1
const CLOSING = 2
const CLOSED = 3

const DONE: Promise<void> = Promise.resolve()

/** Somebody who is waiting for the scope to close. */
interface Waiter {
  readonly resolve: () => void
  readonly reject: (error: unknown) => void
  /** Whether it takes the first error of a cleanup. */
  readonly takesError: boolean
  /** Whether a close by force rejects it. The work was rolled back then, and must not look like a success. */
  readonly expectsSuccess: boolean
  /** It asked from the scope's own async context, so it may be part of the work that it waits for. */
  readonly inside: boolean
  failure: Failure | undefined
}

/** What few scopes need, kept apart so that the others are cheaper to open. */
interface Extras {
  controller?: AbortController
  /** How many of the holds are promises given to `waitUntil`. */
  background?: number
  reminder?: ReturnType<typeof setTimeout>
  forcedBy?: Failure
}

/** The closing half of a scope: what holds it open, and what it has to close. */
export class Lifespan implements Closer, Forceable {
  // Declared and then assigned, so that each field is written once.
  declare readonly owner: ScopeOwner
  declare slots: unknown[]
  declare room: number
  declare failure: Failure | undefined
  declare listIndex: number
  declare readonly epoch: number
  declare protected resources: Resource[] | undefined
  /** How many pieces of work keep it open: builds, injected functions and `waitUntil` promises. */
  declare protected holds: number
  /** The last run of cleanups that was started. */
  declare protected cleanup: Cleanup | undefined
  declare private state: number
  declare private waiters: Waiter[] | undefined
  declare private extras: Extras | undefined

  constructor(owner: ScopeOwner) {
    this.owner = owner
    this.slots = NO_SLOTS
    this.room = 0
    this.failure = undefined
    this.listIndex = -1
    this.epoch = owner.epoch
    this.resources = undefined
    this.holds = 0
    this.cleanup = undefined
    this.state = OPEN
    this.waiters = undefined
    this.extras = undefined
  }

  get closed(): boolean {
    return this.state >= CLOSING
  }

  /** Whether its cleanups are running. */
  get closing(): boolean {
    return this.state === CLOSING
  }

  /** Whether its cleanups are over too. */
  protected get finished(): boolean {
    return this.state === CLOSED
  }

  /** The name of the service whose cleanup is being awaited. */
  get runningCleanup(): string | undefined {
    return this.cleanup?.current?.node.recipe.name
  }

  get signal(): AbortSignal {
    this.register()
    return this.controller.signal
  }

  assertOpen(name: string): void {
    if (this.closed) throw scopeClosed(name)
  }

  /** Keeps the scope from closing until the matching `release`. */
  hold(): void {
    this.holds++
  }

  release(): void {
    if (--this.holds === 0 && this.state === ENDING) this.beginCleanups()
  }

  waitUntil(work: PromiseLike<unknown>): void {
    if (this.closed) throw tooLateToWait()
    this.extras ??= {}
    const { extras } = this
    const settled = (): void => {
      extras.background = (extras.background ?? 0) - 1
      this.release()
    }
    extras.background = (extras.background ?? 0) + 1
    this.hold()
    Promise.resolve(work).then(settled, (error: unknown) => {
      this.report(error)
      settled()
    })
  }

  keep(resource: Resource): void {
    this.register()
    if (this.closed) {
      // Its factory outlasted a forced close, so nobody else will come for it.
      const error = scopeClosed(resource.node.recipe.name)
      closeAll([resource], {
        failure: { error },
        cleanupFailed: (thrown) => this.report(thrown, resource.node.recipe.name),
      })
      throw error
    }
    const { resources } = this
    // Most scopes have one or two, and `push` would make room for sixteen more.
    if (!resources) this.resources = [resource]
    else if (resources.length === 1) this.resources = [resources[0] as Resource, resource]
    else resources.push(resource)
  }

  /** Joins `closableScopes`, now that it has something that a forced close would have to close or abort. */
  protected register(): void {
    if (this.listIndex >= 0 || this.closed) return
    const { forcedBy, closableScopes } = this.owner
    if (forcedBy) this.force(forcedBy.error)
    else this.listIndex = closableScopes.push(this) - 1
  }

  /** Makes this the error that the generators get, unless an earlier one is. */
  fail(error: unknown): void {
    if (this.state !== CLOSED) this.failure ??= { error }
  }

  report(error: unknown, service?: string): void {
    deliver(this.owner.onError, error, service)
  }

  /** Whether a node is a `before-response` resource, or depends on one. */
  closesEarly(node: Node): boolean {
    return node.closesEarly
  }

  cleanupFailed(error: unknown, { node }: Resource): void {
    // A transaction must not commit after something that wrote through it has failed.
    if (this.closesEarly(node)) this.fail(error)
    const caller = this.waiters?.find(({ takesError }) => takesError)
    if (caller && !caller.failure) caller.failure = { error }
    else this.report(error, node.recipe.name)
  }

  close(error?: unknown): Promise<void> {
    if (this.state === OPEN && this.holds === 0 && !this.resources && !this.owner.forcedBy) {
      this.beginCleanups()
      return DONE
    }
    if (error !== undefined) this.fail(error)
    if (this.owner.forcedBy) this.register()
    const background = this.extras?.background ?? 0
    const caller = this.holds > 0 || this.closing ? this.whoCalls(background) : 'outsider'
    // Once somebody else has ended the scope, whatever still runs in it is work that it waits for.
    const endedByOthers = this.state === ENDING && !this.waiters?.some(({ inside }) => inside)
    if (caller === 'work' || (caller === 'unsure' && endedByOthers)) {
      this.end()
      return handled(Promise.reject(closedFromInside()))
    }
    if (this.holds > 0 && this.waitsForCalls()) this.remindLater()
    const closed = this.wait(true, error === undefined, caller === 'unsure')
    this.end(caller === 'unsure')
    return caller === 'unsure' ? handled(closed) : closed
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  /** With `rejecting`, the first cleanup error rejects the promise. All others go to `onError`. */
  closeAndWait(rejecting: boolean): Promise<void> {
    const closed = this.wait(rejecting, false, false)
    this.end()
    return closed
  }

  whenClosed(): Promise<void> {
    return this.wait(false, false, false)
  }

  force(reason: unknown): Promise<void> {
    if (!this.closed) {
      this.failByForce(reason)
      this.controller.abort(reason)
      // A listener of the signal may have released the last hold.
      if (!this.closed) this.beginCleanups()
    }
    return this.closeAndWait(false)
  }

  /** Stops waiting for the cleanup that is running. The rest close as after a failure. */
  skipCleanup(reason: unknown): void {
    if (!this.cleanup?.current) return
    this.failByForce(reason)
    this.cleanup.skip()
  }

  cleanupsDone(): void {
    this.state = CLOSED
    this.slots = NO_SLOTS
    this.room = 0
    if (this.listIndex >= 0) {
      const { closableScopes } = this.owner
      const last = closableScopes.pop() as Forceable
      last.listIndex = this.listIndex
      if (last !== this) closableScopes[this.listIndex] = last
    }
    this.resources = undefined
    this.cleanup = undefined
    this.failure = undefined
    if (this.extras) clearTimeout(this.extras.reminder)
    const { waiters } = this
    this.waiters = undefined
    if (waiters) for (const waiter of waiters) this.settleWaiter(waiter)
    this.done()
  }

  /** Closes now, or as soon as nothing holds the scope. */
  protected end(fromInside: boolean = false): void {
    if (this.state === OPEN) {
      this.state = ENDING
      if (this.holds === 0) this.beginCleanups()
    } else if (this.state === ENDING && !fromInside) this.refuseWaitersInside()
  }

  /**
   * Whether the caller of `close` is work which the scope waits for, and so would wait for itself. It is `'unsure'`
   * where `waitUntil` work, which `background` counts, has the same async context as the scope's own callback.
   */
  protected whoCalls(_background: number): 'work' | 'unsure' | 'outsider' {
    return 'outsider'
  }

  /** Whether injected functions or `waitUntil` work hold the scope, and not just builds. */
  protected waitsForCalls(): boolean {
    return false
  }

  protected get controller(): AbortController {
    this.extras ??= {}
    this.extras.controller ??= new AbortController()
    return this.extras.controller
  }

  /** Closes all the resources, and then calls `cleanupsDone`. A subclass may put that off. */
  protected closeResources(): void {
    if (this.resources?.length) this.runCleanup(this.resources, this)
    else this.cleanupsDone()
  }

  protected runCleanup(resources: Resource[], closer: Closer): void {
    this.cleanup = new Cleanup(resources, closer)
    this.startCleanup(this.cleanup)
  }

  protected startCleanup(cleanup: Cleanup): void {
    cleanup.run()
  }

  /** The last step, once every resource is closed. */
  protected done(): void {
    this.owner.scopeClosed(this.epoch)
  }

  private beginCleanups(): void {
    this.state = CLOSING
    this.closeResources()
  }

  private failByForce(reason: unknown): void {
    this.fail(reason)
    this.extras ??= {}
    this.extras.forcedBy ??= { error: reason }
  }

  private wait(takesError: boolean, expectsSuccess: boolean, inside: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject, takesError, expectsSuccess, inside, failure: undefined }
      if (this.state === CLOSED) this.settleWaiter(waiter)
      else if (this.waiters) this.waiters.push(waiter)
      else this.waiters = [waiter]
    })
  }

  private settleWaiter({ resolve, reject, failure, expectsSuccess }: Waiter): void {
    const reason = failure ?? (expectsSuccess ? this.extras?.forcedBy : undefined)
    if (reason) reject(reason.error)
    else resolve()
  }

  /** The scope's callback has returned without waiting for them, so they are `waitUntil` work. */
  private refuseWaitersInside(): void {
    for (const { inside, reject } of this.waiters ?? []) if (inside) reject(closedFromInside())
    this.waiters = this.waiters?.filter(({ inside }) => !inside)
  }

  /** The work may itself be awaiting the close, from an async context that doesn't show it. So a long wait is reported. */
  private remindLater(): void {
    const { closeTimeout } = this.owner.settings
    this.extras ??= {}
    const { extras } = this
    extras.reminder ??= setTimeout(() => this.closed || this.report(stillWaiting(closeTimeout)), closeTimeout)
    extras.reminder.unref?.()
  }
}

/** To call `close` without awaiting it is fine anywhere, and must not end the process. */
function handled(promise: Promise<void>): Promise<void> {
  promise.catch(() => {})
  return promise
}
