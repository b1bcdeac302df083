import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  Kysely,
  PostgresDialect,
  PostgresDriver,
  type QueryResult,
} from 'kysely'
import { withFields } from '../drivers/copy.ts'
import { queryFailed } from '../guard/errors.ts'
import type { Journal } from './journal.ts'
import { Session } from './session.ts'

/** A `Kysely` with the plugins of `db`, whose connections are sessions on `outer`. */
export function imitateKysely(
  db: Kysely<unknown>,
  outer: DatabaseConnection,
  journal: Journal,
): Kysely<unknown> {
  // Only its ways to word BEGIN and savepoints are used, and those need no pool.
  const driver: Driver = withFields(PostgresDriver.prototype, {
    init: async () => {},
    destroy: async () => {},
    acquireConnection: async () => new SessionConnection(outer, new Session(journal)),
    releaseConnection: async ({ session }: SessionConnection) => session.close(),
    rollbackTransaction: ({ session }: SessionConnection) => session.control('rollback'),
    async commitTransaction({ session }: SessionConnection) {
      if ((await session.control('commit')).command !== 'COMMIT') throw queryFailed(undefined)
    },
  })
  const dialect: Dialect = withFields(PostgresDialect.prototype, { createDriver: () => driver })
  const copy = new Kysely({ dialect, plugins: [...db.getExecutor().plugins] })
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(db))
}

export function executeOn(connection: DatabaseConnection, text: string): Promise<unknown> {
  return connection.executeQuery(CompiledQuery.raw(text))
}

class SessionConnection implements DatabaseConnection {
  readonly session: Session
  private readonly outer: DatabaseConnection

  constructor(outer: DatabaseConnection, session: Session) {
    this.outer = outer
    this.session = session
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return this.session.send(query.sql, () => this.outer.executeQuery<Row>(query))
  }

  /** All rows come at once, so that the connection is free while they are read. */
  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query)
  }
}
