import { existsSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { LOADER, NODES, Project } from './project.ts'

const CACHE = 'node_modules/.cache/wireup'
const ALIAS = (name: string) => `import type { ${name} } from './stores.js'\nexport type Store = ${name}`
const FILES = {
  'stores.ts': 'export class Disk {}\nexport class Tape {}',
  'store/index.ts': ALIAS('Disk').replace('./', '../'),
  'main.ts': `import { createContainer, factory, type Injected } from '@wireup/core'
    import type { Store } from './store'
    import { Disk, Tape } from './stores.js'
    createContainer({ injectables: [Disk, Tape] }).run((it: Injected<Store>) => console.log(it.constructor.name))
    factory(function* () { yield 1; console.log('unguarded') })`,
}

function setUp() {
  const app = new Project(undefined, FILES)
  const run = async (node = NODES['24']) => (await app.exec(node, ...LOADER, 'main.ts')).stdout.trim()
  /** Each entry, with what changes when it is written again. */
  const entries = () =>
    readdirSync(app.path(CACHE)).map((name) => [name, statSync(app.path(`${CACHE}/${name}`)).ino] as const)
  /** A file that has only just been written is not trusted, so it can take two runs to store everything. */
  const warm = async (node?: string) => {
    await run(node)
    return run(node)
  }
  return { app, run, entries, warm }
}

test.for(['20.19', '24'] as const)(
  'a warm start on Node %s compiles nothing, and still warns',
  async (version) => {
    const { app, entries, warm } = setUp()
    await warm(NODES[version])
    const stored = entries()
    expect(stored).toHaveLength(2)
    const { stdout, stderr } = await app.exec(NODES[version], ...LOADER, 'main.ts')
    expect([stdout, stderr.match(/UNGUARDED_CLEANUP/g)?.length]).toEqual(['Disk\n', 1])
    expect(entries()).toEqual(stored)
  },
)

test('an edit to a followed file is seen, though its size and date stay', async () => {
  const { app, run, warm } = setUp()
  const followed = app.path('store/index.ts')
  utimesSync(followed, 1e9, 1e9)
  expect(await warm()).toBe('Disk')
  app.write({ 'store/index.ts': ALIAS('Tape').replace('./', '../') })
  utimesSync(followed, 1e9, 1e9)
  expect(await run()).toBe('Tape')
})

test('a new file that takes over an import is seen', async () => {
  const { app, run, warm } = setUp()
  expect(await warm()).toBe('Disk')
  app.write({ 'store.ts': ALIAS('Tape') })
  expect(await run()).toBe('Tape')
})

test('a change of tsconfig.json or package.json is seen', async () => {
  const { app, run, warm } = setUp()
  app.write({ 'main.ts': 'class A { a?: 1 }\nconsole.log(Object.keys(new A()).length, typeof require)' })
  expect(await warm()).toBe('1 undefined')
  app.write({ 'tsconfig.json': '{ "compilerOptions": { "target": "es2020" } }' })
  expect(await run()).toBe('0 undefined')
  app.write({ 'package.json': '{}' })
  expect(await run()).toBe('0 function')
})

test('processes that start together, during edits, leave a cache that is right', async () => {
  const { app, run, entries } = setUp()
  const names = ['Tape', 'Disk', 'Tape', 'Disk', 'Tape', 'Disk']
  app.write({ 'store.ts': ALIAS('Disk') })
  // Each that ends edits the followed file under those that are still running. One write, so it is never empty.
  const edit = (name: string) => writeFileSync(app.path('store.ts'), ALIAS(name), { flag: 'r+' })
  const printed = await Promise.all(names.map((name) => run().finally(() => edit(name))))
  for (const name of printed) expect(names).toContain(name)
  expect(await run()).toBe(/= (\w+)/.exec(app.read('store.ts'))?.[1])
  expect(entries().filter(([name]) => name.includes('.'))).toEqual([])
})

test('an entry that is cut short, or a cache that cannot be written, only costs time', async () => {
  const { app, run, entries, warm } = setUp()
  await warm()
  for (const [name] of entries())
    app.write({ [`${CACHE}/${name}`]: app.read(`${CACHE}/${name}`).slice(0, 200) })
  expect(await run()).toBe('Disk')
  app.env.WIREUP_CACHE = 'main.ts/below-a-file'
  expect(await run()).toBe('Disk')
})

test('WIREUP_CACHE moves the cache, or turns it off', async () => {
  const { app, run } = setUp()
  app.env.WIREUP_CACHE = 'off'
  await run()
  app.env.WIREUP_CACHE = 'elsewhere'
  await run()
  expect(['off', CACHE, 'elsewhere'].filter((name) => existsSync(app.path(name)))).toEqual(['elsewhere'])
})

test.for(['20.19', '24'] as const)(
  '--watch on Node %s sees a file that is followed but never loaded',
  async (version) => {
    const { app, warm } = setUp()
    await warm(NODES[version])
    const prints = app.start(NODES[version], '--watch', ...LOADER, 'main.ts')
    await prints(/Disk[\s\S]*Completed/)
    app.write({ 'store/index.ts': 'export type Store = Store' })
    await prints(/TYPE_CYCLE[\s\S]*Failed/)
    app.write({ 'store/index.ts': ALIAS('Tape').replace('./', '../') })
    await prints(/Tape[\s\S]*Completed/)
  },
)
