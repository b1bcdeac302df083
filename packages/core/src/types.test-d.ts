import { expectTypeOf, test } from 'vitest'
import {
  all,
  byQualifier,
  type Config,
  config,
  createContainer,
  decorate,
  factory,
  handlers,
  type Injected,
  inject,
  injected,
  instance,
  type Lazy,
  lazy,
  optional,
  qualified,
  scopeToken,
  token,
} from './index.ts'

class Database {
  private secret = 1
  query(sql: string): Promise<number> {
    return Promise.resolve(sql.length + this.secret)
  }
  end(): void {}
}
class Users {
  constructor(
    readonly db: Database,
    readonly size: number,
    readonly notifier?: Notifier,
  ) {}
}
abstract class Store {
  abstract read(): string
}
class Disk extends Store {
  read(): string {
    return ''
  }
  send(): void {}
}
class Hidden {
  private constructor(readonly id: number) {}
}
class Repository<T> {
  rows: T[] = []
}
interface Notifier {
  send(): void
}
const Notifier = token<Notifier>('Notifier')
const container = createContainer()

test('a dependency resolves to its type', () => {
  expectTypeOf(container.get(Database)).toEqualTypeOf<Database>()
  expectTypeOf(container.get(Store)).toEqualTypeOf<Store>()
  expectTypeOf(container.get(Hidden)).toEqualTypeOf<Hidden>()
  expectTypeOf(container.get(Repository)).toEqualTypeOf<Repository<unknown>>()
  expectTypeOf(container.getAsync(qualified(Notifier, 'a'))).toEqualTypeOf<Promise<Notifier>>()
  expectTypeOf(container.get(all(Notifier))).toEqualTypeOf<Notifier[]>()
  expectTypeOf(container.get(byQualifier(Notifier))).toEqualTypeOf<Map<string, Notifier>>()
  expectTypeOf(container.get(optional(Database))).toEqualTypeOf<Database | undefined>()
  expectTypeOf(container.get(optional(Database, null))).toEqualTypeOf<Database | null>()
  expectTypeOf(container.get(lazy(Database))).toEqualTypeOf<Lazy<Database>>()
  expectTypeOf(container.get(lazy(() => Database))).toEqualTypeOf<Lazy<Database>>()
  expectTypeOf(container.get(config<number>('port'))).toEqualTypeOf<number>()
  expectTypeOf(container.pick({ db: Database }).db).toEqualTypeOf<Database>()
  expectTypeOf(injected(Database)).toEqualTypeOf<Database>()
  expectTypeOf((db: Database = injected(), url: string = injected('url')) => [db, url]).toBeFunction()
})

test('the markers are their types', () => {
  expectTypeOf<Injected<Database, 'primary'>>().toEqualTypeOf<Database>()
  expectTypeOf<Config<'db.url'>>().toEqualTypeOf<string>()
  expectTypeOf<Config<'port', number>>().toEqualTypeOf<number>()
})

test('deps must fit a constructor', () => {
  factory(Users)
  factory(Users, { deps: [Database, config('size')] })
  factory(Users, { deps: [Database, 'size', optional(Notifier)], lifetime: 'scoped' })
  // @ts-expect-error the wrong type
  factory(Users, { deps: [Disk, config('size')] })
  // @ts-expect-error too few
  factory(Users, { deps: [Database] })
  // @ts-expect-error too many
  factory(Users, { deps: [Database, 'size', Notifier, Notifier] })
  // @ts-expect-error it may be absent
  factory(Users, { deps: [optional(Database), 'size'] })
  // @ts-expect-error a list for one
  factory(Users, { deps: [all(Database), 'size'] })
  // @ts-expect-error abstract
  factory(Store)
})

test("deps type a function's parameters", () => {
  factory(
    (db, stores) => {
      expectTypeOf(db).toEqualTypeOf<Database>()
      expectTypeOf(stores).toEqualTypeOf<Store[]>()
      return new Disk()
    },
    { as: Store, deps: [Database, all(Store)] },
  )
  // @ts-expect-error the wrong type
  factory((db: Database) => db, { as: Database, deps: [Disk] })
  // @ts-expect-error too few
  factory((db: Database, _: Disk) => db, { as: Database, deps: [Database] })
  decorate(
    Store,
    (inner, db) => {
      expectTypeOf(db).toEqualTypeOf<Database>()
      return inner
    },
    { deps: [Database] },
  )
  // @ts-expect-error a decorator gives what it wraps
  decorate(Store, () => 1)
})

test('as and provides must be satisfied', () => {
  factory(Disk, { as: [Store, Notifier, 'disk'] })
  factory(async () => new Disk(), { as: Store })
  factory((): Disk | null => null, { as: Store })
  factory(
    async function* (db: Database): AsyncGenerator<Disk> {
      yield db && new Disk()
    },
    { as: Store },
  )
  factory(
    function* () {
      yield new Disk()
    },
    { as: Store, deps: [] },
  )
  factory(() => ({ db: new Database(), store: new Disk() }), { provides: { db: Database, store: Store } })
  // @ts-expect-error no Notifier
  factory(Database, { as: Notifier })
  // @ts-expect-error only one of the two
  factory(Disk, { as: [Store, Database] })
  // @ts-expect-error the wrong result
  factory(async () => 1, { as: Store })
  factory(
    // @ts-expect-error the wrong yield
    function* () {
      yield 1
    },
    { as: Store },
  )
  // @ts-expect-error a field is missing
  factory(() => ({ db: new Database() }), { provides: { db: Database, store: Store } })
  // @ts-expect-error the wrong value
  instance(Notifier, 1)
  // @ts-expect-error the wrong value
  container.openScope().set(scopeToken<number>('Id'), 'one')
})

test('an override takes a partial fake, but not a wrong one', () => {
  container.override(Database, { query: async (sql) => sql.length })
  container.override(Database, new Database())
  container.override(config('port'), 0)
  expectTypeOf(container.override(Notifier, {}, async () => 1)).toEqualTypeOf<Promise<number>>()
  // @ts-expect-error the wrong result
  container.override(Database, { query: () => 'rows' })
  // @ts-expect-error no such member
  container.override(Database, { qeury: async () => 1 })
  // @ts-expect-error another class
  container.override(Database, new Disk())
  // @ts-expect-error the wrong primitive
  container.override(token<number>('Port'), '80')
})

test("an injected function takes only its caller's arguments", () => {
  const job = container.inject([Database], (id: string, db) => db.query(id))
  expectTypeOf(job).toEqualTypeOf<(id: string) => Promise<number>>()
  const handler = inject([Database, Store], (id: string, db: Database, store: Store) =>
    db.query(id + store.read()),
  )
  expectTypeOf(handler).parameters.toEqualTypeOf<[string]>()
  const bare = container.inject((id: string, db: Injected<Database>) => db.query(id))
  expectTypeOf(bare('1')).toEqualTypeOf<Promise<number>>()
  expectTypeOf(container.inject([Database], (db) => db.end())).toEqualTypeOf<() => Promise<void>>()
  // @ts-expect-error the wrong type
  inject([Disk], (id: string, db: Database) => db.query(id))
  // @ts-expect-error no parameter for the last key
  inject([Disk, Database], (disk) => disk)
  const route: (request: { id: string }, reply: number) => unknown = inject(
    [Database],
    (request, _reply, db) => db.query(request.id),
  )
  // @ts-expect-error no parameter for the key
  const _short: typeof route = inject([Database], (request, _reply) => request.id)
  expectTypeOf(inject([Store], (id: number, store) => id + store.read())).returns.toEqualTypeOf<
    string | Promise<string>
  >()
  // biome-ignore lint/suspicious/noExplicitAny: `any` must still count as an annotation
  expectTypeOf(inject([Store], (id: any, store) => id + store.read()))
    .parameters.toHaveProperty('length')
    .toEqualTypeOf<1>()
  expectTypeOf(handlers(Database).query).toEqualTypeOf<Database['query']>()
})
