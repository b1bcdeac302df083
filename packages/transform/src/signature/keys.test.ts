import { describe, expect, test } from 'vitest'
import { type Files, PRELUDE, run } from '../fixtures/project.ts'

const db = `import { injectable } from '@wireup/core'
  @injectable export class Db { id = 'db' }
  export default Db
  export interface Options { size: number }`

function using(imports: string, type: string, files: Files = {}) {
  return run({
    'db.ts': db,
    'user.ts': `import { type Injected, injectable } from '@wireup/core'
      ${imports}
      @injectable export class User { constructor(public db: ${type}) {} }
      export const read = (db: Injected<${type}>) => db.id`,
    'main.ts': `import { createContainer } from '@wireup/core'
      import * as db from './db.ts'
      import { read, User } from './user.ts'
      const container = createContainer({ injectables: [db, User] })
      export const result = [container.get(User).db.id, container.run(read)]`,
    ...files,
  })
}

describe('a key is resolved when it comes from', () => {
  test.for<[string, string, string, Files?]>([
    ['a plain import', "import { Db } from './db.ts'", 'Db'],
    ['an import that is also used as a value', "import { Db } from './db.ts'; new Db()", 'Db'],
    ['import type', "import type { Db } from './db.js'", 'Db'],
    ['an inline type', "import { type Db } from './db'", 'Db'],
    ['a renamed import', "import type { Db as Store } from './db.ts'", 'Store'],
    ['a type alias', "import type { Db } from './db.ts'; type Store = Same<Db>; type Same<T> = (T)", 'Store'],
    ['a default import', "import type Store from './db.ts'", 'Store'],
    ['a namespace', "import type * as data from './db.ts'", 'data.Db'],
    ['an import type expression', '', "import('./db.ts').Db"],
    ['a barrel', "import type { Db } from './data'", 'Db', { 'data/index.ts': "export * from '../db.ts'" }],
    [
      'a namespace in a barrel',
      "import type { data } from './all.ts'",
      'data.Db',
      { 'all.ts': "export * as data from './db.ts'" },
    ],
    [
      'a tsconfig path',
      "import type { Db } from '@app/db'",
      'Db',
      { 'tsconfig.json': '{ "compilerOptions": { /* comment */ "paths": { "@app/*": ["./*"] } } }' },
    ],
  ])('%s', async ([, imports, type, files]) => {
    expect(await using(imports, type, files)).toEqual(['db', 'db'])
  })

  test('a CommonJS package whose exports Node cannot see', async () => {
    const result = await run({
      'node_modules/pool/index.js': 'module.exports = Object.assign({}, { Pool: class { size = 2 } })',
      'main.ts': `${PRELUDE} import type { Pool } from 'pool'
        import pool from 'pool'
        const injectables = [instance(pool.Pool, new pool.Pool())]
        export const result = createContainer({ injectables }).run((found: Injected<Pool>) => found.size)`,
    })
    expect(result).toBe(2)
  })

  test("an interface's token, a TypeScript namespace, or a class inside a function", async () => {
    const result = await run(`${PRELUDE}
      interface Clock { now: number }
      const Clock = token<Clock>('Clock')
      namespace Shop { export class Cart { id = 'cart' } }
      export const result = (() => {
        class Db { id = 'inner' }
        const container = createContainer({ injectables: [instance(Clock, { now: 1 }), Shop.Cart, Db] })
        return container.run((Clock: Injected<Clock>, cart: Injected<Shop.Cart>, db: Injected<Db>) =>
          [Clock.now, cart.id, db.id])
      })()`)
    expect(result).toEqual([1, 'cart', 'inner'])
  })
})

describe('a parameter goes by its name when its type is', () => {
  test.for<[string, string, string, Files?]>([
    ['an imported interface', "import { Options } from './db.ts'", 'Options', { 'db.ts': db }],
    ['in a declaration file', "import type { O } from './o.js'", 'O', { 'o.d.ts': 'export class O {}' }],
    [
      'from a package of types',
      "import type { O } from 'only-types'",
      'O',
      {
        'node_modules/only-types/package.json': '{ "exports": { "types": "./index.d.ts" } }',
        'node_modules/only-types/index.d.ts': 'export interface O {}',
      },
    ],
    [
      'from @types alone',
      "import type { O } from 'described'",
      'O',
      { 'node_modules/@types/described/index.d.ts': 'export interface O {}' },
    ],
    ['in a namespace of types', 'namespace Types { export interface O {} }', 'Types.O'],
    ['a recursive alias', 'type Tree = Tree[]', 'Tree'],
    ['a local interface', 'interface O {}', 'O'],
    ['a global', '', 'URL'],
    ['a type parameter that hides a class', 'class T {}', 'T'],
    ['a primitive', '', 'string'],
    ['a list of primitives', '', 'string[]'],
    ['a union', '', 'Db | URL'],
    ['any', '', 'Injected<any>'],
  ])('%s', async ([, before, type, files]) => {
    const main = `${PRELUDE}${before}
      @injectable class User<T> { constructor(public options: ${type}) {} }
      export const result = createContainer({ injectables: [User, instance('options', 7)] }).get(User).options`
    expect(await run({ 'main.ts': main, ...files })).toBe(7)
  })
})

describe('the type of a parameter says what it takes', () => {
  test.for<[string, unknown]>([
    ["value: Injected<Mail, 'b'>", 'B'],
    ['value: Injected<Mail, typeof later>', 'B'],
    ['value: Injected<Mail, Kind.A>', 'A'],
    ['value: Mail[]', ['A', 'B']],
    ['value: readonly Mail[]', ['A', 'B']],
    ['value: ReadonlyArray<Mail>', ['A', 'B']],
    ['value: Injected<Mail>[]', ['A', 'B']],
    ['value: Map<string, Mail>', new Map(Object.entries({ a: 'A', b: 'B' }))],
    ['value?: Missing', undefined],
    ['value: Missing | undefined', undefined],
    ['value: Missing | null', null],
    ['value: Injected<Missing | null>', null],
    ["value: Missing | null = 'default'", 'default'],
    ["value: Injected<Mail, 'a'> = 'default'", 'A'],
    ["value: Lazy<Injected<Mail, 'a'>>", 'A'],
    ['value: Lazy<Mail[]>', ['A', 'B']],
    ["value: Config<'b.port', number>", 80],
    ["value: Config<'nothing', number> = 5", 5],
    ['value: Config<`\u0024{typeof later}.port`>', 80],
    ["value: Config<'host:\u0024{b.port}'>", 'host:80'],
    ["value = injected(qualified(Mail, 'a'))", 'A'],
    ["value = injected(optional(Missing, 'fallback'))", 'fallback'],
    ['value: Mail[] = injected()', ['A', 'B']],
  ])('%s', async ([parameter, expected]) => {
    const result = await run(`${PRELUDE}
      type Mail = string
      const Mail = token<Mail>('Mail')
      class Missing {}
      enum Kind { A = 'a' }
      @injectable class User { constructor(public ${parameter}) {} }
      const later = 'b'
      const mails = ['a', 'b'].map((qualifier) => factory((): Mail => qualifier.toUpperCase(), { qualifier }))
      const { value } = createContainer({ injectables: [User, mails], config: { b: { port: 80 } } }).get(User)
      export const result = ${parameter.includes('Lazy') ? 'value()' : 'value'}`)
    expect(result).toEqual(expected)
  })
})

test.for(['a.ts', 'b.ts'])('two files that import each other work, starting from %s', async (first) => {
  const result = await run({
    'a.ts': `import { injectable, type Lazy } from '@wireup/core'
      import { B } from './b.ts'
      @injectable({ lifetime: later }) export class A { constructor(public b: Lazy<B>, public c: C) {} }
      @injectable export class C {}
      const later = 'singleton'`,
    'b.ts': `import { injectable } from '@wireup/core'
      import type { A } from './a.ts'
      @injectable export class B { constructor(public a: A) {} }`,
    'main.ts': `import './${first}'
      import { createContainer } from '@wireup/core'
      import * as a from './a.ts'
      import * as b from './b.ts'
      const found = createContainer({ injectables: [a, b] }).get(a.A)
      export const result = [found.b().a === found, found.c instanceof a.C]`,
  })
  expect(result).toEqual([true, true])
})

describe('Injected', () => {
  const main = (imports: string, type: string) => `${imports}
    import { createContainer } from '@wireup/core'
    class Db { id = 'db' }
    const read = (db: ${type}) => db?.id ?? 'left alone'
    export const result = createContainer({ injectables: [Db] }).run(() => read())`

  test.for<[string, string, string, Files?]>([
    ['renamed', "import type { Injected as Dep } from '@wireup/core'", 'Dep<Db>'],
    ['in a namespace', "import type * as di from '@wireup/core'", 'di.Injected<Db>'],
    ['from an adapter', "import type { Injected } from '@wireup/express'", 'Injected<Db>'],
    ['behind an alias', "import type { Injected } from '@wireup/core'; type D<T> = Injected<T>", 'D<Db>'],
  ])('is followed when %s', async ([, imports, type]) => {
    expect(await run(main(imports, type))).toBe('db')
  })

  test.for([
    ["import type { Injected } from './di'", 'Injected<Db>'],
    ["import * as di from './di'", 'di.Injected<Db>'],
  ])(
    'is followed through re-exports by %s, in a file that names no Wireup package',
    async ([imports, type]) => {
      const result = await run({
        'di/index.ts': "export * from './wireup.js'",
        'di/wireup.ts': "import type { Injected } from '@wireup/core'\nexport type { Injected }",
        'read.ts': `${imports}\nexport class Db { id = 'db' }\nexport const read = (db: ${type}) => db.id`,
        'main.ts': `import { createContainer, factory } from '@wireup/core'
        import { Db, read } from './read.ts'
        export const result = createContainer({ injectables: [factory(Db)] }).run(read)`,
      })
      expect(result).toBe('db')
    },
  )

  test("is followed through the declarations of another author's adapter", async () => {
    const result = await run({
      'node_modules/adapter/package.json': '{ "peerDependencies": { "@wireup/core": "*" } }',
      'node_modules/adapter/index.d.ts':
        "export type { Injected } from '@wireup/core'\nexport const name: string",
      'main.ts': main("import type { Injected } from 'adapter'", 'Injected<Db>'),
    })
    expect(result).toBe('db')
  })

  test.for([
    ['a local type', 'type Injected<T> = T'],
    ["another module's type", "import type { Injected } from './other.ts'"],
  ])('is left alone when it is %s', async ([, before]) => {
    const files = { 'other.ts': 'export type Injected<T> = T', 'main.ts': main(before, 'Injected<Db>') }
    expect(await run(files)).toBe('left alone')
  })
})
