import { WireupError } from '@wireup/core'
import { type Gate, type Reply, readStatement, reply, type Statement } from '../guard/statement.ts'
import type { Journal } from './journal.ts'

interface Transaction {
  readonly savepoints: { readonly name: string; readonly position: number }[]
  /** A statement has failed, so PostgreSQL would refuse all but a rollback. */
  aborted: boolean
  endTurn(): void
}

const QUOTED = /'[^']*'|"[^"]*"|(\$\w*\$)[\s\S]*?\1|--.*|\/\*[\s\S]*?\*\//g
const ENDS_TRANSACTION = /(?:^|;)\s*(?:commit|rollback|abort|end|prepare\s+transaction)\b/i

/** What a library takes for a connection of its own. It answers BEGIN, COMMIT and the like as PostgreSQL would. */
export class Session implements Gate {
  private transaction: Transaction | undefined
  private last: Promise<unknown> = Promise.resolve()
  private readonly journal: Journal

  constructor(journal: Journal) {
    this.journal = journal
  }

  send<Result>(text: string, run: () => Promise<Result>): Promise<Result | Reply> {
    const result = this.last.then(() => this.handle(text, run))
    this.last = result.catch(() => {})
    return result
  }

  assertOpen(): void {
    this.journal.assertOpen()
  }

  /** Sends a statement that only begins or ends something, and so never reaches the database. */
  control(text: string): Promise<Reply> {
    return this.send(text, async () => reply(text))
  }

  /** Rolls back what is still open, as a connection that closes does. */
  close(): void {
    // The journal keeps a failure for the end of the test.
    this.control('rollback').catch(() => {})
  }

  private async handle<Result>(text: string, run: () => Promise<Result>): Promise<Result | Reply> {
    const { journal, transaction } = this
    const statement = readStatement(text)
    if (statement.kind === 'query' && ENDS_TRANSACTION.test(text.replace(QUOTED, ' ')))
      throw wouldEndTheTest()
    if (transaction) return journal.exclusively(() => this.inside(transaction, statement, run))
    if (statement.kind === 'commit' || statement.kind === 'rollback')
      return reply(statement.kind.toUpperCase())
    if ('name' in statement) throw refusal('25P01', 'savepoints can only be used in transaction blocks')

    journal.assertOpen()
    const endTurn = await journal.turns.take()
    if (statement.kind !== 'begin')
      return journal.exclusively(() => journal.run(undefined, run)).finally(endTurn)
    this.transaction = { savepoints: [], aborted: false, endTurn }
    journal.begin(this.transaction)
    return reply('BEGIN')
  }

  private async inside<Result>(
    transaction: Transaction,
    statement: Statement,
    run: () => Promise<Result>,
  ): Promise<Result | Reply> {
    const { kind } = statement
    if (kind === 'commit' || kind === 'rollback')
      return this.end(transaction, kind === 'commit' && !transaction.aborted)
    if (transaction.aborted && kind !== 'rollback to') {
      throw refusal(
        '25P02',
        'current transaction is aborted, commands ignored until end of transaction block',
      )
    }
    try {
      if ('name' in statement) return await this.savepoint(transaction, statement.kind, statement.name)
      return kind === 'query' ? await this.journal.run(transaction, run) : reply(kind.toUpperCase())
    } catch (error) {
      transaction.aborted = true
      throw error
    }
  }

  private async savepoint(transaction: Transaction, kind: string, name: string): Promise<Reply> {
    const { savepoints } = transaction
    if (kind === 'savepoint') {
      savepoints.push({ name, position: this.journal.position })
      return reply('SAVEPOINT')
    }
    const index = savepoints.findLastIndex((savepoint) => savepoint.name === name)
    const savepoint = savepoints[index]
    if (!savepoint) throw refusal('3B001', `savepoint "${name}" does not exist`)
    savepoints.length = kind === 'release' ? index : index + 1
    if (kind === 'release') return reply('RELEASE')
    await this.journal.undo(transaction, savepoint.position)
    transaction.aborted = false
    return reply('ROLLBACK')
  }

  private async end(transaction: Transaction, commit: boolean): Promise<Reply> {
    this.transaction = undefined
    try {
      if (!commit) await this.journal.undo(transaction, 0)
      await this.journal.end(transaction)
      return reply(commit ? 'COMMIT' : 'ROLLBACK')
    } finally {
      transaction.endTurn()
    }
  }
}

/** The error that PostgreSQL would give. */
function refusal(code: string, message: string): Error {
  return Object.assign(new Error(message), { code, severity: 'ERROR' })
}

function wouldEndTheTest(): WireupError {
  return new WireupError(
    'ROLLBACK_CONFLICT',
    "This query would end the test's own transaction, so withRollback did not send it.\n  Fix: Send BEGIN, COMMIT and ROLLBACK each as a query of its own.",
  )
}
