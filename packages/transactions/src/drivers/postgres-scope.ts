import type { TransactionSql } from 'postgres'
import { transactionEnded } from '../guard/errors.ts'
import { gateSql, type Send } from './postgres-queries.ts'

export type Work<T> = (sql: TransactionSql) => T

/**
 * Runs `work` in a transaction that has begun, and ends it. This does what `sql.begin` does, except that every
 * statement goes through `send`, those for savepoints and the end too.
 */
export function runTransaction<T>(
  connection: TransactionSql,
  send: Send,
  work: Work<T>,
): Promise<Awaited<T>> {
  const control = gateSql(connection, connection, send).unsafe
  let savepoints = 0
  let commit = 'commit'

  function prepare(name: string): void {
    commit = `prepare transaction '${name.replace(/[^\w$. -]/g, '')}'`
  }

  async function savepoint(...args: unknown[]): Promise<unknown> {
    const name = `wireup_s${savepoints++}`
    const isQuery = Array.isArray(args[0])
    const inner = isQuery ? (sql: TransactionSql) => Reflect.apply(sql, undefined, args) : args.at(-1)
    await control(`savepoint ${name}`)
    return runScope(inner as Work<unknown>, name)
  }

  async function runScope<Result>(work: Work<Result>, name?: string): Promise<Awaited<Result>> {
    let undone: Promise<unknown> | undefined
    const rollback = (): Promise<unknown> => {
      undone ??= control(name ? `rollback to ${name}` : 'rollback').execute()
      return undone
    }
    const sql = gateSql(connection, connection, (text, run) =>
      undone ? Promise.reject(transactionEnded()) : send(text, run),
    )
    Object.assign(sql, { savepoint, prepare }, 'rollback' in connection && { begin: savepoint, rollback })
    try {
      const returned = work(sql)
      // postgres.js lets a callback return a list of queries.
      const result = await (Array.isArray(returned) ? Promise.all(returned) : returned)
      // A release fails if a query has, though its error was caught.
      await (undone ?? control(name ? `release ${name}` : commit))
      return result as Awaited<Result>
    } catch (error) {
      // If this fails too, so will the commit.
      await rollback().catch(() => {})
      throw error
    }
  }

  return runScope(work)
}
