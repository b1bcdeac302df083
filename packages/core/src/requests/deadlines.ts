import { afterUnrefTimer } from '../scopes/waits.ts'

// Taken at import, as the timer is.
const { now } = Date

/** A wait with a time limit. `Deadlines` owns the two numbers. */
export interface Limited {
  /** Its index among those that wait, or -1. A `Set` would rebuild its table every few requests. */
  listIndex: number
  endsAt: number
  giveUp(): void
}

/** One timer for all of an app's responses that wait for a commit. Nearly all are done long before it fires. */
export class Deadlines {
  readonly milliseconds: number
  private readonly waits: Limited[] = []
  private hasTimer = false

  constructor(milliseconds: number) {
    this.milliseconds = milliseconds
  }

  add(wait: Limited): void {
    wait.endsAt = now() + this.milliseconds
    wait.listIndex = this.waits.push(wait) - 1
    if (!this.hasTimer) this.checkAfter(this.milliseconds)
  }

  delete(wait: Limited): void {
    if (wait.listIndex < 0) return
    const last = this.waits.pop() as Limited
    last.listIndex = wait.listIndex
    if (last !== wait) this.waits[wait.listIndex] = last
    wait.listIndex = -1
  }

  private checkAfter(milliseconds: number): void {
    this.hasTimer = true
    afterUnrefTimer(milliseconds, () => this.check())
  }

  private check(): void {
    const time = now()
    const due = this.waits.filter(({ endsAt }) => endsAt <= time)
    for (const wait of due) this.delete(wait)
    const next = this.waits.reduce((first, { endsAt }) => Math.min(first, endsAt), time + this.milliseconds)
    this.hasTimer = false
    if (this.waits.length > 0) this.checkAfter(next - time)
    for (const wait of due) wait.giveUp()
  }
}
