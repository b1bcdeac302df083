import { WireupError } from '@wireup/core'
import {
  commitUnknown,
  connectionLost,
  isRefusal,
  queryFailed,
  transactionEnded,
  unknownVersion,
} from './errors.ts'
import { type Gate, type Reply, readStatement, reply } from './statement.ts'

/** node-postgres's errors have no codes. */
const TIMED_OUT = 'Query read timeout'
const NEVER_SENT = /is not queryable$/

/**
 * Watches one transaction on one connection. The library sends its own BEGIN, COMMIT and ROLLBACK through it, so it
 * costs no round trip. It refuses what comes after the end, and knows whether the connection is fit for another use.
 */
export class Guard implements Gate {
  /** The error of the first query that failed since the last rollback to a savepoint. */
  failure: unknown
  /** Why the commit failed, where the library would not say, or would hide it behind its rollback's error. */
  private verdict: unknown
  private lost: unknown
  private begun = false
  private ended = false
  /** The database may be in a transaction, or busy. */
  private dirty = false
  /** A query timed out on our side. The database knows nothing of that, and would commit with or without it. */
  private timedOut = false
  private running = 0
  private readonly canDestroy: boolean

  /** `canDestroy` says that the caller destroys a connection that is not `reusable`, which rolls it back. */
  constructor({ canDestroy }: { canDestroy: boolean }) {
    this.canDestroy = canDestroy
  }

  get reusable(): boolean {
    return !this.dirty && !this.lost
  }

  send<Result>(text: string, run: () => Promise<Result>): Promise<Result | Reply> {
    const { kind } = readStatement(text)
    if (kind === 'rollback') return this.rollBack(run)
    if (kind === 'commit') return this.commit(run)
    if (kind === 'begin') return this.begin(run)
    if (kind === 'rollback to') return this.rollBackToSavepoint(run)
    return this.query(run)
  }

  assertOpen(): void {
    if (this.ended) throw transactionEnded()
    if (this.lost) throw connectionLost(this.lost)
  }

  /** Throws if `library` sent its BEGIN past us, as a version with other internals would. */
  assertBegun(library: string): void {
    if (!this.begun) throw unknownVersion(library)
  }

  /** Notes that the connection has dropped. Nothing more is sent on it. */
  lose(error: unknown): void {
    this.lost ??= error
  }

  /** Notes that the connection is going back to its pool. */
  end(): void {
    this.ended = true
  }

  /** The error to give for a transaction that the library failed with `error`. */
  explain(error: unknown): unknown {
    return this.verdict ?? error
  }

  private async query<Result>(run: () => Promise<Result>): Promise<Result> {
    this.assertOpen()
    this.running++
    try {
      return await run()
    } catch (error) {
      this.failure ??= error
      this.timedOut ||= (error as Error | undefined)?.message === TIMED_OUT
      throw error
    } finally {
      this.running--
    }
  }

  private async begin<Result>(run: () => Promise<Result>): Promise<Result> {
    this.assertOpen()
    this.begun = true
    this.dirty = true
    try {
      return await run()
    } catch (error) {
      this.lose(error)
      throw error
    }
  }

  private async rollBackToSavepoint<Result>(run: () => Promise<Result>): Promise<Result> {
    const result = await this.query(run)
    this.failure = undefined
    this.timedOut = false
    return result
  }

  private async commit<Result>(run: () => Promise<Result>): Promise<Result> {
    if (this.ended) throw transactionEnded()
    this.ended = true
    if (this.lost) throw this.decide(connectionLost(this.lost))
    if (this.timedOut) throw this.decide(queryFailed(this.failure))
    let result: Result
    try {
      result = await run()
    } catch (error) {
      // In a test, it is withRollback that answers.
      if (error instanceof WireupError) throw error
      if (NEVER_SENT.test((error as Error | undefined)?.message ?? ''))
        throw this.decide(connectionLost(error))
      if (!isRefusal(error)) throw this.decide(commitUnknown(error))
      // A COMMIT that is refused ends its transaction.
      this.dirty = false
      throw error
    }
    this.dirty = false
    if (commandOf(result) === 'ROLLBACK') throw this.decide(queryFailed(this.failure))
    return result
  }

  /** Never fails, so it hides no earlier error: what it can't roll back is destroyed. */
  private async rollBack<Result>(run: () => Promise<Result>): Promise<Result | Reply> {
    // ROLLBACK would queue behind a query that may be stuck.
    const stuck = this.canDestroy && (this.running > 0 || this.timedOut)
    const skip = this.ended || this.lost || stuck
    this.ended = true
    if (skip) return reply('ROLLBACK')
    try {
      const result = await run()
      this.dirty = false
      return result
    } catch {
      return reply('ROLLBACK')
    }
  }

  private decide(verdict: Error): Error {
    this.verdict = verdict
    return verdict
  }
}

/** PostgreSQL's tag for a statement. Kysely gives it as a row. */
function commandOf(result: unknown): unknown {
  const { command, rows } = result as { command?: string; rows?: { command?: string }[] }
  return command ?? rows?.[0]?.command
}
