import { describe, expect, test } from 'vitest'
import { PRELUDE, run, runAmbient } from '../fixtures/project.ts'

describe('factory', () => {
  test.for([
    '(db: Db): Tx => new Tx(db)',
    '(db: Injected<Db>, extra?: Tx[][]): Tx | null => new Tx(db)',
    'async (db: Db): Promise<Tx> => new Tx(db)',
    'function* (db: Db): Generator<Tx> { yield new Tx(db) }',
    'async function* (db: Db): AsyncIterable<Tx | undefined> { yield new Tx(db) }',
    'Tx',
    'Tx, { lifetime: "transient" }, ',
    'open',
    'alias, options',
    'class { constructor(public db: Db) {} }, { as: Tx }',
  ])('reads %s', async (args) => {
    const result = await run(`${PRELUDE}
      class Tx { constructor(public db: Db) {} }
      function open(db: Db, port: Config<'port'>): Tx { return new Tx(db) }
      const alias = open
      const options = { lazy: true }
      const container = createContainer({ injectables: [Db, factory(${args})], config: { port: 80 } })
      export const result = (await container.getAsync(Tx)).db.id`)
    expect(result).toBe('db')
  })

  test('leaves its argument untouched', async () => {
    const declarations = 'class Tx { constructor(db: Injected<Db>) {} }; function open(db: Injected<Db>) {}'
    const body = 'factory(Tx); factory(open); return [Tx, open].flatMap(Object.getOwnPropertySymbols)'
    expect(await runAmbient(declarations, body)).toEqual([])
  })

  test('takes a function or a class with injected parameters from another file', async () => {
    const result = await run({
      'parts.ts': `${PRELUDE}export { Db }
        export async function* open(db: Injected<Db>) { yield db.id }
        export class Server { constructor(public port: Config<'port'>, public db: Db) {} }`,
      'main.ts': `import { createContainer, factory } from '@wireup/core'
        import { Db, open, Server } from './parts.ts'
        const injectables = [Db, factory(open, { as: 'id' }), factory(Server)]
        const container = createContainer({ injectables, config: { port: 80 } })
        export const result = [await container.getAsync('id'), container.get(Server).port]`,
    })
    expect(result).toEqual(['db', 80])
  })

  test('with deps, neither checks types nor loads their modules', async () => {
    const result = await run({
      'never.ts': "throw new Error('loaded')",
      'main.ts': `${PRELUDE} import type { Never } from './never.ts'
        const provider = factory((a: Injected<string | number>, b: Never, c?: Never): Never => [a.id, b.id],
          { deps: [Db, Db], as: 'ids' })
        @injectable({ deps: ['ids'] }) class A { constructor(public ids: Injected<string[]>) {} }
        export const result = createContainer({ injectables: [Db, provider, A] }).get(A).ids`,
    })
    expect(result).toEqual(['db', 'db'])
  })

  test("in a bundle, takes a qualifier from the bundle's argument", async () => {
    const result = await run(`${PRELUDE}
      class Repo { constructor(public db: Db) {} }
      const bundle = (name: string) => [
        factory((): Db => ({ id: name }), { qualifier: name }),
        factory((db: Injected<Db, typeof name>): Repo => new Repo(db), { qualifier: name }),
      ]
      const container = createContainer({ injectables: [bundle('a'), bundle('b')] })
      export const result = container.get(all(Repo)).map((repo) => repo.db.id)`)
    expect(result).toEqual(['a', 'b'])
  })

  test("is left alone where the name is not Wireup's", async () => {
    const body = 'const factory = (...args) => args.length; return factory((db: Db) => db)'
    expect(await runAmbient('', body)).toBe(1)
  })
})

test('decorate injects all but the first parameter', async () => {
  const result = await run(`${PRELUDE}
    const wrap = decorate(Db, (inner: Db, port: Config<'port'>) => ({ id: inner.id + port }))
    export const result = createContainer({ injectables: [Db, wrap], config: { port: 80 } }).get(Db).id`)
  expect(result).toBe('db80')
})

test('call, create and a bare listing read a plain function or class', async () => {
  const result = await run(`${PRELUDE}
    class Report { constructor(public db: Db, public title: string) {} }
    class Listed { constructor(public db: Db) {} }
    class Named { constructor(public db: Db) {} }
    function print(title: string, db: Db) { return title + db.id }
    const more = [Listed]
    const injectables = [Db, ...more, named({ one: Named })]
    const container = createContainer({ injectables })
    export const result = [
      container.call(print, { title: 'a' }),
      container.call((db: Injected<Db>, title) => title + db.id, { title: 'b' }),
      container.call((title, db: Injected<Db>) => title + db.id, { title: 'c' }),
      container.create(Report, { title: 'd' }).title,
      container.get(Listed).db.id,
      container.get('one').db.id,
    ]`)
  expect(result).toEqual(['adb', 'bdb', 'cdb', 'd', 'db', 'db'])
})

describe('inheritance and declarations:', () => {
  test.for([
    [
      'a subclass of an injectable class',
      '@injectable class B { constructor(public db: Db) {} }',
      'extends B {}',
    ],
    [
      'a subclass of plain classes',
      'class C { constructor(public db: Db) {} }; class B extends C {}',
      'extends B {}',
    ],
    [
      'a constructor that only forwards',
      'abstract class B { constructor(public db: Db) {} }',
      'extends B { constructor(...args: any[]) { super(...args) } }',
    ],
    ['an overloaded constructor', '', '{ constructor(db: 1); constructor(public db: Db) {} }'],
  ])('%s gets its dependencies', async ([, before, rest]) => {
    const result = await run(`${PRELUDE}${before}
      @injectable class A ${rest}
      export const result = createContainer({ injectables: [Db, A] }).get(A).db.id`)
    expect(result).toBe('db')
  })

  test('a generic class is keyed by the class', async () => {
    const result = await run(`${PRELUDE}@injectable class Box<T> { id = 'box' }
      export const result = createContainer({ injectables: [Box] }).run((box: Injected<Box<Db>>) => box.id)`)
    expect(result).toBe('box')
  })

  test('an ambient declaration and a function type are left alone', async () => {
    const declarations = `declare function f(a: Injected<string>, b: number): void
      declare class A { constructor(a: Injected<string>); f(a: Injected<string>): void }
      abstract class B { abstract f(a: Injected<Db>): void }
      interface C { f(a: Injected<Db>): void; g: (a: Injected<Db>) => void }
      const call = (fn: (a: Injected<Db>) => void) => fn.length`
    expect(await runAmbient(declarations, 'return [typeof f, typeof A, call((a) => {})]')).toEqual([
      'undefined',
      'undefined',
      1,
    ])
  })
})

test.for([
  '@injectable export default class { constructor(public db: Db) {} }',
  'export default @injectable() class A { constructor(public db: Db) {} }',
  "@injectable(\n{ lifetime: 'transient' },\n)\nclass A { constructor(public db: Db) {} }\nexport default A",
  'export default (@injectable class { constructor(public db: Db) {} })',
])('@injectable is found in %j', async (declaration) => {
  const result = await run({
    'a.ts': `${PRELUDE}export { Db }\n${declaration}`,
    'main.ts': `import { createContainer } from '@wireup/core'
      import * as a from './a.ts'
      export const result = createContainer({ injectables: [a] }).get(a.default).db.id`,
  })
  expect(result).toBe('db')
})

test('a file may have its own Symbol, Object and Reflect', async () => {
  const declarations =
    'const Symbol = 1, Object = 2, Reflect = 3; function f(db: Injected<Db>) { return db.id }'
  expect(await runAmbient(declarations, 'return f()')).toBe('db')
})

test("Nest's legacy decorators still work, and decorate the injected method", async () => {
  const result = await run({
    'tsconfig.json':
      '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
    'main.ts': `import 'reflect-metadata'
      import { Controller, Get, Param } from '@nestjs/common'
      ${PRELUDE}
      const columns = []
      const Column = (target, name) => { columns.push([name, Reflect.getMetadata('design:type', target, name)]) }
      @Controller('users') @injectable
      class Users {
        @Column title: string
        constructor(public db: Db) {}
        @Get(':id') find(@Param('id') id: string, db: Injected<Db>) { return id + db.id }
      }
      const container = createContainer({ injectables: [Db, Users] })
      export const result = [
        Reflect.getMetadata('path', Users),
        Reflect.getMetadata('path', Users.prototype.find),
        Reflect.getMetadata('design:paramtypes', Users)[0] === Db,
        columns,
        container.run(() => container.get(Users).find('1')),
      ]`,
  })
  expect(result).toEqual(['users', ':id', true, [['title', String]], '1db'])
})

describe('worker', () => {
  test('is read like a factory, and named after its constant', async () => {
    const result = await run(`${PRELUDE} import { describeGraph, worker } from '@wireup/core'
      const seen = []
      const consumer = worker(async function* (db: Db, port: Config<'port'>) { seen.push(db.id, port); yield })
      const container = createContainer({ injectables: [Db, consumer], config: { port: 80 } })
      await container.start()
      export const result = [describeGraph(container).workers[0].name, ...seen]`)
    expect(result).toEqual(['consumer', 'db', 80])
  })
})

describe('Lazy', () => {
  test.for([
    ['later: Lazy<Promise<Tx>>', ['tx', 'SCOPE_REQUIRED']],
    ['later: Lazy<Promise<Tx | undefined>>', ['tx', undefined]],
    ['later: GetTx', ['tx', 'SCOPE_REQUIRED']],
    ['later: Lazy<Log | null>', ['log', null]],
    ['later?: Lazy<Log>', ['log', 'SCOPE_REQUIRED']],
  ])('reads %s', async ([parameter, expected]) => {
    const result = await run(`${PRELUDE}
      type Tx = string
      type Log = string
      type GetTx = Lazy<Promise<Tx>>
      class Service { constructor(public ${parameter}) {} }
      const lifetime = 'scoped'
      const injectables = [Service, factory(async (): Promise<Tx> => 'tx', { lifetime }), factory((): Log => 'log', { lifetime })]
      const container = createContainer({ injectables, strict: true })
      const { later } = container.get(Service)
      export const result = [await container.scope(later), await (async () => later())().catch(({ code }) => code)]`)
    expect(result).toEqual(expected)
  })
})

describe('a function in args', () => {
  test.for([
    ['string', false],
    ['number | undefined', false],
    ['Db', false],
    ['Options', false],
    ['Db[]', false],
    ['() => string', true],
    ['Callback', true],
    ['Callable', true],
    ['Heir', true],
    ['{ name: string; size?: number }', true],
    ['{ name: string; size: number }', false],
    ['string | Callback', true],
    ['Lazy<Db>', true],
    ['unknown', true],
    ['object', true],
  ])('for a parameter of type %s is passed on: %s', async ([type, isPassed]) => {
    const result = await run(`${PRELUDE}
      interface Options { size?: number }
      type Callback = () => string
      interface Callable { (): string }
      interface Heir extends Callable { name: string }
      class Service { constructor(public value: ${type}) {} }
      const injectables = [factory(Service, { args: { value: () => 'text' } })]
      export const result = await (async () => createContainer({ injectables }).get(Service).value())().catch(String)`)
    expect(result).toMatch(isPassed ? /^text$/ : /has a function in `args` for value.*wrap it in factory/)
  })
})
