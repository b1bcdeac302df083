import { rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { type Files, project, write } from '../fixtures/project.ts'
import { transform } from '../index.ts'

/** The id of a type, as a file of a project asks for it. */
function idOf(root: string, file: string, specifier: string, name: string): string | undefined {
  const source = `import { keyOf } from '@wireup/core'; import type { ${name} as T } from '${specifier}'; keyOf<T>()`
  return /"id":"([^"]+)"/.exec(transform(source, file, { root })?.code ?? '')?.[1]
}

const installed = (name: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`node_modules/${name}/${path}`, text]))
const manifest = (fields: object) => JSON.stringify({ name: '@acme/mail', version: '1.0.0', ...fields })

const SOURCE: Files = {
  'src/index.ts': "export * from './ports/index.js'\nexport type { default as Sender } from './sender.js'",
  'src/ports/index.ts': "export type { Mailer } from './mailer.js'",
  'src/ports/mailer.ts': 'export interface Mailer {}\nexport interface Hidden {}',
  'src/sender.ts': 'export default interface Mailer {}',
}
const builtInto = (folder: string, extension = '.d.ts'): Files =>
  Object.fromEntries(
    Object.entries(SOURCE).map(([path, text]) => [
      path.replace('src', folder).replace('.ts', extension),
      String(text).replaceAll('.js', extension.replace('.d', '').replace('ts', 'js')),
    ]),
  )

describe('a library and an app that sees only its declarations agree on ids, for', () => {
  test.for<[string, object, Files, string?]>([
    ['a build by tsc', { main: 'dist/index.js' }, builtInto('dist'), 'dist/ports/mailer.js'],
    [
      'declarations in their own folder',
      { types: 'types/index.d.ts' },
      builtInto('types'),
      'types/ports/mailer.js',
    ],
    ['a rootDir above src', { main: 'build/src/index' }, builtInto('build/src'), 'build/src/ports/mailer.js'],
    [
      'builds for ESM and CommonJS',
      {
        exports: {
          '.': { require: './dist/cjs/index.cjs', import: './dist/esm/index.js' },
          './*': './dist/cjs/*.cjs',
        },
      },
      {
        ...builtInto('dist/esm'),
        ...builtInto('dist/cjs', '.d.cts'),
        'dist/esm/package.json': '{ "type": "module" }',
      },
      'ports/mailer',
    ],
    [
      'bundled declarations',
      { exports: { types: './dist/index.d.ts' } },
      {
        'dist/index.d.ts': "export { M as Mailer, S as Sender } from './chunk-4f2a.js'",
        'dist/chunk-4f2a.d.ts':
          'interface Mailer$1 {}\ninterface Mailer {}\nexport type { Mailer$1 as M, Mailer as S }',
      },
    ],
  ])('%s', ([, fields, built, deep]) => {
    const library = project({ 'package.json': manifest(fields), ...SOURCE })
    const app = project(installed('@acme/mail', { 'package.json': manifest(fields), ...built }))
    // Built libraries carry these, so their spelling must never change.
    const expected = ['acme__mail#Mailer', 'acme__mail#Sender']
    expect([
      idOf(library, 'src/a.ts', './ports/mailer.js', 'Mailer'),
      idOf(library, 'src/a.ts', './sender.js', 'default'),
    ]).toEqual(expected)
    for (const file of ['a.mts', 'a.cts']) {
      expect([idOf(app, file, '@acme/mail', 'Mailer'), idOf(app, file, '@acme/mail', 'Sender')]).toEqual(
        expected,
      )
    }
    if (!deep) return
    expect(idOf(app, 'a.ts', `@acme/mail/${deep}`, 'Mailer')).toBe('acme__mail#Mailer')
    expect(idOf(app, 'a.ts', `@acme/mail/${deep}`, 'Hidden')).toBe('acme__mail:ports/mailer#Hidden')
    expect(idOf(library, 'src/a.ts', './ports/mailer.js', 'Hidden')).toBe('acme__mail:ports/mailer#Hidden')
  })
})

test('a workspace package has the same ids through a link to its build and a path to its source', () => {
  const root = project({
    'mail/package.json': manifest({ exports: { './*': './dist/*.js' } }),
    'mail/src/ports/mailer.ts': 'export interface Mailer {}',
    'mail/dist/ports/mailer.d.ts': 'export interface Mailer {}',
    'app/package.json': '{ "name": "app" }',
    'app/tsconfig.json': '{ "compilerOptions": { "paths": { "source/*": ["../mail/src/*"] } } }',
    'app/node_modules/@acme/.keep': '',
  })
  symlinkSync(join(root, 'mail'), join(root, 'app/node_modules/@acme/mail'), 'junction')
  const ids = ['@acme/mail', 'source'].map((name) => idOf(root, 'app/a.ts', `${name}/ports/mailer`, 'Mailer'))
  expect(ids).toEqual(['acme__mail:ports/mailer#Mailer', 'acme__mail:ports/mailer#Mailer'])
})

test("the output doesn't depend on where the project is", () => {
  const source = `import { factory } from '@wireup/core'; import type { Mailer } from './src/index.ts'
    import type { Server } from 'node:http'; import type { Logger } from 'pino'
    factory((server: Server, log: Logger): Mailer => 1)`
  const [first, second] = [project(SOURCE), project(SOURCE)].map(
    (root) => transform(source, 'a.ts', { root })?.code,
  )
  expect(first).toContain('"id":"pino#Logger"')
  expect(first).toBe(second)
  expect(first).not.toMatch(/"(\/|\w:\\)|node_modules/)
})

test('a nested copy of a package has other ids only if its major version differs', () => {
  const lib = (version: string): Files => ({
    'package.json': manifest({ version, types: 'index.d.ts' }),
    'index.d.ts': 'export interface Mailer {}',
  })
  const through = (version: string): Files => ({
    'index.d.ts': "export * from '@acme/mail'",
    ...installed('@acme/mail', lib(version)),
  })
  const root = project({
    ...installed('@acme/mail', lib('2.0.0')),
    ...installed('near', through('2.1.0')),
    ...installed('far', through('1.0.0')),
  })
  const ids = ['@acme/mail', 'near', 'far'].map((name) => idOf(root, 'a.ts', name, 'Mailer'))
  expect(ids).toEqual(['acme__mail#Mailer', 'acme__mail#Mailer', 'acme__mail@1#Mailer'])
  // Messages tell the two apart by their files.
  const source = "import { keyOf } from '@wireup/core'; import type { Mailer } from 'far'; keyOf<Mailer>()"
  expect(transform(source, 'a.ts', { root })?.code).toMatch(/"file":"(@acme\/mail|acme__mail)@1\/index.d.ts"/)
})

test('two packages with no name are refused, since their types could be mixed up', () => {
  const root = project({
    'a/package.json': '{}',
    'b/package.json': '{}',
    'b/mailer.ts': 'export interface Mailer {}',
  })
  rmSync(join(root, 'package.json'))
  expect(() => idOf(root, 'a/main.ts', '../b/mailer.ts', 'Mailer')).toThrow(
    /add a "name" to .*b.package\.json/,
  )
  write(root, { 'b/package.json': '{ "name": "b" }' })
  expect(idOf(root, 'a/main.ts', '../b/mailer.ts', 'Mailer')).toBe('b:mailer#Mailer')
})

test.for([true, false])(
  'a project that is reached through a link has the same ids (package.json: %s)',
  (hasManifest) => {
    const root = project({ 'real/package.json': '{}', 'real/mailer.ts': 'export interface Mailer {}' })
    rmSync(join(root, 'package.json'))
    if (!hasManifest) rmSync(join(root, 'real/package.json'))
    symlinkSync(join(root, 'real'), join(root, 'link'), 'junction')
    expect(idOf(join(root, 'link'), 'main.ts', './mailer.ts', 'Mailer')).toBe(':mailer#Mailer')
  },
)
