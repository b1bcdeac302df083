import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { project, run } from '../fixtures/project.ts'
import jest from '../plugins/jest.ts'
import { transform, wire } from '../transform.ts'

const taking = (imports: string, type = 'Mailer') =>
  `import { createContainer, injectable, instance } from '@wireup/core'
  ${imports}
  @injectable class Signup { constructor(readonly mailer: ${type}) {} }
  export const result = createContainer({ injectables: [Signup, instance('mailer', 'by name')] }).get(Signup).mailer`
const tsconfig = (compilerOptions: object, more = {}) => JSON.stringify({ compilerOptions, ...more })
const wired = (files: Record<string, string>, source: string, name = 'src/main.ts') => {
  const root = project({ ...files, [name]: source })
  return transform(source, join(root, name), { root })?.code
}

describe("a type that can't be followed", () => {
  test.for([
    ["import type { Mailer } from 'not-installed'"],
    ["import { type Mailer } from 'host:mail'"],
    ["import { Mailer } from '~/mail'"],
    ["import type { Mailer } from '#mail'"],
    ["import type { Mailer } from './$types'"],
    ["import type * as mail from 'not-installed'", 'mail.Mailer'],
    ['', "import('not-installed').Mailer"],
  ])('runs no module that may not exist, and is matched by name: %s %s', async ([imports = '', type]) => {
    expect(await run(taking(imports, type))).toBe('by name')
  })

  test.for([
    ["import type { Mailer } from 'untyped'", 'untyped', true],
    ["import type { Mailer } from '@app/mail'", '@app/mail', true],
    ["import type { Mailer } from './$types'", './$types', false],
  ] as const)(
    'is imported under an unknown tool if that may have an alias for it: %s',
    ([imports, from, isImported]) => {
      const code = wired({ 'node_modules/untyped/index.js': 'exports.Mailer = class {}' }, taking(imports))
      expect(code?.includes(`import * as __wireup0 from "${from}"`)).toBe(isImported)
    },
  )

  test('is imported where the file also takes a value from its module', () => {
    const source = taking("import { type Mailer, send } from 'aliased'\nsend()")
    const root = project({})
    const { result } = wire(source, join(root, 'main.ts'), { root, findsModule: () => false })
    expect(result?.code).toContain('__wireup0 from "aliased"')
  })

  test.for([
    [{ moduleNameMapper: [['^@app/(.*)', '/src/$1']] }, true],
    [{ modulePaths: ['/src'] }, true],
    [{ resolver: '/resolver.js' }, true],
    [{ moduleNameMapper: [['^@other/', '/other']], moduleDirectories: ['node_modules'] }, false],
  ] as const)('is imported under Jest if its settings may find it: %j', ([settings, isImported]) => {
    const rootDir = project({})
    const context = { config: { rootDir, ...settings }, configString: '', instrument: false }
    const source = taking("import type { Mailer } from '@app/mail'")
    const { code } = jest.createTransformer().process(source, join(rootDir, 'main.ts'), context)
    expect(code.includes('("@app/mail")')).toBe(isImported)
  })
})

describe('a `declare module` is found', () => {
  const DECLARED = "declare module 'host:mail' { interface Mailer {} }"
  const finds = (files: Record<string, string>) =>
    wired(files, taking("import type { Mailer } from 'host:mail'"))?.includes('"host:mail#Mailer"')

  test.for([
    ['in a package that `types` names', { types: ['host'] }, 'node_modules/@types/host/index.d.ts'],
    ['in a subpath that `types` names', { types: ['host/client'] }, 'node_modules/host/client.d.ts'],
    ['in a file that `types` names', { types: ['./.generated/env.d.ts'] }, '.generated/env.d.ts'],
    ['under `typeRoots`', { typeRoots: ['./.types'] }, '.types/host/index.d.ts'],
  ] as const)('%s', ([, options, path]) => {
    expect(finds({ 'tsconfig.json': tsconfig(options), [path]: DECLARED })).toBe(true)
  })

  test('wherever `include` reaches, but for what `exclude` names', () => {
    const files = { '.generated/[id]/a/b/c/d/env.d.ts': DECLARED }
    const include = ['src', '.generated/[id]/**/*.ts']
    expect(finds({ ...files, 'tsconfig.json': tsconfig({ types: [] }, { include }) })).toBe(true)
    expect(
      finds({ ...files, 'tsconfig.json': tsconfig({ types: [] }, { include, exclude: ['.generated/*/a'] }) }),
    ).toBe(false)
  })

  test('behind a `/// <reference types>`, but not in a package that nothing names', () => {
    const files = {
      'tsconfig.json': tsconfig({ types: [] }),
      'node_modules/@types/host/index.d.ts': DECLARED,
    }
    expect(finds({ ...files, 'src/env.d.ts': '/// <reference types="host" />' })).toBe(true)
    expect(finds(files)).toBe(false)
  })
})

test('a package with types for each format gives an ES module and a CommonJS file the same key', () => {
  const files = {
    'tsconfig.json': tsconfig({ module: 'nodenext' }),
    'node_modules/mail/package.json': '{ "exports": { "import": "./new.mjs", "require": "./old.cjs" } }',
    'node_modules/mail/new.d.mts': "export type { Server as Mailer } from 'node:http'",
    'node_modules/mail/old.d.cts': 'export interface Mailer {}',
  }
  for (const name of ['main.mts', 'main.cts'])
    expect(wired(files, taking("import type { Mailer } from 'mail'"), name)).toContain('node:http#Server')
})

test.for([
  ['has been built', { 'dist/db.js': 'export class Db {}' }, '#app/db.js'],
  ['has not', {}, './db.ts'],
] as const)('a class behind `imports` into an outDir that %s is the one that runs', ([, built, from]) => {
  const files = {
    ...built,
    'package.json': '{ "type": "module", "imports": { "#app/*": "./dist/*" } }',
    'tsconfig.json': tsconfig({ module: 'nodenext', rootDir: 'src', outDir: 'dist' }),
    'src/db.ts': 'export class Db {}',
  }
  expect(wired(files, taking("import type { Db } from '#app/db.js'", 'Db'))).toContain(
    `__wireup0 from "${from}"`,
  )
})

test("a tsconfig.json still serves when what it extends isn't installed", () => {
  const files = {
    'tsconfig.json': tsconfig({ paths: { mail: ['./mail.ts'] } }, { extends: '@tsconfig/absent' }),
    'mail.ts': "export type { Server as Mailer } from 'node:http'",
  }
  expect(wired(files, taking("import type { Mailer } from 'mail'"))).toContain('node:http#Server')
})

test('a class that only `rootDirs` finds is imported by its real path', () => {
  const files = { 'tsconfig.json': tsconfig({ rootDirs: ['src', 'gen'] }), 'gen/db.ts': 'export class Db {}' }
  expect(wired(files, taking("import type { Db } from './db.js'", 'Db'))).toContain('from "../gen/db.ts"')
})

test("for `tsc`, a module behind a tsconfig path is imported by a path that Node knows, though its type can't be followed", () => {
  const root = project({
    'tsconfig.json': tsconfig({ paths: { '~/*': ['./*'] } }),
    'mail.ts': "export { Mailer } from 'untyped'",
  })
  const source = taking("import type { Mailer } from '~/mail'")
  const { result } = wire(source, join(root, 'main.ts'), { root, emits: () => true })
  expect(result?.code).toContain('__wireup0 from "./mail.js"')
})

test.for([
  ['a/index.ts', 'folder'],
  ['a/index.mts', 'file'],
])('beside a.mts and %s, `./a` is the %s', async ([index = '', result]) => {
  const files = { 'a.mts': "export const result = 'file'", [index]: "export const result = 'folder'" }
  expect(await run({ ...files, 'main.ts': "export { result } from './a'" })).toBe(result)
})
