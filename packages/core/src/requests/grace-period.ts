import { afterTurn } from '../scopes/waits.ts'

/** Something that waits for the grace period at the most. */
export interface Timed {
  /** Sets the timer, unless the wait is over already. */
  startTimer(): void
}

let justBegun: Timed[] = []

/** Starts a timer in the next turn of the event loop. Most waits are over by then, and so need none. */
export function startTimerSoon(timed: Timed): void {
  if (justBegun.push(timed) === 1) afterTurn(startAll)
}

function startAll(): void {
  const all = justBegun
  justBegun = []
  for (const timed of all) timed.startTimer()
}
