import { inspect } from 'node:util'
import { WireupError } from '@wireup/core'
import { transactionEnded } from '../guard/errors.ts'
import { Turns } from './turns.ts'

/** A statement that has run, after a savepoint of its own. */
interface Entry {
  readonly id: number
  /** The transaction that it is part of, if any. */
  readonly owner: object | undefined
  /** What it gave the app. */
  readonly answer: string
  run(): Promise<unknown>
}

/**
 * A test's one connection, in a transaction that is never committed. Savepoints can only be undone newest first, but
 * the app's transactions end in any order: a unit commits, and then its request fails. So statements are noted while
 * any of those is open. To undo one, we go back to its first statement, and run everybody else's again.
 * Each must give the answer that it gave before, or the app would hold an id or a count that is no longer true.
 */
export class Journal {
  readonly turns: Turns = new Turns()
  /** Set once the test's writes are no longer what the app's would be. */
  failure: WireupError | undefined
  private entries: Entry[] = []
  private readonly open = new Set<object>()
  private nextId = 0
  private queue: Promise<unknown> = Promise.resolve()
  private closed = false
  private readonly execute: (text: string) => Promise<unknown>

  constructor(execute: (text: string) => Promise<unknown>) {
    this.execute = execute
  }

  /** A point that `undo` can go back to. */
  get position(): number {
    return this.nextId
  }

  /** Runs `task` when the connection is free. The methods that send statements are called from such a task. */
  exclusively<T>(task: () => Promise<T>): Promise<T> {
    const result = this.queue.then(async () => {
      this.assertOpen()
      this.turns.setBusy(true)
      try {
        return await task()
      } finally {
        this.turns.setBusy(false)
      }
    })
    this.queue = result.catch(() => {})
    return result
  }

  assertOpen(): void {
    if (this.failure) throw this.failure
    if (this.closed) throw transactionEnded()
  }

  begin(owner: object): void {
    this.open.add(owner)
  }

  /** A statement that fails leaves the connection as it was. */
  async run<Result>(owner: object | undefined, run: () => Promise<Result>): Promise<Result> {
    const id = this.nextId++
    await this.execute(`savepoint wireup_${id}`)
    try {
      const result = await run()
      this.entries.push({ id, owner, run, answer: answerOf(result) })
      return result
    } catch (error) {
      await this.backTo(id)
      throw error
    } finally {
      await this.settle()
    }
  }

  /** Undoes what `owner` has done since `position`. */
  async undo(owner: object, position: number): Promise<void> {
    const index = this.entries.findIndex((entry) => entry.owner === owner && entry.id >= position)
    const first = this.entries[index]
    if (!first) return
    const others = this.entries.splice(index).filter((entry) => entry.owner !== owner)
    try {
      await this.backTo(first.id)
      for (const entry of others) {
        await this.execute(`savepoint wireup_${entry.id}`)
        const answer = answerOf(await entry.run())
        if (answer !== entry.answer) throw new Error('A statement gave another result when it ran again.')
        this.entries.push(entry)
      }
    } catch (cause) {
      this.failure = cannotUndo(cause)
      throw this.failure
    }
  }

  async end(owner: object): Promise<void> {
    this.open.delete(owner)
    await this.settle()
  }

  /** Refuses further statements, and waits for the one that is running. */
  async close(): Promise<void> {
    this.closed = true
    this.turns.close()
    await this.queue
  }

  private async backTo(id: number): Promise<void> {
    await this.execute(`rollback to savepoint wireup_${id}`)
    await this.execute(`release savepoint wireup_${id}`)
  }

  /** With no transaction open, nothing can be undone any more. */
  private async settle(): Promise<void> {
    const [first] = this.entries
    if (!first || this.open.size > 0) return
    this.entries = []
    await this.execute(`release savepoint wireup_${first.id}`)
  }
}

/** All of a result, as text, since the app may change the object. postgres.js hides its `count`. */
function answerOf(result: unknown): string {
  const whole = { depth: null, maxArrayLength: null, maxStringLength: null, customInspect: false }
  return inspect([result, Object(result).count], whole)
}

function cannotUndo(cause: unknown): WireupError {
  return new WireupError(
    'ROLLBACK_CONFLICT',
    'withRollback could not undo one transaction and keep what was done beside it, as by a unit. That depends on the undone writes, or gave the app a generated value, such as a serial id, which would now be another.\n  Fix: Run this test without withRollback, on a database of its own.',
    { cause },
  )
}
