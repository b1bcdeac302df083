import { cpSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { LOADER, NODES, Project, tool, WIREUP, workspaceTool } from '../toolchains/project.ts'

const aliasOf = (entity: string) => `import type { ${entity} } from './domain/index.js'
  import type { Repository } from './domain/repository.js'
  export type Wanted = Repository<${entity}>
  export const version = 1`

/** An app that uses each rule once. What `wanted` gives depends only on the types in wanted.ts. */
const APP = {
  'src/domain/index.ts':
    "export type * from './ports.js'\nexport * from './repository.js'\nexport * from './clock.js'",
  'src/domain/ports.ts': `export interface Mailer { send(): string }
    export interface User { name: string }
    export interface Order { total: number }
    throw new Error('A module of types was run.')`,
  'src/domain/other.ts': 'export interface Mailer { send(): string }',
  'src/domain/repository.ts': 'export class Repository<T> { constructor(readonly table: string) {} }',
  'src/domain/clock.ts': `export function makeClock() { return { now: 7 } }
    export type Clock = ReturnType<typeof makeClock>`,
  'src/domain/checkout.ts': `import type { Clock, Mailer, Order, Repository } from './index.js'
    interface Deps { orders: Repository<Order>; mailer: Mailer; clock: Clock }
    export class Checkout {
      readonly parts: unknown[]
      constructor({ orders, mailer, clock }: Deps) { this.parts = [orders.table, mailer.send(), clock.now] }
    }`,
  'src/wanted.ts': aliasOf('User'),
  'src/app.ts': `import { type Config, createContainer, factory, type Injected, injectable, instance, keyOf } from '@wireup/core'
    import { Checkout } from './domain/checkout.js'
    import { type Mailer, makeClock, type Order, Repository, type User } from './domain/index.js'
    import type { Mailer as OtherMailer } from './domain/other.js'
    import { version, type Wanted } from './wanted.js'
    @injectable class Smtp implements Mailer { send() { return 'smtp' } }
    export function run() {
      const container = createContainer({
        injectables: [
          Checkout, Smtp, factory(makeClock),
          instance(keyOf<OtherMailer>(), { send: () => 'other' }),
          factory((): Repository<User> => new Repository('users')),
          factory((): Repository<Order> => new Repository('orders')),
        ],
        config: { version },
      })
      return {
        checkout: container.get(Checkout).parts,
        faked: container.override(keyOf<Mailer>(), { send: () => 'fake' }, () => container.get(Checkout).parts[1]),
        other: container.get(keyOf<OtherMailer>()).send(),
        ...container.run((wanted: Injected<Wanted>, config: Config<'', object>) => ({ wanted: wanted.table, config })),
      }
    }`,
  'src/main.ts': "import { run } from './app.js'\nconsole.log(JSON.stringify(await run()))",
}
const RESULT = {
  checkout: ['orders', 'smtp', 7],
  faked: 'fake',
  other: 'other',
  wanted: 'users',
  config: { version: 1 },
}
const EDIT = { 'src/wanted.ts': aliasOf('Order') }
const CHECK = {
  'src/app.test.ts': `import { run } from './app.js'
    test('the app', async () => { expect(await run()).toEqual(${JSON.stringify(RESULT)}) })`,
}
const SEES_EDIT = /\+ +"wanted": "orders"/
const VITE = {
  'vite.config.js': `import wireup from '@wireup/transform/vite'
    export default { plugins: [wireup()], test: { globals: true, fsModuleCache: true } }`,
}
const JEST = {
  'jest.config.json': JSON.stringify({
    transform: { '\\.[cm]?[jt]sx?$': '@wireup/transform/jest' },
    dependencyExtractor: '@wireup/transform/jest',
    transformIgnorePatterns: ['/node_modules/(?!@wireup/)'],
    moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': '$1' },
    cacheDirectory: '<rootDir>/.cache',
    watchman: false,
  }),
}
/** No import that runs leads to choice.ts, so a watcher knows of it from Wireup alone. */
const ONLY_FOLLOWED = {
  'src/wanted.ts': "export type { Wanted } from './choice.js'\nexport const version = 1",
  'src/choice.ts': aliasOf('User'),
}
const node = NODES['24']

describe('the rules hold, and an edit of a followed file is seen,', () => {
  test('under the loader and its cache', async () => {
    const app = new Project(undefined, APP)
    expect(await app.result(node, ...LOADER, 'src/main.ts')).toEqual(RESULT)
    app.write(EDIT)
    expect(await app.result(node, ...LOADER, 'src/main.ts')).toEqual({ ...RESULT, wanted: 'orders' })
  })

  test("under Vitest's disk cache and its watcher", async () => {
    const app = new Project(undefined, { ...APP, ...CHECK, ...VITE }).link('vitest', workspaceTool)
    const vitest = workspaceTool('vitest/vitest.mjs')
    app.write(EDIT)
    await expect(app.exec(node, vitest, 'run')).rejects.toThrow(SEES_EDIT)
    app.write(APP)
    expect((await app.exec(node, vitest, 'run')).stdout).toContain('1 passed')
    // This run takes every module from the cache. No module imports the file that is then edited.
    const printed = app.start(node, vitest, '--watch')
    await printed(/1 passed[\s\S]*Waiting for file changes/)
    app.write({ 'src/domain/other.ts': "export type { Mailer } from './gone.js'" })
    await printed(/There is no file for '\.\/gone\.js'[\s\S]*Watching for file changes/)
    app.write({ 'src/domain/gone.ts': 'export interface Mailer {}' })
    await printed(/1 passed/)
  })

  test("under Vite's dev server, for a file that is imported as well as followed", async () => {
    const app = new Project(undefined, {
      ...APP,
      ...VITE,
      'dev.js': `import { writeFileSync } from 'node:fs'
        import { setTimeout } from 'node:timers/promises'
        import { createServer } from 'vite'
        const server = await createServer({ server: { middlewareMode: true, ws: false }, logLevel: 'error' })
        const run = async () => (await server.environments.ssr.runner.import('/src/app.ts')).run()
        const first = await run()
        while (!server.watcher.getWatched()[process.cwd() + '/src']?.includes('wanted.ts')) await setTimeout(20)
        writeFileSync(...Object.entries(${JSON.stringify(EDIT)})[0])
        while ((await run()).wanted === 'users') await setTimeout(20)
        console.log(JSON.stringify([first, (await run()).wanted]))
        await server.close()`,
    }).link('vite', workspaceTool)
    expect(await app.result(node, 'dev.js')).toEqual([RESULT, 'orders'])
  })

  test('under Jest and its cache', async () => {
    const app = new Project(undefined, { ...APP, ...CHECK, ...JEST })
    const jest = () => app.exec(node, tool('jest/bin/jest.js'), '-i')
    expect((await jest()).stderr).toContain('1 passed')
    app.write(EDIT)
    await expect(jest()).rejects.toThrow(SEES_EDIT)
  })

  test('under jest --watch', async () => {
    const app = new Project(undefined, { ...APP, ...ONLY_FOLLOWED, ...CHECK, ...JEST })
    app.write({ '.gitignore': 'node_modules\n.cache' })
    await app.exec('git', 'init')
    await app.exec('git', 'add', '.')
    await app.exec('git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'app')
    // It runs only the tests that depend on a file which has changed since the last commit.
    const printed = app.start(node, tool('jest/bin/jest.js'), '--watch')
    await printed(/No tests found related/)
    app.write({ 'src/choice.ts': aliasOf('Order') })
    expect(await printed(/Tests: .*/)).toMatch(SEES_EDIT)
  })

  test("in a minified bundle, under esbuild's watcher", async () => {
    const app = new Project(undefined, {
      ...APP,
      ...ONLY_FOLLOWED,
      'build.js': `import wireup from '@wireup/transform/esbuild'
        import { context } from 'esbuild'
        const report = { name: 'report', setup: (build) => build.onEnd(() => console.log('built')) }
        const options = { entryPoints: ['src/main.ts'], outfile: 'out.js', bundle: true, minify: true, format: 'esm', platform: 'node' }
        await (await context({ ...options, plugins: [wireup(), report] })).watch()`,
    }).link('esbuild', workspaceTool)
    const printed = app.start(node, 'build.js')
    await printed(/built/)
    expect(app.read('out.js')).not.toContain('class Checkout')
    expect(await app.result(node, 'out.js')).toEqual(RESULT)
    app.write({ 'src/choice.ts': aliasOf('Order') })
    await printed(/built/)
    expect(await app.result(node, 'out.js')).toEqual({ ...RESULT, wanted: 'orders' })
  })
})

test.for([
  [
    'rolldown',
    `const build = await tool.rolldown({ input: 'main.js', external: /^@wireup/, plugins: [wireup()] })
    await build.generate()
    console.log(JSON.stringify(await build.watchFiles))`,
  ],
  [
    'webpack',
    `const options = { entry: './main.js', mode: 'none', target: 'node', plugins: [wireup()] }
    tool.default(options, (error, { compilation }) => console.log(JSON.stringify([...compilation.fileDependencies])))`,
  ],
])('%s is told to watch a file that is only followed', async ([name = '', build]) => {
  const app = new Project(undefined, {
    'main.js':
      "import { factory } from '@wireup/core'\nimport { make } from './make.js'\nconsole.log(factory(make))",
    'make.js': 'export const make = () => 1',
    // It is no module, so only the plugin knows of it.
    'make.d.ts': 'export declare function make(): number',
    'build.js': `import * as tool from '${name}'\nimport wireup from '@wireup/transform/${name}'\n${build}`,
  }).link(name)
  expect(await app.result(node, 'build.js')).toContain(app.path('make.d.ts'))
})

test("a built library's interfaces are the keys that an ESM and a CommonJS app see in its declarations", async () => {
  const manifest = {
    name: '@acme/mail',
    type: 'module',
    exports: './dist/index.js',
    peerDependencies: { '@wireup/core': '*' },
  }
  const library = new Project(undefined, {
    'package.json': JSON.stringify(manifest),
    'tsconfig.json': JSON.stringify({
      compilerOptions: {
        module: 'nodenext',
        target: 'es2022',
        declaration: true,
        skipLibCheck: true,
        rootDir: 'src',
        outDir: 'dist',
      },
    }),
    'src/index.ts':
      "export * from './outbox.js'\nexport type { Transport as Carrier } from './ports/transport.js'",
    'src/ports/transport.ts': 'export interface Transport { name: string }',
    'src/outbox.ts': `import { factory, injectable } from '@wireup/core'
      import type { Transport } from './ports/transport.js'
      export class Queue { size = 3 }
      export function makeQueue() { return new Queue() }
      export const queue = factory(makeQueue)
      export interface Sender { transport: Transport }
      @injectable export class Outbox implements Sender { constructor(readonly transport: Transport) {} }`,
  }).link('typescript', workspaceTool)
  await library.exec(node, WIREUP, 'build')

  const main = `import { createContainer, factory, type Injected } from '@wireup/core'
    import { type Carrier, type makeQueue, Outbox, queue, type Sender } from '@acme/mail'
    const container = createContainer({ injectables: [Outbox, queue, factory((): Carrier => ({ name: 'smtp' }))] })
    container.run((sender: Injected<Sender>, { size }: Injected<ReturnType<typeof makeQueue>>) =>
      console.log(JSON.stringify([sender.transport.name, size])))`
  const app = new Project(undefined, { 'main.mts': main, 'main.cts': main })
  for (const part of ['package.json', 'dist']) {
    cpSync(library.path(part), app.path(`node_modules/@acme/mail/${part}`), { recursive: true })
  }
  for (const file of ['main.mts', 'main.cts'])
    expect(await app.result(node, ...LOADER, file)).toEqual(['smtp', 3])
})
