import type { Container, Dependency } from '@wireup/core'
import type { Pool } from 'pg'
import type { Sql } from 'postgres'
import { withFields } from './drivers/copy.ts'
import { isPool, withClient } from './drivers/pg-client.ts'
import { begin, isSql } from './drivers/postgres-js.ts'
import { wrongDatabase } from './guard/errors.ts'
import { lendTransaction } from './guard/lend.ts'
import { lendPool } from './rollback/pg-pool.ts'
import { lendPGlite, type PGlite } from './rollback/pglite.ts'
import { lendSql } from './rollback/postgres-sql.ts'
import { runWithRollback } from './rollback/with-rollback.ts'

/** Any of Drizzle's databases. */
interface Database {
  // biome-ignore lint/suspicious/noExplicitAny: each driver has its own transaction and options
  transaction(work: (tx: any) => any, options?: any): unknown
}

/** The transaction of a Drizzle database, which has no name of its own: `TransactionOf<NodePgDatabase>`. */
export type TransactionOf<Db extends Database> = Parameters<Parameters<Db['transaction']>[0]>[0]

interface Transacts {
  transaction(work: (tx: never) => Promise<void>, options: unknown): Promise<unknown>
}

/** The part of a database that talks to its driver. */
interface Session extends Transacts {
  readonly client: unknown
  readonly dialect: unknown
  readonly schema: unknown
}

interface Internals extends Transacts {
  readonly session?: Session
  readonly $primary?: Internals
  /** Only a transaction has it. */
  readonly nestedIndex?: number
}

/**
 * A transaction of Drizzle that ends with its scope. Return it from a factory. The options are those of
 * `db.transaction`.
 *
 * @example
 * factory((db: Db): AsyncGenerator<TransactionOf<Db>> => transaction(db), { lifetime: 'scoped', close: 'before-response' })
 */
export function transaction<Db extends Database>(
  db: Db,
  options?: Parameters<Db['transaction']>[1],
): AsyncGenerator<TransactionOf<Db>, void> {
  return lendTransaction((use) => {
    const { database, session, driver } = inspect(db)
    if (driver === 'NodePgSession') {
      return withClient(poolOf(session), (client, guard) =>
        withFields(session, { client }).transaction((tx) => {
          guard.assertBegun('Drizzle')
          return use(tx)
        }, options),
      )
    }
    if (driver === 'PostgresJsSession') {
      const client = { begin: begin.bind(undefined, sqlOf(session), '') }
      return withFields(session, { client }).transaction(use, options)
    }
    return database.transaction(use, options)
  })
}

/**
 * Runs a test as `isolate` does, with the database under `key` inside a transaction that is rolled back at the end.
 *
 * @example
 * await withRollback(container, keyOf<NodePgDatabase>(), () => supertest(app).post('/users').expect(201))
 */
export function withRollback<T>(container: Container, key: Dependency, test: () => T): Promise<Awaited<T>> {
  return runWithRollback(container, key, test, (db, use) => {
    const { database, session, driver } = inspect(db)
    const build = (client: unknown): unknown => copyOnto(database, session, client)
    if (driver === 'NodePgSession') return lendPool(poolOf(session), use, build)
    if (driver === 'PostgresJsSession') return lendSql(sqlOf(session), use, build)
    if (driver === 'PgliteSession') return lendPGlite(session.client as PGlite, use, build)
    throw wrongDatabase('Drizzle on node-postgres, postgres.js or PGlite, to roll a test back')
  })
}

function inspect(db: unknown): { database: Internals; session: Session; driver: unknown } {
  const given = db as Internals | undefined
  if (typeof given?.transaction !== 'function') throw wrongDatabase('what drizzle(…) returns')
  const database = given.$primary ?? given
  const session = Object(database.session)
  const isTransaction = database.nestedIndex !== undefined
  return { database, session, driver: isTransaction || session.constructor[Symbol.for('drizzle:entityKind')] }
}

function poolOf({ client }: Session): Pool {
  if (isPool(client)) return client
  throw wrongDatabase('Drizzle on a Pool. On a single Client, all requests would share one transaction')
}

function sqlOf({ client }: Session): Sql {
  if (isSql(client)) return client
  throw wrongDatabase('Drizzle on what postgres(url) returns')
}

/** The same database, with its schema, casing and logger, on another client. */
function copyOnto(database: Internals, session: Session, client: unknown): unknown {
  // A cache would keep rows that are rolled back.
  const options = { ...(session as { options?: object }).options, cache: undefined }
  const copy = Reflect.construct(session.constructor, [client, session.dialect, session.schema, options])
  const db = Reflect.construct(database.constructor, [session.dialect, copy, session.schema])
  return Object.assign(db, { $client: client })
}
