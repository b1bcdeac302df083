import type { Container, Dependency } from '@wireup/core'
import type { Sql, TransactionSql } from 'postgres'
import { begin, isSql } from './drivers/postgres-js.ts'
import { wrongDatabase } from './guard/errors.ts'
import { lendTransaction } from './guard/lend.ts'
import { lendSql } from './rollback/postgres-sql.ts'
import { runWithRollback } from './rollback/with-rollback.ts'

/**
 * A transaction of postgres.js that ends with its scope. Return it from a factory. The options are those of
 * `sql.begin`, such as `'isolation level serializable'`.
 *
 * @example
 * factory((sql: Sql): AsyncGenerator<TransactionSql> => transaction(sql), { lifetime: 'scoped', close: 'before-response' })
 */
export function transaction<Types extends Record<string, unknown>>(
  sql: Sql<Types>,
  options = '',
): AsyncGenerator<TransactionSql<Types>, void> {
  return lendTransaction((use) => begin(asSql(sql), options, (tx) => use(tx as TransactionSql<Types>)))
}

/**
 * Runs a test as `isolate` does, with the database under `key` inside a transaction that is rolled back at the end.
 *
 * @example
 * await withRollback(container, keyOf<Sql>(), () => supertest(app).post('/users').expect(201))
 */
export function withRollback<T>(container: Container, key: Dependency, test: () => T): Promise<Awaited<T>> {
  return runWithRollback(container, key, test, (sql, use) => lendSql(asSql(sql), use, (inside) => inside))
}

function asSql(value: unknown): Sql {
  if (isSql(value)) return value
  throw wrongDatabase('what postgres(url) returns')
}
