import { execFileSync } from 'node:child_process'
import { EventEmitter } from 'node:events'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { type Files, project, run, write } from '../fixtures/project.ts'
import { transform } from '../index.ts'
import { watchInputs } from '../plugins/vite-watcher.ts'

const REGISTRY = {
  'registry.ts': 'export class Orders {}; export interface Registry { orders: Orders }',
  'index.ts': "export * from './registry.ts'",
  'features/audit.ts': `export class Audit {}
    declare module '../index.ts' { interface Registry { audit: Audit } }`,
}

/** The classes of the fields that a strict container gives to `parameter`, whose value is `taken`. */
const fieldsOf = (parameter: string, taken: string, files: Files = REGISTRY) =>
  run({
    ...files,
    'main.ts': `import { createContainer } from '@wireup/core'
      import { Audit } from './features/audit.ts'
      import { Orders, type Registry } from './registry.ts'
      class Shop { taken: object; constructor(${parameter}) { this.taken = ${taken} } }
      const { taken } = createContainer({ injectables: [Audit, Orders, Shop], strict: true }).get(Shop)
      export const result = Object.values(taken).map((value) => value.constructor.name)`,
  })

test.for([
  ['{ orders, audit }: Registry', '{ orders, audit }'],
  ['{ ...all }: Registry', 'all'],
  ["deps: Pick<Registry, 'orders' | 'audit'>", 'deps'],
  ["orders: Orders, audit: Registry['audit']", '{ orders, audit }'],
])('a field that `declare module` adds is injected into %s', async ([parameter = '', taken = '']) => {
  expect(await fieldsOf(parameter, taken)).toEqual(['Orders', 'Audit'])
})

test('a field of the same name in another module is not merged', async () => {
  const other =
    "export interface Registry {}; declare module './other.ts' { interface Registry { extra: Date } }"
  expect(await fieldsOf('{ ...all }: Registry', 'all', { ...REGISTRY, 'other.ts': other })).toEqual([
    'Orders',
    'Audit',
  ])
})

test('a file that tsconfig.json leaves out adds nothing, and the field is then known as unread', async () => {
  const files = { ...REGISTRY, 'tsconfig.json': '{ "exclude": ["features"] }' }
  await expect(fieldsOf("deps: Pick<Registry, 'orders' | 'audit'>", 'deps', files)).rejects.toThrow(
    /audit.*was not found in Pick<Registry/s,
  )
  await expect(fieldsOf('{ audit = {} }: Registry', '{ audit }', files)).rejects.toMatchObject({
    code: 'UNFOLLOWED_TYPE',
  })
})

test("a package's empty interface is filled by the project, and a type that the project adds to it is a key", async () => {
  const result = await run({
    'node_modules/kit/package.json': '{ "name": "kit", "types": "index.d.ts" }',
    'node_modules/kit/index.d.ts': 'declare namespace kit { interface Cradle {} }; export = kit',
    'types.ts':
      "import 'kit'; declare module 'kit' { interface Clock { now: number }; interface Cradle { clock: Clock } }",
    'main.ts': `import { createContainer, factory } from '@wireup/core'
      import type { Clock, Cradle } from 'kit'
      class Timer { now: number; constructor({ clock }: Cradle) { this.now = clock.now } }
      const injectables = [factory((): Clock => ({ now: 7 })), Timer]
      export const result = createContainer({ injectables, strict: true }).get(Timer).now`,
  })
  expect(result).toBe(7)
})

test('what an augmentation makes an interface extend counts', async () => {
  const result = await run({
    'ports.ts': 'export interface Store {}; export interface Health {}',
    'health.ts': "export {}; declare module './ports.ts' { interface Store extends Health {} }",
    'main.ts': `import { createContainer, keyOf } from '@wireup/core'
      import type { Health, Store } from './ports.ts'
      class Disk implements Store {}
      export const result = createContainer({ injectables: [Disk] }).get(keyOf<Health>()) instanceof Disk`,
  })
  expect(result).toBe(true)
})

const WORKER = `import { createContainer, factory } from '@wireup/core'
  class Orders {
    seen: unknown[]
    constructor(bindings: Env, { store, all }: Services) { this.seen = [bindings.REGION, store.id, all.length] }
  }
  const injectables = [factory((): Env => ({ REGION: 'eu' })), factory((): App.Store => ({ id: 1 })), Orders]
  export const result = createContainer({ injectables, strict: true }).get(Orders).seen`
const GLOBALS = {
  'types/env.d.ts': `interface Env { REGION: string }; interface Services { all: Array<App.Store> }; interface Array<T> { last: T }
    declare namespace App { interface Store { id: number } }`,
  'store.ts': 'export {}; declare global { interface Services { store: App.Store } }',
  'main.ts': WORKER,
}

test.for<[string, Files]>([
  ['with no tsconfig.json', {}],
  ['that tsconfig.json includes', { 'tsconfig.json': '{}' }],
  [
    'that `types` names',
    { 'tsconfig.json': '{ "include": ["*.ts"], "compilerOptions": { "types": ["./types/env.d.ts"] } }' },
  ],
  [
    'that a reference leads to',
    { 'tsconfig.json': '{ "include": ["*.ts"] }', 'refs.d.ts': '/// <reference path="./types/env.d.ts" />' },
  ],
])('the global types of files %s are keys, and merge', async ([, files]) => {
  expect(await run({ ...GLOBALS, ...files })).toEqual(['eu', 1, 1])
})

const TAKES_ALL =
  "import { factory } from '@wireup/core'; export const made = factory(({ ...all }: Services) => all)"

test('a watcher hears of the files that declare globals, and an edit or a new file is seen', () => {
  const root = project({ 'env.d.ts': 'interface Services { a: string }', 'empty.d.ts': '' })
  const fields = () => transform(TAKES_ALL, 'main.ts', { root })?.code.match(/(?<=name: ")\w(?=")/g)
  expect(transform(TAKES_ALL, 'main.ts', { root })?.files).toEqual(
    expect.arrayContaining([join(root, 'env.d.ts'), join(root, 'empty.d.ts')]),
  )
  write(root, { 'env.d.ts': 'interface Services { b: string }' })
  expect(fields()).toEqual(['b'])
  write(root, { 'more.ts': 'export {}; declare global { interface Services { c: string } }' })
  expect(fields()).toEqual(['b', 'c'])
})

test("Vite's watcher passes on a file's first `declare global`, though no module has read that file", () => {
  const root = project({
    'plain.ts': 'export {}',
    'more.ts': 'export {}; declare global { interface Services {} }',
  })
  const watcher = Object.assign(new EventEmitter(), { add() {} })
  watchInputs(watcher)(join(root, 'package.json'), 'main.ts')
  const changed: string[] = []
  watcher.on('change', (path) => changed.push(path))
  watcher.emit('add', join(root, 'plain.ts'))
  expect(changed).toEqual([])
  watcher.emit('add', join(root, 'more.ts'))
  expect(changed).toEqual(['main.ts'])
})

test('a broken file that adds to a type is warned of, since the program may run without it', () => {
  const root = project({
    'more.ts': 'export {}; declare global { interface Services { c: string } }; const = 1',
  })
  for (const name of ['main.ts', 'other.ts'])
    expect(transform(TAKES_ALL, name, { root })?.warnings).toMatchObject([
      { code: 'SYNTAX', message: expect.stringMatching(/more\.ts:1.*are not read/s) },
    ])
})

test('a global that names a file which is not built yet stops nothing', () => {
  const root = project({
    'env.d.ts': "interface Services { worker: import('./.output/worker').Room }",
    'main.ts': TAKES_ALL,
  })
  expect(transform(TAKES_ALL, 'main.ts', { root })?.code).toContain('unfollowed')
})

test.for([
  ['aliases', 'type A = Bucket; type B = Bucket', 'A', 'B'],
  ['functions', 'type A = ReturnType<typeof a>; type B = ReturnType<typeof b>', 'Bucket', 'Bucket'],
  [
    'functions of lists',
    'type A = ReturnType<typeof a>; type B = ReturnType<typeof b>',
    'Bucket[]',
    'Bucket[]',
  ],
])('two %s of one global type are two keys', async ([, aliases, first, second]) => {
  const result = await run({
    'env.d.ts': 'interface Bucket { id: string }',
    'main.ts': `import { createContainer, factory } from '@wireup/core'
      ${aliases}
      function a(): ${first} { return 'a' as never }
      function b(): ${second} { return 'b' as never }
      class Files { seen: unknown[]; constructor(one: B, other: A) { this.seen = [one, other] } }
      export const result = createContainer({ injectables: [factory(a), factory(b), Files], strict: true }).get(Files).seen`,
  })
  expect(result).toEqual(['b', 'a'])
})

test("the loader's cache sees a file that has begun to add to a type", { timeout: 60_000 }, () => {
  const root = project({
    'env.d.ts': 'interface Services { a: string }',
    'more.ts': 'export {}',
    'main.ts': `import { createContainer, factory, instance } from '@wireup/core'
      const all = factory(({ ...all }: Services) => all, { as: 'all' })
      console.log(Object.keys(createContainer({ injectables: [instance('a', '1'), instance('b', '2'), all] }).get('all')).join())`,
  })
  const register = fileURLToPath(new URL('../../dist/register.js', import.meta.url))
  const env = { ...process.env, WIREUP_CACHE: join(root, '.cache') }
  const start = () =>
    execFileSync(process.execPath, ['--import', register, 'main.ts'], {
      cwd: root,
      env,
      encoding: 'utf8',
    }).trim()
  // The first run may find the files too young to cache.
  expect([start(), start()]).toEqual(['a', 'a'])
  write(root, { 'more.ts': 'export {}; declare global { interface Services { b: string } }' })
  expect(start()).toBe('a,b')
})

test("a function that returns a global type comes after a name, and replaces its parent's provider", async () => {
  const result = await run({
    'env.d.ts': 'interface Bucket { id: string }',
    'main.ts': `import { createContainer, factory, instance, keyOf } from '@wireup/core'
      function uploads(): Bucket { return { id: 'uploads' } }
      class Files { seen: string[]; constructor(cache: Bucket, other: Bucket) { this.seen = [cache.id, other.id] } }
      const { seen } = createContainer({ injectables: [factory(uploads), instance('cache', { id: 'cache' }), Files] }).get(Files)
      const parent = createContainer({ injectables: [instance(keyOf<Bucket>(), { id: 'parent' })] })
      export const result = [...seen, parent.child({ injectables: [factory(uploads)] }).get(keyOf<Bucket>()).id]`,
  })
  expect(result).toEqual(['cache', 'uploads', 'uploads'])
})
