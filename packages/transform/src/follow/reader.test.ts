import { rmSync } from 'node:fs'
import { basename, join } from 'node:path'
import { parseSync } from 'oxc-parser'
import { expect, test, vi } from 'vitest'
import { project, write } from '../fixtures/project.ts'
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
