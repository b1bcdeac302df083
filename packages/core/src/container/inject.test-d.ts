import { expectTypeOf, test } from 'vitest'
import { createContainer, type Injected } from '../index.ts'

class Database {
  rows: number[] = []
}
const container = createContainer()

test('container.inject makes an async generator of any generator', () => {
  const listed = container.inject([Database], function* (id: string, db) {
    yield* db.rows
    return id
  })
  expectTypeOf(listed('1')).toEqualTypeOf<AsyncGenerator<number, string, unknown>>()
  const marked = container.inject(async function* (db: Injected<Database>): AsyncGenerator<number> {
    yield* db.rows
  })
  expectTypeOf(marked()).toEqualTypeOf<AsyncGenerator<number>>()
})

test('container.inject makes a promise of any other result', () => {
  const generic = <R>(fn: (db: Database) => R): Promise<Awaited<R>> => container.inject([Database], fn)()
  expectTypeOf(generic((db) => db.rows)).toEqualTypeOf<Promise<number[]>>()
  expectTypeOf(container.inject([Database], (_db) => JSON.parse(''))()).resolves.toBeAny()
})
