import type { Failure } from '../resolvers/resource.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import type { Forceable } from '../scopes/types.ts'

/** Someone who waits for the scopes of one epoch, and for those of all earlier ones. */
interface Waiter {
  /** How many of that epoch's own scopes are open. */
  remaining: number
  readonly done: () => void
}

/**
 * Counts a container's open scopes, and tells those who wait for them. A waiter must not wait for scopes that open
 * later, so each one ends an epoch, and scopes are counted by the epoch in which they opened.
 */
export class OpenScopes {
  count = 0
  /** A scope notes this when it opens, and gives it back when it has closed. */
  epoch = 0
  /** Set once the container opens no more scopes. */
  refusing = false
  /** Set once the container has stopped waiting for its scopes. */
  forcedBy: Failure | undefined = undefined
  /** The scopes that a close by force would have to close or abort. */
  readonly closable: Forceable[] = []
  /** By epoch. The waiters are always those of the last few epochs, with no gap. */
  private waiters: Map<number, Waiter> | undefined = undefined
  /** How many of the open scopes are of an epoch that has ended. */
  private awaited = 0
  private hasGivenUp = false

  /** Counts a scope in. It must be followed by one `remove`. */
  add(): void {
    if (this.refusing) throw containerClosed()
    this.count++
  }

  remove(epoch: number): void {
    this.count--
    if (epoch !== this.epoch) this.removeAwaited(epoch)
  }

  /** Calls `done` once the scopes that are open now have closed. Those that open later don't count. */
  afterTheyClose(done: () => void): void {
    if (this.count === 0 || this.hasGivenUp) done()
    else {
      this.waiters ??= new Map()
      this.waiters.set(this.epoch++, { remaining: this.count - this.awaited, done })
      this.awaited = this.count
    }
  }

  whenClosed(): Promise<void> {
    return new Promise((resolve) => this.afterTheyClose(resolve))
  }

  /** A scope that has outlasted its container may never close, and has nothing left to wait for. */
  giveUp(): void {
    const { waiters } = this
    this.hasGivenUp = true
    this.waiters = undefined
    waiters?.forEach(({ done }) => void done())
  }

  private removeAwaited(epoch: number): void {
    const { waiters } = this
    const waiter = waiters?.get(epoch)
    if (!waiters || !waiter) return
    this.awaited--
    waiter.remaining--
    for (;;) {
      const oldest = this.epoch - waiters.size
      const due = waiters.get(oldest)
      if (due?.remaining !== 0) return
      waiters.delete(oldest)
      due.done()
    }
  }
}
