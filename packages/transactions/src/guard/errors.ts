import process from 'node:process'
import { WireupError } from '@wireup/core'

export function transactionEnded(): WireupError {
  return new WireupError(
    'TRANSACTION_ENDED',
    'This transaction has ended, so the query was not sent.\n  Fix: Await every query before the request or unit ends, and leave COMMIT and ROLLBACK to Wireup. Give later work a scope.unit(…) of its own.',
  )
}

export function queryFailed(cause: unknown): WireupError {
  return new WireupError(
    'TRANSACTION_ROLLED_BACK',
    'A query failed earlier in this transaction, so it was rolled back and not committed.\n  Fix: Let the error through, or put a query that may fail in a savepoint or a nested transaction.',
    { cause },
  )
}

export function connectionLost(cause: unknown): WireupError {
  return new WireupError(
    'TRANSACTION_ROLLED_BACK',
    'The connection to the database was lost before the commit, so this transaction was rolled back.',
    { cause },
  )
}

export function commitUnknown(cause: unknown): WireupError {
  return new WireupError(
    'COMMIT_UNKNOWN',
    'The database did not answer COMMIT, so the outcome is unknown: the transaction may or may not have been committed.\n  Fix: Look for its writes before you repeat them, or make them safe to repeat.',
    { cause },
  )
}

export function wrongDatabase(expected: string): WireupError {
  return new WireupError('INVALID_ARGUMENT', `transaction and withRollback need ${expected}.`)
}

export function streamRepeated(): Error {
  return new Error('A cursor or a stream cannot be run again.')
}

export function unknownVersion(library: string): WireupError {
  return new WireupError(
    'INVALID_ARGUMENT',
    `This version of ${library} began its transaction on a connection that Wireup can't watch.\n  Fix: Use a version that @wireup/transactions is tested with, or give the library's own transaction to fromCallback.`,
  )
}

const warned = new Set<string>()

/** Says once that a guarantee does not hold, on a driver where it should. */
export function warnUnguarded(message: string): void {
  if (warned.has(message)) return
  warned.add(message)
  process.emitWarning(message, 'WireupWarning', 'UNGUARDED_TRANSACTION')
}

/** Whether PostgreSQL refused a statement and kept the session. After any other error, its state is unknown. */
export function isRefusal(error: unknown): boolean {
  const { code, severity } = Object(error) as { code?: unknown; severity?: unknown }
  if (typeof code !== 'string' || typeof severity !== 'string') return false
  // The severity may be translated. These codes are for connections, shutdowns and "completion unknown".
  return !/^(FATAL|PANIC)$/.test(severity) && !/^(08|57P|25P0[34]|40003)/.test(code)
}
