import type { Sql, TransactionSql } from 'postgres'
import { commitUnknown, connectionLost, isRefusal, transactionEnded, warnUnguarded } from '../guard/errors.ts'
import { Guard } from '../guard/guard.ts'
import type { Send } from './postgres-queries.ts'
import { runTransaction, type Work } from './postgres-scope.ts'

export function isSql(value: unknown): value is Sql {
  return typeof value === 'function' && 'begin' in value && 'end' in value
}

/** `sql.begin`, guarded. */
export function begin<T>(sql: Sql, options: string, work: Work<Promise<T>>): Promise<T> {
  return ('batch' in sql ? beginOn4 : beginOn3)(sql, options, work)
}

/** Version 4 guards its transactions itself. It only leaves open what a lost connection means. */
async function beginOn4<T>(sql: Sql, options: string, work: Work<Promise<T>>): Promise<T> {
  let working: Promise<T> | undefined
  let committing = false
  try {
    return (await sql.begin(options, async (tx) => {
      working = failIfRolledBack(tx, work)
      const result = await working
      committing = true
      return result
    })) as T
  } catch (error) {
    if (!working) throw error
    if (committing) {
      // The error may also be that of a query, which postgres.js throws again in place of committing.
      const unanswered = isConnectionError(error) || (Object(error).query === 'commit' && !isRefusal(error))
      throw unanswered ? commitUnknown(error) : error
    }
    // Either the work has failed, or it is still going on without its connection.
    await working
    throw connectionLost(error)
  }
}

/** After `tx.rollback()`, postgres.js would report a success. */
async function failIfRolledBack<T>(tx: TransactionSql, work: Work<Promise<T>>): Promise<T> {
  const { rollback } = tx
  let rolledBack = false
  tx.rollback = () => {
    rolledBack = true
    return rollback()
  }
  const result = await work(tx)
  if (rolledBack) throw transactionEnded()
  return result
}

/**
 * Version 3 takes the connection and sends BEGIN. Its callback never ends, since it would then send COMMIT or ROLLBACK
 * even if the connection had dropped, and had been opened again for somebody else. We end the transaction, and
 * postgres.js takes the connection back when the server says that it is idle.
 */
async function beginOn3<T>(sql: Sql, options: string, work: Work<Promise<T>>): Promise<T> {
  checkVersion(sql)
  const guard = new Guard({ canDestroy: false })
  const waiting = new Set<(error: unknown) => void>()

  function lose(error: unknown): void {
    guard.lose(error)
    // postgres.js forgets the queries that it had not yet written.
    for (const reject of waiting) reject(error)
  }

  const untilLost = (run: () => Promise<unknown>): Promise<unknown> =>
    new Promise((resolve, reject) => {
      waiting.add(reject)
      run()
        .then(resolve, (error) => (isConnectionError(error) ? lose(error) : reject(error)))
        .then(() => waiting.delete(reject))
    })
  const send: Send = (text, run) => guard.send(text, () => untilLost(run))

  const connection = await new Promise<TransactionSql>((resolve, reject) => {
    const hold = (connection: TransactionSql): Promise<never> => new Promise(() => resolve(connection))
    sql.begin(options, hold).catch((error) => {
      lose(error)
      reject(error)
    })
  })
  return runTransaction(connection, send, work)
}

/** In the first releases of 3.4, `begin` never hears that its connection has closed. Only its source tells them apart. */
function checkVersion(sql: Sql): void {
  const source = String(sql.begin)
  if (!source.includes('onexecute') || source.includes('onclose')) return
  warnUnguarded(
    "This version of postgres.js doesn't tell a transaction that its connection has dropped. Its queries may then hang, or run in another request's transaction.\n  Fix: Use postgres.js 3.4.11 or 4.",
  )
}

function isConnectionError(error: unknown): boolean {
  const { code, syscall, severity } = Object(error) as Record<string, unknown>
  return syscall !== undefined || severity === 'FATAL' || /^(CONNECTION_|ECONNRESET$)/.test(String(code))
}
