// What a provider declares is what is injected. These run the transform's output against core.
import { describe, expect, it } from 'vitest'
import { PRELUDE, run } from './fixtures/project.ts'

const result = (declarations: string, body: string, files = {}) =>
  run({
    'main.ts': `${PRELUDE}${declarations}\nexport const result = await (async () => { ${body} })()`,
    ...files,
  })

describe('a factory that gives nothing', () => {
  const SOURCE = `
    let cached: any = new (class { id = 'cache' })()
    interface Cache { id: string }
    const attempt = (fn) => Promise.resolve().then(fn).then((value) => value, (error) => error.code + ': ' + error.message)`

  it.each([
    ['singleton', '(): Cache | undefined => undefined'],
    ['scoped', '(): Cache => undefined as any'],
    ['transient', 'async (): Promise<Cache | null> => null'],
    ['scoped', 'function* (): Generator<Cache | undefined> { yield undefined }'],
  ])('fills no required parameter, field, Lazy or injected(): %s %s', async (lifetime, source) => {
    const outcomes = await result(
      `${SOURCE}
      @injectable({ lifetime: 'scoped' }) class Plain { constructor(cache: Cache) {} }
      @injectable({ lifetime: 'scoped' }) class Field { constructor({ cache }: { cache: Cache }) {} }
      @injectable({ lifetime: 'scoped' }) class Later { constructor(readonly cache: Lazy<Cache>) {} }`,
      `const container = createContainer({ injectables: [Plain, Field, Later, factory(${source}, { lifetime: '${lifetime}' })] })
      const waits = ${source.startsWith('async')}
      return Promise.all([
        attempt(() => container.scope((scope) => scope.getAsync(Plain))),
        attempt(() => container.scope((scope) => scope.getAsync(Field))),
        attempt(container.inject((cache: Injected<Cache>) => cache)),
        ...(waits ? [] : [
          attempt(() => container.scope((scope) => scope.get(Later).cache())),
          attempt(() => container.scope(() => { const cache: Cache = injected(); return cache })),
        ]),
      ])`,
    )
    expect(outcomes[0]).toMatch(
      /^MISSING_DEPENDENCY: Plain \(parameter cache\) needs Cache.*main.ts:\d+.*Source: /s,
    )
    for (const outcome of outcomes) expect(outcome).toMatch(/^MISSING_DEPENDENCY: .* gave (undefined|null)\./)
  })

  it.each(['{ "strict": true, "strictNullChecks": false }', '{ "strict": false }'])(
    'fills any parameter where no type excludes it: %s',
    async (options) => {
      const cache = await result(
        `${SOURCE}
        @injectable class Prices { constructor(readonly cache: Cache) {} }`,
        'return createContainer({ injectables: [Prices, factory((): Cache => null)] }).get(Prices).cache',
        { 'tsconfig.json': `{ "compilerOptions": ${options} }` },
      )
      expect(cache).toBeNull()
    },
  )

  it('is refused by hot code too', async () => {
    const outcomes = await result(
      `${SOURCE}
      @injectable({ lifetime: 'scoped' }) class Prices { constructor(readonly db: Db, readonly cache: Cache) {} }`,
      `const container = createContainer({ injectables: [Db, Prices, factory((): Cache => cached, { lifetime: 'scoped' })] })
      const calls = [container.inject((prices: Injected<Prices>) => prices.cache.id), container.inject((cache: Injected<Cache>) => cache.id)]
      for (let round = 0; round < 40; round++) for (const call of calls) await call()
      const before = await Promise.all(calls.map(attempt))
      cached = undefined
      return [...before, ...(await Promise.all(calls.map(attempt)))]`,
    )
    const refused = expect.stringMatching(/^MISSING_DEPENDENCY/)
    expect(outcomes).toEqual(['cache', 'cache', refused, refused])
  })

  it('leaves an optional parameter absent in its own way, and a list without that member', async () => {
    const values = await result(
      `${SOURCE}
      type Maybe<T> = T | undefined
      @injectable class Takes {
        values: unknown[]
        constructor(
          nullable: Injected<Cache, 'none'> | null,
          optional: Injected<Cache, 'null'> | undefined,
          either: Injected<Cache, 'null'> | null | undefined,
          list: Cache[],
          map: Map<string, Cache>,
          open: Maybe<string>,
          withDefault: Injected<Cache, 'null'> = { id: 'default' },
        ) { this.values = [nullable, optional, either, list.length, [...map.keys()], open, withDefault.id] }
      }`,
      `return createContainer({ injectables: [
        Takes,
        factory((): Cache | undefined => undefined, { qualifier: 'none' }),
        factory((): Cache | null => null, { qualifier: 'null' }),
        factory((): Cache => cached, { qualifier: 'some' }),
        instance('open', undefined),
      ] }).get(Takes).values`,
    )
    expect(values).toEqual([null, undefined, null, 1, ['some'], undefined, 'default'])
  })
})

describe("a factory's result", () => {
  const THENABLE = `
    let runs = 0
    class Query<Row> { then(done) { runs++; done(new Db()) } catch() {} }`

  it.each(['singleton', 'scoped', 'transient'])(
    'is not awaited if its type is the thenable: %s',
    async (lifetime) => {
      const seen = await result(
        `${THENABLE}
      @injectable({ lifetime: 'scoped' }) class Notes { constructor(readonly query: Query<Db>) {} }`,
        `const query = factory((): Query<Db> => new Query(), { lifetime: '${lifetime}' })
      const notes = await createContainer({ injectables: [query, Notes] }).scope((scope) => scope.getAsync(Notes))
      return [notes.query instanceof Query, runs]`,
      )
      expect(seen).toEqual([true, 0])
    },
  )

  it.each(['(): PromiseLike<Db>', '(): Query<Db>', '()'])(
    'is awaited if it stands for its key: %s',
    async (head) => {
      const id = await result(
        `${THENABLE}
      @injectable class Takes { constructor(readonly db: Db) {} }`,
        `const db = factory(${head} => new Query(), { as: keyOf<Db>() })
      return (await createContainer({ injectables: [Takes, db] }).getAsync(Takes)).db.id`,
      )
      expect(id).toBe('db')
    },
  )

  it.each([
    "() => on(emitter, 'job')",
    "(): AsyncIterableIterator<Db> => on(emitter, 'job')",
    '() => new (class { next() {} throw() {} return() {} })()',
    'async () => (async function* () { await new Promise(() => {}) })()',
  ])('is the iterator that is no resource: %s', async (source) => {
    const kind = await result(
      `import { EventEmitter, on } from 'node:events'\nconst emitter = new EventEmitter()`,
      `const container = createContainer({ injectables: [factory(${source}, { as: 'jobs' })] })
      await container.start()
      return typeof container.get('jobs').next`,
    )
    expect(kind).toBe('function')
  })

  it.each([
    ['async (): Promise<AsyncGenerator<Db>> => open()', ''],
    ['async (): Promise<Generator<Db>> => openNow()', ''],
    ['async () => fromCallback(lend)', 'as: Db'],
    ['async () => open()', "as: Db, close: 'before-response'"],
    ['() => lowered()', 'as: Db'],
    ['(): Generator<Db> => Object.assign(lowered(), { more: 1 })', ''],
  ])('is run as a resource: %s', async (source, options) => {
    const log = await result(
      `import { fromCallback } from '@wireup/core'
      const log = []
      function* openNow() { yield new Db(); log.push('closed') }
      async function* open() { yield* openNow() }
      const lend = async (use) => { await use(new Db()); log.push('closed') }
      const lowered = () => { const inner = openNow(); return { next: () => inner.next(), throw: (error) => inner.throw(error) } }`,
      `const container = createContainer({ injectables: [factory(${source}, { lifetime: 'scoped', ${options} })] })
      await container.scope(async (scope) => log.push((await scope.getAsync(Db)).id))
      return log`,
    )
    expect(log).toEqual(['db', 'closed'])
  })
})

describe.each([
  ['standard', {}],
  ['legacy', { 'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }' }],
])('a class that a %s decorator replaces', (_, files) => {
  it.each(["@injectable({ lifetime: 'scoped' }) @traced", "@traced @injectable({ lifetime: 'scoped' })"])(
    'keeps its options and its parameters, and a subclass of its own does not: %s',
    async (decorators) => {
      const seen = await result(
        `const traced = (Target) => class extends Target { traced = true }
        ${decorators} export class Basket { constructor(readonly db: Db) {} }
        class Heir extends Basket {}`,
        `const container = createContainer({ injectables: [Db, { Basket }, Heir] })
        const get = (key) => container.scope((scope) => scope.get(key))
        const basket = await get(Basket)
        return [basket.traced, basket.db.id, basket === (await get(Basket)), (await get(Heir)) === (await get(Heir))]`,
        files,
      )
      expect(seen).toEqual([true, 'db', false, true])
    },
  )
})
