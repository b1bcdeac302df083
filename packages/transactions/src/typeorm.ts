import type { Container, Dependency } from '@wireup/core'
import type { Pool } from 'pg'
import type { DataSource, EntityManager, QueryRunner } from 'typeorm'
import { withFields } from './drivers/copy.ts'
import { isPool, withClient } from './drivers/pg-client.ts'
import { unknownVersion, wrongDatabase } from './guard/errors.ts'
import { lendTransaction } from './guard/lend.ts'
import { lendPool } from './rollback/pg-pool.ts'
import { runWithRollback } from './rollback/with-rollback.ts'

type IsolationLevel = Parameters<QueryRunner['startTransaction']>[0]

/**
 * The `EntityManager` of a transaction that ends with its scope. Return it from a factory.
 *
 * @example
 * factory((source: DataSource): AsyncGenerator<EntityManager> => transaction(source), {
 *   lifetime: 'scoped',
 *   close: 'before-response',
 * })
 */
export function transaction(
  source: DataSource,
  isolationLevel?: IsolationLevel,
): AsyncGenerator<EntityManager, void> {
  return lendTransaction((use) => {
    const transact = (manager: EntityManager, work: typeof use): Promise<void> =>
      isolationLevel ? manager.transaction(isolationLevel, work) : manager.transaction(work)
    const pool = poolOf(asSource(source))
    if (!pool) {
      if (source.options.type === 'postgres' && source.isInitialized) throw unknownVersion('TypeORM')
      return transact(source.manager, use)
    }
    return withClient(pool, async (client, guard) => {
      // A runner that has a connection asks the pool for none.
      const runner = Object.assign(source.createQueryRunner(), { databaseConnection: client })
      try {
        await transact(runner.manager, (tx) => {
          guard.assertBegun('TypeORM')
          return use(tx)
        })
      } finally {
        await runner.release()
      }
    })
  })
}

/**
 * Runs a test as `isolate` does, with the database under `key` inside a transaction that is rolled back at the end.
 *
 * @example
 * await withRollback(container, DataSource, () => supertest(app).post('/users').expect(201))
 */
export function withRollback<T>(container: Container, key: Dependency, test: () => T): Promise<Awaited<T>> {
  return runWithRollback(container, key, test, (value, use) => {
    const source = asSource(value)
    const pool = poolOf(source)
    if (!pool) throw wrongDatabase("an initialized DataSource of the type 'postgres', to roll a test back")
    return lendPool(pool, use, (inside) => copyOnto(source, inside))
  })
}

function asSource(value: unknown): DataSource {
  const source = value as DataSource | undefined
  if (typeof source?.createQueryRunner === 'function') return source
  throw wrongDatabase('a DataSource of TypeORM')
}

function poolOf({ options, driver }: DataSource): Pool | undefined {
  const { master } = driver as { master?: unknown }
  return options.type === 'postgres' && isPool(master) ? master : undefined
}

/** The same source, with its entities and subscribers, on another pool. */
function copyOnto(source: DataSource, master: Pool): DataSource {
  // A cache would keep rows that are rolled back.
  const copy = withFields(source, { queryResultCache: undefined })
  // TypeORM 0.3 calls the source `connection`.
  const fields = { dataSource: copy, connection: copy, master, slaves: [], connectedQueryRunners: [] }
  return Object.assign(copy, {
    driver: withFields(source.driver, fields),
    manager: copy.createEntityManager(),
    relationLoader: Reflect.construct(source.relationLoader.constructor, [copy]),
    relationIdLoader: Reflect.construct(source.relationIdLoader.constructor, [copy]),
  })
}
