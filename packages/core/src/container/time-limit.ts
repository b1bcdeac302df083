import { WireupError } from '../errors/wireup-error.ts'
import type { Forceable } from '../scopes/types.ts'

const DEFAULT_MILLISECONDS = 30_000
/** A timer set for longer than this fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1

export function checkDuration(option: string, milliseconds: number = DEFAULT_MILLISECONDS): number {
  if (typeof milliseconds === 'number' && milliseconds >= 0) return Math.min(milliseconds, LONGEST_TIMER)
  throw new WireupError('INVALID_ARGUMENT', `\`${option}\` must be a number of milliseconds, 0 or more.`)
}

/** Whether `work` settles before the deadline, which is a time as `Date.now()` gives it. */
export function settlesBy(deadline: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.max(0, deadline - Date.now()), false)
    const settled = (): void => {
      clearTimeout(timer)
      resolve(true)
    }
    work.then(settled, settled)
  })
}

/** A container, as far as its time limit goes. */
export interface Timed {
  readonly settings: { readonly closeTimeout: number }
  readonly root: { report(error: unknown, service?: string): void }
  describeBuilds(): string
}

/** A scope, as far as its cleanups go. */
export type Cleaning = Pick<Forceable, 'runningCleanup' | 'skipCleanup'>

/**
 * The time limit of one `close()` or `restore()`. Rollbacks begin only when the time is up, and the singletons close
 * after them, so cleanups get extra time: a second at the most. Each stuck one may use half of what is left of it.
 */
export class Deadline {
  private readonly at: number
  private readonly extraTimeEnds: number

  constructor(milliseconds: number) {
    this.at = Date.now() + milliseconds
    this.extraTimeEnds = this.at + Math.min(Math.max(milliseconds, 400), 1000)
  }

  /** Whether `work` settles in time. */
  isMetBy(work: Promise<unknown>): Promise<boolean> {
    return settlesBy(this.at, work)
  }

  /** The same, except that work which begins after the time is up gets a share of the extra time. */
  hasTimeFor(work: Promise<unknown>): Promise<boolean> {
    return Date.now() < this.at ? this.isMetBy(work) : this.isMetInExtraTime(work)
  }

  /** Waits until `work` settles or no cleanup is running. It reports and skips each one that outlasts a wait. */
  async skipStuckCleanups(container: Timed, work: Promise<unknown>, scopes: () => Cleaning[]): Promise<void> {
    const errorFor = (name: string): Error =>
      reportTimeout(container, `the cleanup of ${name}`, 'Give what that cleanup awaits a time limit', name)
    for (;;) {
      const running = scopes().flatMap((scope) =>
        scope.runningCleanup ? [{ scope, name: scope.runningCleanup }] : [],
      )
      if (await this.isMetInExtraTime(work)) return
      for (const { scope, name } of running)
        if (scope.runningCleanup === name) scope.skipCleanup(errorFor(name))
      if (running.length === 0 && !scopes().some(({ runningCleanup }) => runningCleanup)) return
    }
  }

  private isMetInExtraTime(work: Promise<unknown>): Promise<boolean> {
    const now = Date.now()
    return settlesBy(now + Math.max((this.extraTimeEnds - now) / 2, 10), work)
  }
}

/** Tells `onError` what the container has given up waiting for, and gives the error. */
export function reportTimeout(container: Timed, what: string, fix: string, service?: string): WireupError {
  const error = new WireupError(
    'CLOSE_TIMEOUT',
    `The container waited ${container.settings.closeTimeout} ms for ${what}, and is closing anyway.${container.describeBuilds()}\n  Fix: ${fix}, or raise \`closeTimeout\`.`,
  )
  container.root.report(error, service)
  return error
}
