import { type Container, type Dependency, WireupError } from '@wireup/core'
import pg, { type Pool, type PoolClient, type PoolConfig } from 'pg'
import { isPool, withClient } from './drivers/pg-client.ts'
import { safePools } from './drivers/safe-pools.ts'
import { wrongDatabase } from './guard/errors.ts'
import { lendTransaction } from './guard/lend.ts'
import { lendPool } from './rollback/pg-pool.ts'
import { runWithRollback } from './rollback/with-rollback.ts'

/** The modes of PostgreSQL's `BEGIN`. */
export interface TransactionOptions {
  isolationLevel?: 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable'
  accessMode?: 'read only' | 'read write'
  deferrable?: boolean
}

const CONNECTION_TIMEOUT = 10_000

/**
 * A `Pool` whose dropped connections can't end the process. The wait for a connection is limited to 10 s, unless
 * `connectionTimeoutMillis` says otherwise.
 */
export function createPool(config: PoolConfig = {}): Pool {
  if (typeof config !== 'object' || config === null) {
    throw new WireupError('INVALID_ARGUMENT', 'createPool takes an object: createPool({ connectionString }).')
  }
  const connectionTimeoutMillis = config.connectionTimeoutMillis ?? CONNECTION_TIMEOUT
  const pool = new pg.Pool({ ...config, connectionTimeoutMillis })
  safePools.exist = true
  // An error that nobody listens for is thrown. The pool replaces an idle connection, and a busy one fails its queries.
  const ignore = (): void => {}
  return pool.on('error', ignore).on('connect', (client) => client.on('error', ignore))
}

/**
 * A client of the pool, in a transaction that ends with its scope. Return it from a factory.
 *
 * @example
 * factory((pool: Pool): AsyncGenerator<PoolClient> => transaction(pool), { lifetime: 'scoped', close: 'before-response' })
 */
export function transaction(pool: Pool, options?: TransactionOptions): AsyncGenerator<PoolClient, void> {
  return lendTransaction((use) => {
    const begin = beginStatement(options)
    return withClient(asPool(pool), async (client) => {
      await client.query(begin)
      try {
        await use(client)
      } catch (error) {
        await client.query('rollback')
        throw error
      }
      await client.query('commit')
    })
  })
}

/**
 * Runs a test as `isolate` does, with the database under `key` inside a transaction that is rolled back at the end.
 *
 * @example
 * await withRollback(container, Pool, () => supertest(app).post('/users').expect(201))
 */
export function withRollback<T>(container: Container, key: Dependency, test: () => T): Promise<Awaited<T>> {
  return runWithRollback(container, key, test, (pool, use) => lendPool(asPool(pool), use, (inside) => inside))
}

function asPool(value: unknown): Pool {
  if (isPool(value)) return value
  throw wrongDatabase('a Pool of node-postgres. On a single Client, all requests would share one transaction')
}

const MODES = new Map([
  ...['read uncommitted', 'read committed', 'repeatable read', 'serializable'].map(
    (level) => [`isolationLevel: ${level}`, `isolation level ${level}`] as const,
  ),
  ['accessMode: read only', 'read only'],
  ['accessMode: read write', 'read write'],
  ['deferrable: true', 'deferrable'],
  ['deferrable: false', 'not deferrable'],
])

function beginStatement(options: TransactionOptions | undefined): string {
  let statement = 'begin'
  for (const [name, value] of Object.entries(options ?? {})) {
    if (value === undefined) continue
    const mode = MODES.get(`${name}: ${value}`)
    if (!mode) {
      const known = [...MODES.keys()].join(', ')
      throw new WireupError(
        'INVALID_ARGUMENT',
        `transaction has no option "${name}: ${value}". It has ${known}.`,
      )
    }
    statement += ` ${mode}`
  }
  return statement
}
