import { type DatabaseConnection, type Kysely, PostgresDriver, type QueryResult } from 'kysely'
import { warnUnguarded } from '../guard/errors.ts'
import { Guard } from '../guard/guard.ts'
import { safePools } from './safe-pools.ts'

const OTHER_VERSION =
  "Wireup can't guard the transactions of this version of Kysely. A late query may run in another request's transaction, and a COMMIT that rolled back may pass for a success.\n  Fix: Use Kysely 0.28.21 or 0.29.10."
const PLAIN_POOL =
  "Kysely's pool was not made by createPool, so a connection that drops during a transaction can end the process.\n  Fix: Make it with createPool, from @wireup/transactions/pg."

let discardKey: Promise<symbol | undefined> | undefined

/** Lends one of Kysely's connections to its own transaction. It is guarded, if it is one of node-postgres. */
export function withConnection<Schema, T>(
  db: Kysely<Schema>,
  transact: (single: Kysely<Schema>) => Promise<T>,
): Promise<T> {
  return db.connection().execute(async (single) => {
    const connection = await single.getExecutor().provideConnection(async (connection) => connection)
    discardKey ??= findDiscardKey()
    const key = await discardKey
    const discard = key && (Reflect.get(connection, key) as (() => void) | undefined)
    if (discard || connection.constructor.name === 'PostgresConnection') {
      if (!discard) warnUnguarded(OTHER_VERSION)
      if (!safePools.exist) warnUnguarded(PLAIN_POOL)
    }
    if (!discard) return transact(single)

    const guard = new Guard({ canDestroy: true })
    // Kysely's logging replaces this method too. The connection can't be wrapped, since it has private fields.
    const { executeQuery } = connection
    connection.executeQuery = (query, ...rest) =>
      guard.send(query.sql, () => executeQuery.call(connection, query, ...rest)) as Promise<
        QueryResult<never>
      >
    try {
      return await transact(single)
    } catch (error) {
      throw guard.explain(error)
    } finally {
      connection.executeQuery = executeQuery
      if (!guard.reusable) discard.call(connection)
    }
  })
}

/** The private method that has a connection destroyed. Kysely's driver calls it when a rollback fails. */
async function findDiscardKey(): Promise<symbol | undefined> {
  let found: symbol | undefined
  const failing = new Proxy({} as DatabaseConnection, {
    get(_, key) {
      if (typeof key === 'string') return () => Promise.reject(new Error('This is no connection.'))
      found = key
      return () => {}
    },
  })
  await PostgresDriver.prototype.rollbackTransaction(failing as never).catch(() => {})
  return found
}
