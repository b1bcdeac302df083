import { clearTimeout, setTimeout } from 'node:timers'
import { currentScope } from '@wireup/core'

/** How long those who have the turn may leave the connection idle, in ms, before the next is let in beside them. */
const PATIENCE = 1000

interface Turn {
  /** The same for a scope and its units. */
  readonly request: object | undefined
  start(): void
}

/**
 * Lets one request at a time use a test's connection. Those who have the turn may be waiting for one who hasn't, as
 * when a request calls its own app. So nobody waits for long on a connection that is idle.
 */
export class Turns {
  private readonly current = new Set<Turn>()
  private waiting: Turn[] = []
  private timer: NodeJS.Timeout | undefined
  private busy = false

  /** Waits for the caller's turn, and gives the function that ends it. */
  take(): Promise<() => void> {
    return new Promise((resolve) => {
      const turn: Turn = { request: currentRequest(), start: () => resolve(() => this.end(turn)) }
      this.waiting.push(turn)
      this.admit()
    })
  }

  setBusy(busy: boolean): void {
    this.busy = busy
    this.admit()
  }

  /** Lets everybody in, to be refused. */
  close(): void {
    while (this.waiting.length > 0) this.admit(true)
  }

  private end(turn: Turn): void {
    this.current.delete(turn)
    this.admit()
  }

  private admit(force = false): void {
    const [first] = this.waiting
    if (first && (force || this.current.size === 0)) this.current.add(first)
    const requests = new Set(Array.from(this.current, ({ request }) => request))
    const isIn = (turn: Turn): boolean =>
      this.current.has(turn) || (!!turn.request && requests.has(turn.request))
    for (const turn of this.waiting.filter(isIn)) {
      this.current.add(turn)
      turn.start()
    }
    this.waiting = this.waiting.filter((turn) => !this.current.has(turn))

    clearTimeout(this.timer)
    if (this.waiting.length > 0 && !this.busy) this.timer = setTimeout(() => this.admit(true), PATIENCE)
  }
}

function currentRequest(): object | undefined {
  try {
    return currentScope().signal
  } catch {
    // A test's own queries belong to no scope.
    return undefined
  }
}
