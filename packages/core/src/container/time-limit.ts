import { WireupError } from '../errors/wireup-error.ts'

const DEFAULT_MILLISECONDS = 30_000
// A timer set for longer than this fires at once.
const LONGEST_TIMER = 2 ** 31 - 1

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
