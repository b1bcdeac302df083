import { expectTypeOf, it } from 'vitest'
import {
  createContainer,
  factory,
  instance,
  type Lazy,
  lazy,
  optional,
  type Resolved,
  token,
  worker,
} from '../index.ts'

class Db {
  url = ''
}
const Port = token<number>('Port')

it("types a worker's parameters by its deps, and wants a generator", () => {
  worker(
    async function* (db) {
      expectTypeOf(db).toEqualTypeOf<Db>()
      yield
    },
    { deps: [Db] },
  )
  // @ts-expect-error
  worker(async () => {})
})

it('wants a boolean of when, and skips false in a list', () => {
  createContainer({ injectables: [Math.random() > 0 && factory(Db, { when: ({ on }) => on === true })] })
  // @ts-expect-error
  factory(Db, { when: () => 'yes' })
})

it('checks a tuple in provides', () => {
  factory((): [Db, number] => [new Db(), 80], { provides: [Db, Port] })
  // @ts-expect-error
  factory((): [Db, string] => [new Db(), '80'], { provides: [Db, Port] })
})

it('types both kinds of lazy, container.injected and instance(object)', () => {
  const later = lazy(optional(Db), { async: true })
  expectTypeOf<Resolved<typeof later>>().toEqualTypeOf<Lazy<Promise<Db | undefined>>>()
  expectTypeOf(createContainer({ injectables: [instance(new Db())] }).injected(Db)).toEqualTypeOf<Db>()
  // @ts-expect-error
  instance('name')
})
