import type { Sql, TransactionSql } from 'postgres'
import { begin } from '../drivers/postgres-js.ts'
import { gateSql, type Send } from '../drivers/postgres-queries.ts'
import { runTransaction, type Work } from '../drivers/postgres-scope.ts'
import { Guard } from '../guard/guard.ts'
import type { Journal } from './journal.ts'
import { Session } from './session.ts'
import type { Outer } from './with-rollback.ts'

/** Lends a transaction of `sql` to a test. `build` makes the app's database from an `sql` that stays inside it. */
export function lendSql(
  sql: Sql,
  use: (outer: Outer) => Promise<never>,
  build: (sql: Sql) => unknown,
): Promise<never> {
  return begin(sql, '', (outer) =>
    use({
      execute: (text) => outer.unsafe(text),
      imitate: (journal) => build(imitateSql(sql, outer, journal)),
    }),
  )
}

function imitateSql(sql: Sql, outer: TransactionSql, journal: Journal): Sql {
  async function beginInside(...args: unknown[]): Promise<unknown> {
    const session = new Session(journal)
    const guard = new Guard({ canDestroy: false })
    await session.control('begin')
    const send: Send = (text, run) => guard.send(text, () => session.send(text, run))
    return runTransaction(outer, send, args.at(-1) as Work<unknown>)
  }

  async function reserve(): Promise<unknown> {
    const session = new Session(journal)
    const release = (): void => session.close()
    const reserved = gateSql(imitation, outer, (text, run) => session.send(text, run))
    return Object.assign(reserved, { release, [Symbol.dispose]: release, [Symbol.asyncDispose]: release })
  }

  const alone: Send = (text, run) => {
    const session = new Session(journal)
    return session.send(text, run).finally(() => session.close())
  }

  // The real connections are the container's to end.
  const end = async (): Promise<void> => {}
  const own = { begin: beginInside, reserve, end, close: end, [Symbol.asyncDispose]: end }
  const imitation: Sql = Object.assign(gateSql(sql, outer, alone), own)
  return imitation
}
