import { queryFailed, transactionEnded } from '../guard/errors.ts'
import type { Journal } from './journal.ts'
import { Session } from './session.ts'
import type { Outer } from './with-rollback.ts'

interface Queries {
  query(text: string, ...rest: unknown[]): Promise<unknown>
  exec(text: string, ...rest: unknown[]): Promise<unknown>
}

/** As much of PGlite as Drizzle uses. */
export interface PGlite extends Queries {
  transaction<T>(work: (tx: Queries) => Promise<T>): Promise<T>
}

/** Lends a transaction of `pglite` to a test. `build` makes the app's database from a client that stays inside it. */
export function lendPGlite(
  pglite: PGlite,
  use: (outer: Outer) => Promise<never>,
  build: (pglite: PGlite) => unknown,
): Promise<never> {
  return pglite.transaction((outer) =>
    use({
      execute: (text) => outer.exec(text),
      imitate: (journal) => build(imitatePGlite(outer, journal)),
    }),
  )
}

function imitatePGlite(outer: Queries, journal: Journal): PGlite {
  const through = (session: () => Session): Queries => ({
    query: async (text, ...rest) => session().send(text, () => outer.query(text, ...rest)),
    exec: async (text, ...rest) => session().send(text, () => outer.exec(text, ...rest)),
  })

  async function transaction<T>(work: (tx: Queries) => Promise<T>): Promise<T> {
    const session = new Session(journal)
    let ended = false
    const whileOpen = (): Session => {
      if (ended) throw transactionEnded()
      return session
    }
    await session.control('begin')
    let result: T
    try {
      result = await work(through(whileOpen))
    } catch (error) {
      ended = true
      await session.control('rollback')
      throw error
    }
    ended = true
    if ((await session.control('commit')).command !== 'COMMIT') throw queryFailed(undefined)
    return result
  }

  return { ...through(() => new Session(journal)), transaction }
}
