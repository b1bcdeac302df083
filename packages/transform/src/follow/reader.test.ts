import { rmSync } from 'node:fs'
import { basename, join } from 'node:path'
import { parseSync } from 'oxc-parser'
import { expect, test, vi } from 'vitest'
import { project, run, write } from '../fixtures/project.ts'
import { transform } from '../index.ts'

vi.mock('oxc-parser', { spy: true })

const asking = (specifier: string, name = 'Mailer') =>
  `import { keyOf } from '@wireup/core'; import type { ${name} } from '${specifier}'; keyOf<${name}>()`
const idIn = (root: string, specifier: string) =>
  /"id":"([^"]+)"/.exec(transform(asking(specifier), 'main.ts', { root })?.code ?? '')?.[1]

test('each followed file is parsed once, and of a barrel only those that are needed', () => {
  const names = Array.from({ length: 30 }, (_, n) => `T${n}`)
  const root = project({
    'index.ts': names.map((name) => `export * from './${name}.ts'`).join('\n'),
    ...Object.fromEntries(names.map((name) => [`${name}.ts`, `export interface ${name} {}`])),
  })
  vi.mocked(parseSync).mockClear()
  const results = ['T20', 'T7', 'T20'].map((name, n) =>
    transform(asking('./index.ts', name), `${n}.ts`, { root }),
  )
  const parsed = vi.mocked(parseSync).mock.calls.map(([path]) => basename(path))
  expect(parsed).toEqual(['0.ts', 'index.ts', 'T20.ts', '1.ts', 'T7.ts', '2.ts'])
  expect(results[2]?.files.map((path) => basename(path)).sort()).toEqual([
    'T20.ts',
    'index.ts',
    'package.json',
  ])
})

const USERS = `import { factory, injectable } from '@wireup/core'
  import type { Mailer } from './mail.ts'
  export interface Store<T> { mailer: Mailer; find(id: string): T }
  export const LIMITS = { size: 10n, rate: 0.5, pattern: /a/g, text: \`a\${1}\`, holes: [, 2 ** 40, 1e12] }
  @injectable export class Users<T> implements Store<T> {
    count = 0
    constructor(public mailer: Mailer, private item: T) {}
    find() { class Local {}; return factory((mailer: Mailer): Local => new Local()) }
  }
  export const connect = ({ mailer }: Store<string>, retries = 3): Users<Mailer> => new Users(mailer, retries)`
const MAIN = `import { factory, injectable } from '@wireup/core'
  import { connect, type Store, Users } from './index.ts'
  @injectable class Admins extends Users<Store<number>> {}
  factory(connect)`

/** Transforms files of a new project in turn, and gives the code of each and the names of all that were parsed. */
function transformInOrder(...names: string[]) {
  const files: Record<string, string> = {
    'index.ts': "export * from './users.ts'",
    'mail.ts': 'export interface Mailer {}',
    'users.ts': USERS,
    'main.ts': MAIN,
    'other.ts': MAIN,
  }
  const root = project(files)
  vi.mocked(parseSync).mockClear()
  const code = Object.fromEntries(
    names.map((name) => [name, transform(files[name] ?? '', name, { root })?.code]),
  )
  return {
    code,
    parsed: vi
      .mocked(parseSync)
      .mock.calls.map(([path]) => basename(path))
      .sort(),
  }
}

test('a file that is both transformed and followed is parsed once, in any order, with the same results', () => {
  const followedFirst = transformInOrder('main.ts', 'other.ts', 'index.ts', 'users.ts')
  expect(followedFirst.parsed).toEqual(['index.ts', 'mail.ts', 'main.ts', 'other.ts', 'users.ts'])
  expect(followedFirst.code['main.ts']).toContain('at: "users.ts:7:48", name: "item", type: "Store<number>"')
  expect(followedFirst.code['users.ts']).toContain('"id":":users#Local@8:14"')
  expect(transformInOrder('users.ts', 'index.ts', 'main.ts', 'other.ts')).toEqual(followedFirst)
  expect(transformInOrder('main.ts', 'users.ts', 'index.ts', 'other.ts')).toEqual(followedFirst)
})

test('a file can be transformed again, though only its outline was kept', () => {
  const { code } = transformInOrder('main.ts', 'other.ts', 'users.ts')
  expect(transformInOrder('main.ts', 'users.ts', 'users.ts', 'other.ts').code).toEqual(code)
  expect(transformInOrder('users.ts', 'users.ts', 'main.ts', 'users.ts', 'other.ts').code).toEqual(code)
})

test('what a tool handed over is not followed in place of the file on the disk', () => {
  const root = project({ 'mail.ts': "export type { Server as Mailer } from 'node:http'" })
  transform("import '@wireup/core'; export interface Mailer {}", 'mail.ts', { root })
  expect(idIn(root, './mail.ts')).toBe('node:http#Server')
})

const taking = (imports: string, type: string, head = 'A') =>
  `import { injectable } from '@wireup/core'; ${imports}; @injectable class ${head} { constructor(a: ${type}) {} }`

test('a type that is written alike in two files is read in each as it stands there', () => {
  const root = project({
    'a/mail.ts': 'export interface Mailer {}; export interface Other {}; export class Db {}',
    'b/mail.ts': 'export interface Mailer {}',
    'b/deep/index.ts': 'export interface Mailer {}',
    'b/deep.ts': 'export interface Mailer {}',
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { mail: ['./a/mail.ts'] } } }),
  })
  const parameterIn = (name: string, imports: string, type = 'Mailer', head?: string) =>
    /params: .*\], self/.exec(transform(taking(imports, type, head), name, { root })?.code ?? '')?.[0]
  const mailer = (from: string) => `import type { Mailer } from '${from}'`
  expect(parameterIn('a/1.ts', mailer('./mail.ts'))).toContain(':a/mail#Mailer')
  expect(parameterIn('b/1.ts', mailer('./mail.ts'))).toContain(':b/mail#Mailer')
  expect(parameterIn('b/2.ts', mailer('./deep'))).toContain(':b/deep#Mailer')
  expect(parameterIn('b/deep/1.ts', mailer('.'))).toContain(':b/deep/index#Mailer')
  expect(parameterIn('a/2.ts', "import type { Other as Mailer } from './mail.ts'")).toContain('#Other')
  expect(parameterIn('a/3.ts', 'interface Mailer {}')).toContain(':a/3#Mailer')
  expect(parameterIn('a/4.ts', mailer('./mail.ts'), 'Mailer', 'A<Mailer>')).toContain('is a type parameter')
  expect(parameterIn('a/5.ts', '')).toContain('is a global type')

  const withDb = (name: string) =>
    transform(taking("import type { Db } from 'mail'", 'Db'), name, { root })?.code
  expect(withDb('a/6.ts')).toContain('import * as __wireup0 from "mail"')
  write(root, { 'a/mail.ts': "export * from './db.ts'", 'a/db.ts': 'export class Db {}' })
  expect(withDb('a/7.ts')).toContain('from "./db.ts"')
  expect(withDb('b/7.ts')).toContain('from "../a/db.ts"')
})

test('a file that imports its own class through a barrel uses it as it is, whatever other files did', () => {
  const asks = taking("import type { Db as Store } from 'all'", 'Store')
  const files = { 'db.ts': `${asks}; export class Db {}`, 'other.ts': asks }
  const root = project({
    ...files,
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { all: ['./db.ts'] } } }),
  })
  const keyIn = (name: keyof typeof files) =>
    /key: \(\) => \((\w+)/.exec(transform(files[name], name, { root })?.code ?? '')?.[1]
  expect([keyIn('db.ts'), keyIn('other.ts'), keyIn('db.ts')]).toEqual(['Db', 'Reflect', 'Db'])
})

test("a parameter's type is read again when a file behind it changes, and reports that file each time", () => {
  const root = project({ 'mail.ts': 'export interface Mailer {}', 'types.d.ts': '' })
  const read = (name: string, from: string) =>
    transform(taking(`import type { Mailer } from '${from}'`, 'Mailer'), name, { root })
  expect(read('1.ts', './mail.ts')?.code).toContain(':mail#Mailer')
  expect(read('2.ts', './mail.ts')?.files).toContain(join(root, 'mail.ts'))
  expect(read('3.ts', 'untyped')?.code).toContain('unfollowed')
  write(root, {
    'mail.ts': "export type { Server as Mailer } from 'node:http'",
    'types.d.ts': "declare module 'untyped' { interface Mailer {} }",
  })
  expect(read('1.ts', './mail.ts')?.code).toContain('node:http#Server')
  expect(read('3.ts', 'untyped')?.code).toContain('untyped#Mailer')
})

test("`.`, `..` and a final slash mean a folder's index, and not the file that has the folder's name", async () => {
  const files = {
    'index.ts': '',
    'mail.ts': "export interface Mailer {}; export const from = 'file'",
    'mail/index.ts': "export interface Mailer {}; export const from = 'index'",
    'mail/smtp/main.ts': "export { from as result } from '..'",
  }
  const root = project(files)
  expect(
    ['./mail', './mail/', './mail/.', './mail/smtp/..'].map((specifier) => idIn(root, specifier)),
  ).toEqual([':mail#Mailer', ...Array(3).fill(':mail/index#Mailer')])
  expect(await run(files, 'mail/smtp/main.ts')).toBe('index')
})

test('an edit is seen at once, however small', () => {
  const root = project({ 'a.ts': 'export interface Mailer {}', 'b.ts': 'export interface Mailer {}' })
  for (const name of ['a', 'b', 'a', 'b']) {
    write(root, { 'index.ts': `export * from './${name}.ts'` })
    expect(idIn(root, './index.ts')).toBe(`:${name}#Mailer`)
  }
})

test('a type that moves to another file of a barrel is found there', () => {
  const root = project({
    'index.ts': "export * from './a.ts'; export * from './b.ts'",
    'a.ts': 'export interface Mailer {}',
    'b.ts': '',
  })
  expect(idIn(root, './index.ts')).toBe(':a#Mailer')
  write(root, { 'a.ts': '', 'b.ts': 'export interface Mailer {}' })
  expect(idIn(root, './index.ts')).toBe(':b#Mailer')
})

test('a file that goes missing is an error that names it, until it is back', () => {
  const root = project({ 'mail.ts': 'export interface Mailer {}' })
  expect(idIn(root, './mail.js')).toBe(':mail#Mailer')
  write(root, { 'main.ts': '' })
  rmSync(join(root, 'mail.ts'))
  expect(() => idIn(root, './mail.js')).toThrow(
    expect.objectContaining({ code: 'MISSING_FILE', files: expect.arrayContaining([join(root, 'mail.ts')]) }),
  )
  write(root, { 'mail.ts': 'export interface Mailer {}' })
  expect(idIn(root, './mail.js')).toBe(':mail#Mailer')
})

test('a change of tsconfig paths, of a name or of exports is seen', () => {
  const paths = (to: string) => ({
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { mail: [to] } } }),
  })
  const exporting = (to: string) => ({
    'node_modules/lib/package.json': JSON.stringify({ exports: { types: to } }),
  })
  const root = project({
    ...paths('./a.ts'),
    ...exporting('./a.d.ts'),
    'a.ts': 'export interface Mailer {}',
    'b.ts': 'export interface Mailer {}',
    'node_modules/lib/a.d.ts': 'export interface Mailer {}',
    'node_modules/lib/b.d.ts': "export type { Server as Mailer } from 'node:http'",
  })
  expect([idIn(root, 'mail'), idIn(root, 'lib')]).toEqual([':a#Mailer', 'lib#Mailer'])
  write(root, { ...paths('./b.ts'), ...exporting('./b.d.ts'), 'package.json': '{ "name": "app" }' })
  expect([idIn(root, 'mail'), idIn(root, 'lib')]).toEqual(['app:b#Mailer', 'node:http#Server'])
})
