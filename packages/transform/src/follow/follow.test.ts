import { describe, expect, test } from 'vitest'
import { type Files, PRELUDE, run } from '../fixtures/project.ts'

/** Provides a value as one spelling of a type, and asks for it in another file as another. */
function meet(provided: [string, string], asked: [string, string], files: Files) {
  return run({
    'provider.ts': `import { factory } from '@wireup/core'; ${provided[0]}
      export const provider = factory((): ${provided[1]} => 'provided')`,
    'main.ts': `import { createContainer, factory } from '@wireup/core'; ${asked[0]}
      import { provider } from './provider.ts'
      class User { constructor(public value: ${asked[1]}) {} }
      export const result = createContainer({ injectables: [provider, factory(User)] }).get(User).value`,
    ...files,
  })
}

const MAILER = { 'mailer.ts': "export interface Mailer {}\nthrow new Error('The module of a type was run.')" }
const DIRECT: [string, string] = ["import type { Mailer } from './mailer.ts'", 'Mailer']

describe('an interface is one key, and its module is not run, through', () => {
  test.for<[string, string, string, Files?]>([
    ['a renamed import', "import type { Mailer as M } from './mailer.js'", 'M'],
    ['a namespace import', "import type * as all from './mailer'", 'all.Mailer'],
    ['an import type', '', "import('./mailer.ts').Mailer"],
    ['import = require', "import type all = require('./mailer.ts')", 'all.Mailer'],
    ['a local alias', `${DIRECT[0]}; type Same<T> = (T); type M = Same<Same<Mailer>>`, 'M'],
    [
      'an alias in another file',
      "import type { M } from './a.ts'",
      'M',
      { 'a.ts': `${DIRECT[0]}; export type M = Mailer` },
    ],
    [
      'a default export',
      "import type M from './a.ts'",
      'M',
      { 'a.ts': `${DIRECT[0]}; export default Mailer` },
    ],
    [
      'barrels that export each other',
      "import type { Post } from './a'",
      'Post',
      {
        'a/index.ts': "export * from './empty.ts'; export * from '../b.ts'",
        'a/empty.ts': "export * from './index.ts'",
        'b.ts': "export * from './a'; export type { Mailer as Post } from './mailer.ts'",
      },
    ],
    [
      'namespaces in a barrel',
      "import type { Outer } from './a.ts'",
      'Outer.Inner.M',
      {
        'a.ts':
          "import type { b } from './b.ts'; export namespace Outer.Inner { export import M = b.Mailer }",
        'b.ts': "export * as b from './mailer.ts'",
      },
    ],
    [
      'a tsconfig path',
      "import type { Mailer } from '@app/mailer'",
      'Mailer',
      { 'tsconfig.json': '{ "compilerOptions": { "paths": { "@app/*": ["./*"] } } }' },
    ],
    [
      'a subpath import',
      "import type { Mailer } from '#mail'",
      'Mailer',
      { 'package.json': '{ "type": "module", "imports": { "#mail": "./mailer.ts" } }' },
    ],
  ])('%s', async ([, imports, type, files]) => {
    expect(await meet(DIRECT, [imports, type], { ...MAILER, ...files })).toBe('provided')
  })
})

describe('a type of a package is one key', () => {
  test.for<[string, [string, string], [string, string], Files]>([
    [
      'after export =',
      ["import type { Log } from 'lib'", 'Log'],
      ["import type lib from 'lib'", 'lib.Log'],
      {
        'node_modules/lib/index.d.ts':
          'declare function lib(): lib.Log; declare namespace lib { interface Log {} }; export = lib',
      },
    ],
    [
      'in a declare module that is spread over files',
      ["import type { Log } from 'lib'", 'Log'],
      ["import type * as lib from 'lib'", 'lib.Alias'],
      {
        'node_modules/lib/index.d.ts': `/// <reference path="./log.d.ts" />\ndeclare module 'lib' { type Alias = Log }`,
        'node_modules/lib/log.d.ts': "declare module 'lib' { interface Log {} }",
      },
    ],
    [
      'where the project declares it',
      ["import type { Log } from 'lib'", 'Log'],
      ["import type * as lib from 'lib'", 'lib.Log'],
      {
        'node_modules/lib/index.js': '',
        'types/lib.d.ts': "declare module 'lib' { export interface Log {} }",
      },
    ],
    [
      'in Node',
      ["import type { RequestListener } from 'http'", 'RequestListener'],
      ["import type http from 'node:http'", 'http.RequestListener'],
      {},
    ],
  ])('%s', async ([, provided, asked, files]) => {
    expect(await meet(provided, asked, files)).toBe('provided')
  })
})

describe('two types are two keys', () => {
  const from = (path: string): [string, string] => [`import type { Mailer } from '${path}'`, 'Mailer']
  test.for<[string, [string, string], [string, string], Files]>([
    [
      'with one name in two files',
      DIRECT,
      from('./other/mailer.ts'),
      { 'other/mailer.ts': 'export interface Mailer {}' },
    ],
    [
      'in files that differ in their extension',
      DIRECT,
      from('./mailer.mts'),
      { 'mailer.mts': 'export interface Mailer {}' },
    ],
    [
      'in a file and in its namespace',
      ["import type { A } from './a.ts'", 'A'],
      ["import type { N } from './a.ts'", 'N.A'],
      { 'a.ts': 'export interface A {}; export namespace N { export interface A {} }' },
    ],
    [
      'in the project and in a package',
      DIRECT,
      from('lib'),
      { 'node_modules/lib/index.d.ts': 'export interface Mailer {}' },
    ],
    ['as aliases of one shape', ['type A = { id: 1 }', 'A'], ['type A = { id: 1 }', 'A'], {}],
    [
      'as what is inferred from two schemas',
      ["import type { A } from './a.ts'", 'A'],
      ["import type { B } from './a.ts'", 'B'],
      {
        'a.ts':
          'type Infer<T> = T extends { out: infer O } ? O : never; export type A = Infer<{ out: 1 }>; export type B = Infer<{ out: 2 }>',
      },
    ],
    [
      'in two major versions of a package',
      from('lib'),
      from('old'),
      {
        'node_modules/lib/package.json': '{ "name": "lib", "version": "2.0.0" }',
        'node_modules/lib/index.d.ts': 'export interface Mailer {}',
        'node_modules/old/package.json': '{ "name": "lib", "version": "1.0.0" }',
        'node_modules/old/index.d.ts': 'export interface Mailer {}',
      },
    ],
  ])('%s', async ([, provided, asked, files]) => {
    await expect(meet(provided, asked, { ...MAILER, ...files })).rejects.toMatchObject({
      code: 'MISSING_DEPENDENCY',
    })
  })

  test('inside two functions', async () => {
    const result = await run(`${PRELUDE}
      const a = () => { interface Id {}; return keyOf<Id>() }
      const b = () => { interface Id {}; return keyOf<Id>() }
      export const result = [a() === a(), a() === b()]`)
    expect(result).toEqual([true, false])
  })
})

describe('a class or token is imported', () => {
  const ask = (imports: string, type: string, provide: string, files: Files) =>
    run({
      'user.ts': `import { injectable } from '@wireup/core'; ${imports}
        @injectable export class User { constructor(public value: ${type}) {} }`,
      'main.ts': `import { createContainer, instance } from '@wireup/core'
        import { User } from './user.ts'; ${provide}
        export const result = createContainer({ injectables: [User, instance(Key, 7)] }).get(User).value`,
      ...files,
    })

  test('from the file that declares it, and not through a barrel', async () => {
    const result = await ask(
      "import type { Db } from './data'",
      'Db',
      "import Key from './data/db/index.ts'",
      {
        'data/index.ts': "export type { default as Db } from './db'\nthrow new Error('The barrel was run.')",
        'data/db/index.ts': 'export default class {}',
      },
    )
    expect(result).toBe(7)
  })

  test('from its package, for an alias in another file', async () => {
    const result = await ask(
      "import type { Db } from './db.ts'",
      'Db',
      "import { Pool as Key } from 'pool'",
      {
        'db.ts':
          "import type { Pool } from 'pool'; export type Db = Pool<1>\nthrow new Error('The alias was run.')",
        'node_modules/pool/index.js': 'exports.Pool = class {}',
        'node_modules/pool/index.d.ts': 'export class Pool<T> {}',
      },
    )
    expect(result).toBe(7)
  })

  test("by its public name, for a package's own alias of it", async () => {
    const result = await ask("import type { Db } from 'pool'", 'Db', "import { Pool as Key } from 'pool'", {
      'node_modules/pool/package.json': '{ "name": "pool" }',
      'node_modules/pool/index.js': 'exports.Pool = class {}',
      'node_modules/pool/index.d.ts': "export { Impl as Pool, type Db } from './impl.js'",
      'node_modules/pool/impl.d.ts': 'export class Impl {}; export type Db = Impl',
    })
    expect(result).toBe(7)
  })

  test("where a file gives a package's interface a token", async () => {
    const result = await ask(
      "import type { Log } from './log.ts'",
      'Log',
      "import { Log as Key } from './log.ts'",
      {
        'log.ts': `import { token } from '@wireup/core'; import type { Log as Theirs } from 'lib'
        export type Log = Theirs; export const Log = token<Log>('Log')`,
        'node_modules/lib/index.d.ts': 'export interface Log {}',
      },
    )
    expect(result).toBe(7)
  })

  test('but a schema that shares its name with a type is not', async () => {
    const env: [string, string] = ["import type { Env } from './env.ts'", 'Env']
    const schema = `import { z } from 'zod'; export const Env = z.object({}); export type Env = z.infer<typeof Env>
      throw new Error('The schema was run.')`
    expect(await meet(env, env, { 'env.ts': schema })).toBe('provided')
  })

  test('and one that is not exported is matched by its declaration', async () => {
    const db: [string, string] = ["import type { Db } from './db.ts'", 'Db']
    const result = await run({
      'db.ts': `import { factory } from '@wireup/core'
        class Client { id = 'client' }
        export type Db = Client
        export const db = factory(Client)`,
      'main.ts': `import { createContainer, type Injected } from '@wireup/core'; ${db[0]}
        import { db } from './db.ts'
        export const result = createContainer({ injectables: [db] }).run((db: Injected<Db>) => db.id)`,
    })
    expect(result).toBe('client')
  })
})

describe('a fault in a followed file stops the build', () => {
  test.for<[string, Files, string, RegExp]>([
    ['a missing file', {}, 'MISSING_FILE', /provider\.ts:1:\d+: There is no file for '\.\/mailer\.ts'/],
    [
      'a missing file behind a barrel',
      { 'mailer.ts': "export * from './gone.ts'" },
      'MISSING_FILE',
      /mailer\.ts:1:1: .*gone/,
    ],
    ['a syntax error', { 'mailer.ts': '\nexport interface Mailer {' }, 'SYNTAX', /mailer\.ts:2:/],
    [
      'a cycle of re-exports',
      { 'mailer.ts': "export { Mailer } from './b.ts'", 'b.ts': "export * from './mailer.ts'" },
      'TYPE_CYCLE',
      /mailer\.ts → .*b\.ts → .*mailer\.ts/,
    ],
    [
      'a cycle of aliases',
      {
        'mailer.ts': "import type { B } from './b.ts'; export type Mailer = B",
        'b.ts': `${DIRECT[0]}; export type B = Mailer`,
      },
      'TYPE_CYCLE',
      /Mailer → B → Mailer/,
    ],
  ])('%s', async ([, files, code, message]) => {
    const result = meet(DIRECT, ['', 'any'], files)
    await expect(result).rejects.toMatchObject({ code, message: expect.stringMatching(message) })
  })

  test('unless the type is declared elsewhere in the barrel', async () => {
    const barrel = {
      'a.ts': "export * from './gone.ts'; export * from './broken.ts'; export * from './mailer.ts'",
      'broken.ts': '{',
    }
    expect(
      await meet(DIRECT, ["import type { Mailer } from './a.ts'", 'Mailer'], { ...MAILER, ...barrel }),
    ).toBe('provided')
  })

  test.for([
    'interface A extends B {}; interface B extends A {}',
    'interface A<T = 1> extends A<A<T>[]> {}',
    'type A = A[] | undefined',
    'type A<T = 1> = Array<A<[T]>>',
    'const f = (): A => 1; type A = ReturnType<typeof f>[]',
    'class A extends B<A> {}; class B<T> extends A {}',
  ])('but there is no hang on %s', async (declarations) => {
    const source = `${PRELUDE}export const result = typeof (() => { ${declarations}; interface Box<T> {}
      return [keyOf<A>(), keyOf<Box<A>>(), factory(({ a }: A): A => a)] })`
    expect(await run(source)).toBe('function')
  })
})

test('a type that cannot be followed is matched by name, and is not left out in silence', async () => {
  const result = await run(`${PRELUDE}
    const warnings = []
    const listen = (warning) => warnings.push(warning.message)
    process.on('warning', listen)
    @injectable class User { constructor(public url: URL, public cache?: Cache, public hooks: Hook[] = [],
      either?: A | B, both?: A & B, quiet?: 'a' | 'b') {} }
    interface A { a: string }
    interface B {}
    const { url } = createContainer({ injectables: [User, instance('url', 'named')] }).get(User)
    await new Promise(setImmediate)
    process.off('warning', listen)
    export const result = [url, ...warnings]`)
  expect(result).toEqual([
    'named',
    expect.stringMatching(/Cache.*global/),
    expect.stringMatching(/Hook\[\].*global/),
    expect.stringMatching(/A \| B.*union/),
    expect.stringMatching(/A & B.*intersection/),
  ])
})
