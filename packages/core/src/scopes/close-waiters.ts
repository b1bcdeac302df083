import type { Failure } from '../resolvers/contract.ts'
import { closedFromInside } from './scope-errors.ts'

/** What somebody who waits for a scope to close wants to be told. */
export interface Expectation {
  /** Whether it takes the first error of a cleanup. */
  readonly takesError?: boolean
  /** Whether it is rejected if the work was lost, which must not look like a success. */
  readonly expectsSuccess?: boolean
  /** It asked from the scope's own async context, so it may be part of the work that it waits for. */
  readonly mayBeInside?: boolean
}

interface Waiter {
  readonly expectation: Expectation
  readonly resolve: () => void
  readonly reject: (error: unknown) => void
  failure: Failure | undefined
}

/** Never written to. */
const NOBODY: Waiter[] = []

/** Those who wait for a scope to close. */
export class CloseWaiters {
  private waiters: Waiter[] = NOBODY
  private reminder: ReturnType<typeof setTimeout> | undefined = undefined

  get anyInside(): boolean {
    return this.waiters.some(({ expectation }) => expectation.mayBeInside)
  }

  add(expectation: Expectation): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiter = { expectation, resolve, reject, failure: undefined }
      if (this.waiters.length === 0) this.waiters = [waiter]
      else this.waiters.push(waiter)
    })
  }

  /** Keeps a cleanup's error for the waiter that takes it. Says whether there is one. */
  offer(error: unknown): boolean {
    const waiter = this.waiters.find(({ expectation }) => expectation.takesError)
    if (!waiter || waiter.failure) return false
    waiter.failure = { error }
    return true
  }

  /** The scope's callback has returned without waiting for them, so they are `waitUntil` work. */
  refuseThoseInside(): void {
    for (const { expectation, reject } of this.waiters)
      if (expectation.mayBeInside) reject(closedFromInside())
    this.waiters = this.waiters.filter(({ expectation }) => !expectation.mayBeInside)
  }

  /** Calls `remind` if they are still waiting after that long. */
  remindAfter(milliseconds: number, remind: () => void): void {
    this.reminder ??= setTimeout(remind, milliseconds)
    this.reminder.unref?.()
  }

  /** The scope has closed. `lostBy` says why its work was lost, if it was. */
  settle(lostBy: Failure | undefined): void {
    if (this.reminder) clearTimeout(this.reminder)
    for (const { expectation, resolve, reject, failure } of this.waiters) {
      const reason = failure ?? (expectation.expectsSuccess ? lostBy : undefined)
      if (reason) reject(reason.error)
      else resolve()
    }
    this.waiters = NOBODY
  }
}
