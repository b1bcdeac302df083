import { cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { NODES, Project, TYPESCRIPTS, tool, WIREUP, workspaceTool } from './project.ts'

const TSC = 'node_modules/typescript/bin/tsc'
const BASE = {
  strict: true,
  module: 'nodenext',
  target: 'es2022',
  lib: ['es2023', 'esnext.disposable'],
  types: [],
  skipLibCheck: true,
  rootDir: 'src',
  outDir: 'dist',
}
const tsconfig = (options = {}, more = {}) =>
  JSON.stringify({ compilerOptions: { ...BASE, ...options }, include: ['src'], ...more })

const SHOP = {
  'src/globals.d.ts': 'declare const console: { log(text: unknown): void }',
  'src/sizes.ts': 'export const enum Size { Page = 20 }\nexport interface Paged { size: Size }',
  'src/index.ts': "export { Paged, Size } from './sizes.js'",
  'src/services/db.ts': `import { injectable } from '@wireup/core'
    @injectable
    export class Db { name = 'db' }`,
  'src/users.ts': `import { type Injected, injectable } from '@wireup/core'
import type { Db } from './services/db.js'
import { Size } from './index.js'
@injectable({ lifetime: 'transient' })
export class Users { constructor(readonly db: Db) {} size = Size.Page }
export const where = (users: Injected<Users>) => [users.db.name, users.size, new Error().stack]`,
  'src/main.ts': `import { createContainer, discover } from '@wireup/core'
    import { Users, where } from './users.js'
    createContainer({ injectables: [discover('./services'), Users] }).inject(where)()
      .then((found) => console.log(JSON.stringify(found)))`,
}
const WIRED = /^dist\/(main|users|services\/db)\.js/

/** Every file under a folder, with its text. */
function filesIn(app: Project, folder: string): Record<string, string> {
  if (!existsSync(app.path(folder))) return {}
  const names = readdirSync(app.path(folder), { recursive: true }).map((name) => `${folder}/${name}`)
  return Object.fromEntries(
    names.filter((name) => statSync(app.path(name)).isFile()).map((name) => [name, app.read(name)]),
  )
}

const COMPILERS = { ...TYPESCRIPTS, '7.0': tool('typescript-7.0') }

describe.for(Object.entries(COMPILERS))('wireup build with TypeScript %s', ([version, typescript]) => {
  const setUp = (files: Record<string, string>) =>
    new Project(undefined, { 'tsconfig.json': tsconfig(), ...files }).link('typescript', () => typescript)
  const build = (app: Project, ...args: string[]) => app.attempt(NODES['24'], WIREUP, 'build', ...args)
  const succeeds = { code: 0, stdout: '', stderr: '' }

  /** Builds with both, and expects the same report and the same files, but for the JavaScript that is wired. */
  async function expectSameAsTsc(app: Project, ...args: string[]) {
    const outputs = () =>
      Object.entries(filesIn(app, 'dist')).map(([name, text]) => [name, WIRED.test(name) ? '' : text])
    const expected = [await app.attempt(NODES['24'], TSC, ...args), outputs()]
    rmSync(app.path('dist'), { recursive: true, force: true })
    const outcome = await build(app, ...args)
    expect([outcome, outputs()]).toEqual(expected)
    return outcome
  }

  const expectToRun = async (app: Project, main = 'dist/main.js') => {
    rmSync(app.path('node_modules/@wireup/transform'), { force: true })
    expect(await app.result(NODES['20.19'], '--enable-source-maps', main)).toEqual([
      'db',
      20,
      expect.stringMatching(/^Error\n[^\n]*src\/users\.ts:6:78/),
    ])
  }

  test.for([
    ['module', { sourceMap: true, declaration: true, declarationMap: true, inlineSources: true }],
    ['commonjs', { inlineSourceMap: true, experimentalDecorators: true, target: 'es2019', emitBOM: true }],
  ] as const)('writes what tsc writes, wired, with maps to the source (%s)', async ([type, options]) => {
    const app = setUp({
      ...SHOP,
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': tsconfig(options),
    })
    expect(await expectSameAsTsc(app)).toEqual(succeeds)
    await expectToRun(app)
    if (type === 'commonjs') return
    expect(JSON.parse(app.read('dist/users.js.map'))).toMatchObject({
      file: 'users.js',
      sources: ['../src/users.ts'],
      sourcesContent: [SHOP['src/users.ts']],
    })
  })

  test.for([
    ['a type error', [], { 'src/wrong.ts': "export const a: number = 'text'" }],
    ['noEmitOnError', ['--noEmitOnError', '--pretty'], { 'src/wrong.ts': "export const a: number = 'text'" }],
    ['a syntax error', ['--noEmit'], { 'src/wrong.ts': "import '@wireup/core'\nconst a = ;" }],
    ['an unknown option', ['--nonsense'], {}],
    ['a missing tsconfig', ['-p', 'absent.json'], {}],
  ] as const)('fails as tsc does for %s', async ([, args, files]) => {
    const { code, stdout } = await expectSameAsTsc(setUp({ ...SHOP, ...files }), ...args)
    expect(code).not.toBe(0)
    expect(stdout).toMatch(/TS\d+/)
  })

  test("takes -p and tsc's options, and wires what an incremental tsc has left", async () => {
    const app = setUp({ ...SHOP, 'other.json': tsconfig({ composite: true, sourceMap: true }) })
    const args = ['-p', 'other.json', '--outDir', 'out']
    await app.node(TSC, ...args)
    expect(await build(app, ...args)).toEqual(succeeds)
    expect(existsSync(app.path('dist'))).toBe(false)
    await expectToRun(app, 'out/main.js')
  })

  test("keeps legacy decorators' metadata, which takes the checker", async () => {
    const app = setUp({
      'tsconfig.json': tsconfig({
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        lib: undefined,
      }),
      'src/types.ts': 'export class Db {}\nexport type Name = string',
      'src/main.ts': `import 'reflect-metadata'
        import { type Config, createContainer, injectable } from '@wireup/core'
        import { Db, Name } from './types.js'
        const mark = (..._: unknown[]) => {}
        @mark @injectable class Users { constructor(readonly db: Db) {} @mark name: Name = '' }
        const [type] = Reflect.getMetadata('design:paramtypes', Users)
        const field = Reflect.getMetadata('design:type', Users.prototype, 'name')
        console.log(JSON.stringify([createContainer({ injectables: [Db, Users] }).get(Users).db instanceof type, field.name]))`,
    }).link('reflect-metadata', workspaceTool)
    expect(await build(app)).toEqual(succeeds)
    expect(await app.result(NODES['24'], 'dist/main.js')).toEqual([true, 'String'])
  })

  test("reports the transform's errors and warnings, and a discovered file that is not built", async () => {
    const app = setUp({
      ...SHOP,
      'tsconfig.json': tsconfig({}, { exclude: ['src/services/left-out.ts'] }),
      'src/services/left-out.ts': '',
      'src/bad.ts':
        "import type { Injected } from '@wireup/core'\nexport const f = (a: Injected<string>) => a",
      'src/leak.ts':
        "import { factory } from '@wireup/core'\nfactory(function* () { yield 1; console.log(2) })",
    })
    const { code, stdout } = await build(app)
    expect(code).toBe(2)
    expect(stdout).toMatch(/error UNUSABLE_TYPE: src\/bad\.ts:2:31/)
    expect(stdout).toMatch(/error DISCOVER_FOLDER: .*left-out\.ts/)
    expect(stdout).toMatch(/warning UNGUARDED_CLEANUP: src\/leak\.ts:2:/)
  })

  // What follows is the same code for TypeScript 5.9 and 6.
  const testOnce = test.skipIf(version === '6')
  const BAD = "import type { Injected } from '@wireup/core'\nexport const f = (a: Injected<string>) => a"

  testOnce("under noEmitOnError, the transform's errors leave the old output as it is", async () => {
    const app = setUp({
      ...SHOP,
      'tsconfig.json': tsconfig({ noEmitOnError: true, sourceMap: true }),
      'src/bad.ts': `${BAD}\nexport const a: number = 'text'`,
      'dist/main.js': 'old',
    })
    const { code, stdout } = await build(app)
    expect([code, filesIn(app, 'dist')]).toEqual([1, { 'dist/main.js': 'old' }])
    expect(stdout).toMatch(/UNUSABLE_TYPE.*TS2322/s)

    app.write({ 'src/bad.ts': BAD })
    const prints = app.start(NODES['24'], WIREUP, 'build', '--watch')
    await prints(/UNUSABLE_TYPE[\s\S]*Found 1 error/)
    expect(filesIn(app, 'dist')).toEqual({ 'dist/main.js': 'old' })
    app.write({ 'src/bad.ts': '' })
    await prints(/Found 0 errors/)
    await expectToRun(app)
  })

  testOnce('finds types by the settings of the tsconfig that -p names, and of the command line', async () => {
    const ports = ['Aliased', 'Generated', 'Hosted', 'Mapped']
    const imports = `import { createContainer, injectable } from '@wireup/core'
      import type { Generated } from './generated.js'
      import type { Hosted } from 'host:ports'
      import type { Mapped } from '#app/mapped.js'`
    const app = setUp({
      'package.json': '{ "type": "module", "imports": { "#app/*": "./out/*" } }',
      'tsconfig.json': tsconfig({ paths: { '~/*': ['./decoy/*'] } }),
      'tsconfig.build.json': tsconfig({
        paths: { '~/*': ['./src/*'] },
        rootDirs: ['src', 'gen'],
        types: ['host'],
      }),
      'node_modules/@types/host/index.d.ts': '/// <reference path="./ports.d.ts" />',
      'node_modules/@types/host/ports.d.ts': "declare module 'host:ports' { interface Hosted {} }",
      'decoy/aliased.ts': 'export interface Aliased {}',
      'gen/generated.d.ts': 'export interface Generated {}',
      'src/globals.d.ts': SHOP['src/globals.d.ts'],
      'src/aliased.ts': 'export interface Aliased {}',
      'src/mapped.ts': 'export interface Mapped {}',
      'src/all.ts': `${imports}
        import type { Aliased } from './aliased.js'
        @injectable export class All implements ${ports} {}`,
      'src/main.ts': `${imports}
        import type { Aliased } from '~/aliased.js'
        import { All } from './all.js'
        @injectable class User { constructor(${ports.map((port, index) => `readonly p${index}: ${port}`)}) {} }
        const user = createContainer({ injectables: [All, User] }).get(User)
        console.log(Object.values(user).filter((it) => it instanceof All).length)`,
    })
    expect(await build(app, '-p', 'tsconfig.build.json', '--outDir', 'out')).toEqual(succeeds)
    expect(await app.node('out/main.js')).toEqual({ stdout: '4\n', stderr: '' })
  })

  testOnce('builds files that the command line names, beside their sources', async () => {
    const app = setUp(SHOP)
    rmSync(app.path('tsconfig.json'))
    const flags = ['--module', 'nodenext', '--skipLibCheck', '--noCheck', '--sourceMap']
    expect(await build(app, ...flags, ...Object.keys(SHOP))).toEqual(succeeds)
    await expectToRun(app, 'src/main.js')
  })

  const LIBRARY = {
    'mail/package.json': '{ "name": "mail", "type": "module", "exports": "./dist/index.js" }',
    'mail/tsconfig.json': tsconfig({ composite: true }),
    'mail/src/index.ts': "export type * from './ports/transport.js'\nexport * from './mailer.js'",
    'mail/src/ports/transport.ts': 'export interface Transport { name: string }',
    'mail/src/mailer.ts': `import { injectable } from '@wireup/core'
      import type { Transport } from './ports/transport.js'
      export interface Sender { send(): string }
      @injectable export class Mailer implements Sender {
        constructor(private by: Transport) {}
        send() { return 'sent by ' + this.by.name }
      }`,
    'src/globals.d.ts': SHOP['src/globals.d.ts'],
    'src/main.ts': `import { createContainer, type Injected, injectable } from '@wireup/core'
      import { Mailer, type Sender, type Transport } from 'mail'
      @injectable class Smtp implements Transport { name = 'smtp' }
      createContainer({ injectables: [Mailer, Smtp] }).inject((it: Injected<Sender>) => console.log(it.send()))()`,
  }
  const withReference = () =>
    setUp({ ...LIBRARY, 'tsconfig.json': tsconfig({}, { references: [{ path: 'mail' }] }) })

  test('builds the projects that are referenced', async () => {
    const app = withReference()
    app.link('mail', () => app.path('mail'))
    expect(await build(app, '--force')).toEqual(succeeds)
    expect((await app.node('dist/main.js')).stdout).toBe('sent by smtp\n')
    expect(await build(app, '-b', '--clean')).toEqual(succeeds)
    expect(filesIn(app, 'mail/dist')).toEqual({})
  })

  testOnce('under noEmitOnError, builds references before it reads what needs them', async () => {
    const app = withReference()
    app.link('mail', () => app.path('mail'))
    app.write({
      'tsconfig.json': tsconfig({ noEmitOnError: true }, { references: [{ path: 'mail' }] }),
      'src/bad.ts': BAD,
      'src/by-path.ts': `import type { Injected } from '@wireup/core'
        import type { Sender } from '../mail/dist/index.js'
        export const f = (a: Injected<Sender>) => a`,
    })
    const { code, stdout } = await build(app)
    expect([code, stdout.match(/^error \w+/gm)]).toEqual([1, ['error UNUSABLE_TYPE']])
    expect(filesIn(app, 'dist')).toEqual({})
    app.write({ 'src/bad.ts': '' })
    expect(await build(app, '--force')).toEqual(succeeds)
    expect((await app.node('dist/main.js')).stdout).toBe('sent by smtp\n')
  })

  test('makes a library that works in an app which has only its declarations', async () => {
    const app = setUp(LIBRARY)
    expect(await build(app, '-p', 'mail')).toEqual(succeeds)
    for (const part of ['package.json', 'dist'])
      cpSync(app.path(`mail/${part}`), app.path(`node_modules/mail/${part}`), { recursive: true })
    rmSync(app.path('mail'), { recursive: true })
    expect(await build(app)).toEqual(succeeds)
    expect((await app.node('dist/main.js')).stdout).toBe('sent by smtp\n')
  })

  test('--watch follows edits, new files and errors, and ends each round with its output wired', async () => {
    const app = setUp({ ...SHOP, 'tsconfig.json': tsconfig({ sourceMap: true }) })
    const prints = app.start(NODES['24'], WIREUP, 'build', '--watch')
    await prints(/Found 0 errors/)
    await expectToRun(app)

    app.write({
      'src/bad.ts': "import type { Injected } from '@wireup/core'\n;(a: Injected<string>): 1 => 2",
    })
    await prints(/TS2322[\s\S]*UNUSABLE_TYPE[\s\S]*Found 2 errors/)
    app.write({ 'src/bad.ts': '' })
    await prints(/Found 0 errors/)

    const untouched = statSync(app.path('dist/users.js')).mtimeMs
    app.write({ 'src/services/new.ts': "console.log('discovered')\nexport {}" })
    await prints(/Found 0 errors/)
    expect((await app.node('dist/main.js')).stdout).toMatch(/^discovered\n\["db",20/)
    expect(statSync(app.path('dist/users.js')).mtimeMs).toBe(untouched)

    app.write({ 'src/sizes.ts': SHOP['src/sizes.ts'].replace('20', '30') })
    await prints(/Found 0 errors/)
    expect((await app.node('dist/main.js')).stdout).toContain('["db",30')
  })

  test('--watch follows an edit in a referenced project', async () => {
    const app = withReference()
    app.link('mail', () => app.path('mail'))
    const prints = app.start(NODES['24'], WIREUP, 'build', '-w')
    await prints(/Found 0 errors/)
    app.write({ 'mail/src/mailer.ts': LIBRARY['mail/src/mailer.ts'].replace('sent by', 'went by') })
    await prints(/Found 0 errors/)
    expect((await app.node('dist/main.js')).stdout).toBe('went by smtp\n')
  })
})

test.for([
  [{}, 'TypeScript is not installed'],
  [{ 'node_modules/typescript/package.json': '{ "version": "4.9.5" }' }, "can't use TypeScript 4.9.5"],
] as const)('wireup build says which TypeScript it needs: %#', async ([files, message]) => {
  const app = new Project(undefined, files)
  app.env.NODE_PATH = undefined
  expect(await app.attempt(NODES['24'], WIREUP, 'build')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  })
})

describe('package.json imports', () => {
  const setUp = (imports: object) =>
    new Project(undefined, {
      'package.json': JSON.stringify({ type: 'module', imports }),
      'tsconfig.json': tsconfig({ noCheck: true }),
      'src/db.ts': "export class Db { name = 'real' }",
      'src/fake.ts': "export class Db { name = 'fake' }",
      'src/read.ts': `import type { Injected } from '@wireup/core'
        import type { Db } from '#db'
        export const read = (it: Injected<Db>) => console.log(it.name)`,
      'src/main.ts': `import { createContainer, instance } from '@wireup/core'
        import { Db } from '#db'
        import { read } from './read.js'
        createContainer({ injectables: [instance(Db, new Db())] }).inject(read)()`,
    }).link('typescript', workspaceTool)

  test("that lead into outDir give the class that Node's conditions choose", async () => {
    const app = setUp({ '#db': { test: './dist/fake.js', default: './dist/db.js' } })
    expect((await app.node(WIREUP, 'build')).stdout).toBe('')
    expect((await app.node('dist/main.js')).stdout).toBe('real\n')
    expect((await app.node('--conditions=test', 'dist/main.js')).stdout).toBe('fake\n')
  })

  test('that lead the output back to the sources are warned of', async () => {
    const { stdout } = await setUp({ '#db': './src/db.ts' }).node(WIREUP, 'build')
    expect(stdout).toMatch(/^warning IMPORTS_SOURCE: dist.main\.js imports '#db', .* src.db\.ts/)
  })
})

test('with TypeScript 7.0, an absolute path in tsconfig.json is refused', async () => {
  const app = new Project(undefined, SHOP).link('typescript', () => tool('typescript-7.0'))
  app.write({ 'tsconfig.json': tsconfig({}, { include: [app.path('src')] }) })
  expect(await app.attempt(NODES['24'], WIREUP, 'build')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Make the path relative'),
  })
})
