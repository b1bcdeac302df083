import type { Container, Dependency } from '@wireup/core'
import { type IsolationLevel, type Kysely, PostgresAdapter, type Transaction } from 'kysely'
import { withConnection } from './drivers/kysely-connection.ts'
import { wrongDatabase } from './guard/errors.ts'
import { lendTransaction } from './guard/lend.ts'
import { executeOn, imitateKysely } from './rollback/kysely-database.ts'
import { runWithRollback } from './rollback/with-rollback.ts'

/** What Kysely's `setIsolationLevel` and `setAccessMode` take. */
export interface TransactionOptions {
  isolationLevel?: IsolationLevel
  accessMode?: 'read only' | 'read write'
}

/**
 * A transaction of Kysely that ends with its scope. Return it from a factory. On node-postgres, make the pool with
 * `createPool`: Kysely hides it, and a connection that drops from a plain `Pool` ends the process.
 *
 * @example
 * factory((db: Kysely<Schema>): AsyncGenerator<Transaction<Schema>> => transaction(db), {
 *   lifetime: 'scoped',
 *   close: 'before-response',
 * })
 */
export function transaction<Schema>(
  db: Kysely<Schema>,
  { isolationLevel, accessMode }: TransactionOptions = {},
): AsyncGenerator<Transaction<Schema>, void> {
  return lendTransaction((use) =>
    withConnection(asKysely<Schema>(db), (single) => {
      let builder = single.transaction()
      if (isolationLevel) builder = builder.setIsolationLevel(isolationLevel)
      if (accessMode) builder = builder.setAccessMode(accessMode)
      return builder.execute(use)
    }),
  )
}

/**
 * Runs a test as `isolate` does, with the database under `key` inside a transaction that is rolled back at the end.
 *
 * @example
 * await withRollback(container, keyOf<Kysely<Schema>>(), () => supertest(app).post('/users').expect(201))
 */
export function withRollback<T>(container: Container, key: Dependency, test: () => T): Promise<Awaited<T>> {
  return runWithRollback(container, key, test, (value, use) => {
    const db = asKysely(value)
    if (!(db.getExecutor().adapter instanceof PostgresAdapter)) {
      throw wrongDatabase('Kysely on PostgreSQL, to roll a test back')
    }
    return withConnection(db, (single) =>
      single.transaction().execute((tx) =>
        tx.getExecutor().provideConnection((outer) =>
          use({
            execute: (text) => executeOn(outer, text),
            imitate: (journal) => imitateKysely(db, outer, journal),
          }),
        ),
      ),
    )
  })
}

function asKysely<Schema = unknown>(value: unknown): Kysely<Schema> {
  const db = value as Kysely<Schema> | undefined
  if (typeof db?.getExecutor === 'function' && !db.isTransaction) return db
  throw wrongDatabase('a Kysely that is not itself a transaction')
}
