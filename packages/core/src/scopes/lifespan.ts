import { type Closer, closeAll } from '../resolvers/close-all.ts'
import type { Failure, Resource } from '../resolvers/resource.ts'
import { NO_SLOTS } from '../resolvers/slots.ts'
import { deliver } from './deliver.ts'
import { scopeClosed, tooLateToWait } from './scope-errors.ts'
import type { Forceable, ScopeOwner } from './types.ts'

const OPEN = 0
/** Its work is over, but something still holds it. It goes on resolving. */
const ENDING = 1
const CLOSING = 2
const CLOSED = 3

const DONE: Promise<void> = Promise.resolve()

/** What few scopes need, kept apart so that the others are cheaper to open. */
interface Extras {
  controller?: AbortController
  closed?: Promise<void>
  settle?: () => void
  /** Whether someone who can take a cleanup error is waiting in `close`. */
  callerWaits?: boolean
  callerError?: Failure
  forcedBy?: Failure
}

/** The closing half of a scope: what holds it open, and what it has to close. */
export class Lifespan implements Closer, Forceable {
  // Declared and then assigned, so that each field is written once.
  declare readonly owner: ScopeOwner
  declare slots: unknown[]
  declare room: number
  declare failure: Failure | undefined
  declare place: number
  declare protected resources: Resource[] | undefined
  declare protected holds: number
  declare private state: number
  declare private extras: Extras | undefined

  constructor(owner: ScopeOwner) {
    this.owner = owner
    this.slots = NO_SLOTS
    this.room = 0
    this.failure = undefined
    this.place = -1
    this.resources = undefined
    this.holds = 0
    this.state = OPEN
    this.extras = undefined
  }

  get closed(): boolean {
    return this.state >= CLOSING
  }

  /** Whether its cleanups are running. */
  protected get closing(): boolean {
    return this.state === CLOSING
  }

  get signal(): AbortSignal {
    this.enlist()
    return this.controller.signal
  }

  assertOpen(name: string): void {
    if (this.closed) throw scopeClosed(name)
  }

  hold(): void {
    this.holds++
  }

  release(): void {
    if (--this.holds === 0 && this.state === ENDING) this.shut()
  }

  /** Releases a hold once a call's result has settled. */
  protected releaseAfter(result: unknown): unknown {
    if (!(result instanceof Promise)) {
      this.release()
      return result
    }
    // A new promise, so that a rejection which the caller ignores is still an unhandled one.
    return result.then(
      (value: unknown) => {
        this.release()
        return value
      },
      (error: unknown) => {
        this.release()
        throw error
      },
    )
  }

  waitUntil(work: PromiseLike<unknown>): void {
    if (this.closed) throw tooLateToWait()
    this.hold()
    Promise.resolve(work).then(
      () => this.release(),
      (error: unknown) => {
        this.report(error)
        this.release()
      },
    )
  }

  keep(resource: Resource): void {
    this.enlist()
    if (this.closed) {
      // Its factory outlasted a forced close, so nobody else will come for it.
      const error = scopeClosed(resource.node.recipe.name)
      closeAll([resource], {
        failure: { error },
        cleanupFailed: (thrown) => this.report(thrown, resource.node.recipe.name),
      })
      throw error
    }
    if (this.resources) this.resources.push(resource)
    else this.resources = [resource]
  }

  /** Lets the container reach this scope, now that there is something in it to close or to abort. */
  protected enlist(): void {
    if (this.place >= 0 || this.closed) return
    const { forcedBy, holding } = this.owner
    if (forcedBy) this.force(forcedBy.error)
    else this.place = holding.push(this) - 1
  }

  /** Makes this the error that the generators get, unless an earlier one is. */
  fail(error: unknown): void {
    if (this.state !== CLOSED) this.failure ??= { error }
  }

  report(error: unknown, service?: string): void {
    deliver(this.owner.onError, error, service)
  }

  cleanupFailed(error: unknown, { node }: Resource): void {
    // A transaction must not commit after something that wrote through it has failed.
    if (node.closesEarly) this.fail(error)
    if (this.extras?.callerWaits && !this.extras.callerError) this.extras.callerError = { error }
    else this.report(error, node.recipe.name)
  }

  close(error?: unknown): Promise<void> {
    if (this.state === OPEN && this.holds === 0 && !this.resources && !this.owner.forcedBy) {
      this.shut()
      return DONE
    }
    if (error !== undefined) this.fail(error)
    if (this.owner.forcedBy) this.enlist()
    return this.closeAndWait(true).then(() => {
      // Its work was rolled back, and must not look like a success.
      const forcedBy = this.extras?.forcedBy
      if (forcedBy && error === undefined) throw forcedBy.error
    })
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  /** With `rejecting`, the first cleanup error rejects the promise. All others go to `onError`. */
  closeAndWait(rejecting: boolean): Promise<void> {
    const closed = this.whenClosed()
    const { extras } = this
    const first = rejecting && closed !== DONE && extras && !extras.callerWaits
    if (first) extras.callerWaits = true
    this.end()
    if (!first) return closed
    return closed.then(() => {
      const { callerError } = extras
      extras.callerError = undefined
      if (callerError) throw callerError.error
    })
  }

  whenClosed(): Promise<void> {
    if (this.state === CLOSED) return DONE
    this.extras ??= {}
    const { extras } = this
    extras.closed ??= new Promise((resolve) => {
      extras.settle = resolve
    })
    return extras.closed
  }

  force(reason: unknown): Promise<void> {
    if (!this.closed) {
      this.fail(reason)
      this.extras ??= {}
      this.extras.forcedBy = { error: reason }
      this.controller.abort(reason)
      // A listener of the signal may have released the last hold.
      if (!this.closed) this.shut()
    }
    return this.closeAndWait(false)
  }

  /** Closes now, or as soon as nothing holds the scope. */
  protected end(): void {
    if (this.state !== OPEN) return
    this.state = ENDING
    if (this.holds === 0) this.shut()
  }

  protected get controller(): AbortController {
    this.extras ??= {}
    this.extras.controller ??= new AbortController()
    return this.extras.controller
  }

  protected closeResources(resources: Resource[]): Promise<void> | undefined {
    return closeAll(resources, this)
  }

  /** The last step, once every resource is closed. */
  protected done(): void {
    this.owner.scopeClosed()
  }

  private shut(): void {
    this.state = CLOSING
    const closing = this.resources && this.closeResources(this.resources)
    if (closing) closing.then(() => this.finish())
    else this.finish()
  }

  private finish(): void {
    this.state = CLOSED
    this.slots = NO_SLOTS
    this.room = 0
    if (this.place >= 0) {
      const { holding } = this.owner
      const last = holding.pop() as Forceable
      last.place = this.place
      if (last !== this) holding[this.place] = last
    }
    this.resources = undefined
    this.failure = undefined
    if (this.extras) {
      this.extras.callerWaits = false
      this.extras.settle?.()
    }
    this.done()
  }
}
