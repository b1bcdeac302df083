import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { NODES, Project, TYPESCRIPTS, tool, workspaceTool } from './project.ts'

const NEST = tool('@nestjs/cli/bin/nest.js')
const PAGE = readFileSync(join(import.meta.dirname, '../../docs/nest.md'), 'utf8')
const example = (name: string) => PAGE.split(`\`\`\`ts\n// ${name}\n`)[1].split('```')[0]
const CLI_SETTINGS = JSON.parse(PAGE.split('```json\n')[1].split('```')[0]).compilerOptions

const INSTALLED =
  `@nestjs/common @nestjs/core @nestjs/platform-express @nestjs/testing reflect-metadata rxjs supertest
  @types/supertest @types/express vitest vite`.split(/\s+/)

/** A project from `nest new`, with the set-up and the first example of docs/nest.md. */
async function generate(type: 'esm' | 'cjs'): Promise<Project> {
  const schematics = dirname(createRequire(NEST).resolve('@nestjs/schematics/package.json'))
  const app = new Project(undefined).link('@nestjs/schematics', () => schematics)
  const flags = ['--skip-install', '--skip-git', '--skip-skills', '--no-interactive', '--no-observe']
  await app.node(NEST, 'new', 'shop', '--type', type, ...flags)
  app.moveUp('shop')
  app.install('nest-bridge').link('typescript', () => TYPESCRIPTS['6'])
  for (const name of INSTALLED) app.link(name, workspaceTool)
  for (const name of ['jest', 'ts-jest', '@types/jest']) app.link(name)

  const edit = (file: string, from: string | RegExp, to: string) => {
    expect(app.read(file)).toMatch(from)
    app.write({ [file]: app.read(file).replace(from, to) })
  }
  const cli = JSON.parse(app.read('nest-cli.json'))
  Object.assign(cli.compilerOptions, CLI_SETTINGS)
  app.write({
    'nest-cli.json': JSON.stringify(cli),
    'src/services.ts': example('services.ts'),
    'src/app.module.ts': `import { AppController } from './app.controller.js'
      import { AppService } from './app.service.js'
      ${example('app.module.ts')}`,
  })
  edit('src/app.module.ts', '[UserController]', '[UserController, AppController], providers: [AppService]')
  // The generated tests then pass only if the typed form works.
  edit(
    'src/app.controller.ts',
    /^/,
    "import { keyOf } from '@wireup/core'\ninterface Greeting {}\nkeyOf<Greeting>()\n",
  )
  edit(
    'test/app.e2e-spec.ts',
    '  afterEach(',
    `  it('injects', () => request(app.getHttpServer())
    .get('/users/7').set('x-tenant', 'acme').expect({ id: '7', tenant: 'acme' }));\n  afterEach(`,
  )
  edit(
    'src/main.ts',
    /await app\.listen.*/,
    "await app.listen(0, '127.0.0.1'); console.log('at', await app.getUrl(), '.')",
  )

  // As `nest g service` writes it, with one dependency.
  app.write({
    'src/greeter.spec.ts': `import { Test } from '@nestjs/testing'
      import { injectable } from '@wireup/core'
      import { UserService } from './services${type === 'esm' ? '.js' : ''}'
      @injectable
      class Greeter { constructor(readonly users: UserService) {} }
      it('is built from the providers', async () => {
        const module = await Test.createTestingModule({ providers: [Greeter, UserService] }).compile()
        expect(module.get(Greeter).users).toBeInstanceOf(UserService)
      })`,
  })

  if (type === 'cjs') {
    edit('jest.config.ts', ": 'ts-jest'", ": '@wireup/transform/jest'")
    edit('test/jest-e2e.json', '"ts-jest"', '"@wireup/transform/jest"')
    // The page's example has the extensions that an ES module needs.
    edit('src/app.module.ts', /\.js'/g, "'")
    return app
  }
  for (const file of ['vitest.config.ts', 'vitest.config.e2e.ts']) {
    edit(
      file,
      'export default defineConfig({',
      "import wireup from '@wireup/transform/vite'\n$& plugins: [wireup()],",
    )
  }
  return app
}

async function ask(prints: (pattern: RegExp) => Promise<string>): Promise<unknown> {
  const url = /at (http:\S+) \.$/.exec(await prints(/at http:\S+ \./))?.[1]
  return (await fetch(`${url}/users/7`, { headers: { 'x-tenant': 'acme' } })).json()
}

test.for(['esm', 'cjs'] as const)('nest build and the generated tests work (%s)', async (type) => {
  const app = await generate(type)
  expect(await app.node(NEST, 'build')).toEqual({ stdout: '', stderr: '' })
  expect(await ask(app.start(NODES['24'], 'dist/main.js'))).toEqual({ id: '7', tenant: 'acme' })
  expect(JSON.parse(app.read('dist/services.js.map')).sources).toEqual(['../src/services.ts'])
  expect(app.read('dist/services.d.ts')).not.toContain('wireup.signature')

  const { scripts } = JSON.parse(app.read('package.json'))
  for (const [script, count] of [
    ['test', 2],
    ['test:e2e', 2],
  ]) {
    const args = scripts[script]
      .replace(/^vitest/, 'node ./node_modules/vitest/vitest.mjs')
      .split(' ')
      .slice(1)
    const { stdout, stderr } = await app.node(...args)
    expect(stdout + stderr).toMatch(new RegExp(`Tests:? +${count} passed`))
  }
})

test('a monorepo from nest g app is told to use the webpack plugin, and works with it', async () => {
  const app = await generate('esm')
  for (const name of ['@rspack/core', 'webpack-node-externals']) app.link(name)
  // The generator runs `npm install`, unless these are declared already.
  const manifest = JSON.parse(app.read('package.json'))
  const builder =
    '@rspack/core webpack-node-externals fork-ts-checker-webpack-plugin tsconfig-paths-webpack-plugin'
  for (const name of builder.split(' ')) manifest.devDependencies[name] = '*'
  app.write({ 'package.json': JSON.stringify(manifest) })
  // Under `test`, the generator leaves the first app where it is.
  app.env.NODE_ENV = undefined
  await app.node(NEST, 'generate', 'app', 'admin')
  const main = 'dist/apps/shop/main.js'
  await app.node(NEST, 'build', 'shop')
  const { code, stderr } = await app.attempt(NODES['24'], main)
  expect([code, stderr]).toEqual([1, expect.stringMatching(/rspack.*@wireup\/transform\/webpack/)])

  const manual = readFileSync(join(import.meta.dirname, '../../docs/build-tools.md'), 'utf8')
  app.write({ 'rspack.config.js': manual.split('// rspack.config.js\n')[1].split('```')[0] })
  await app.node(NEST, 'build', 'shop')
  expect(await ask(app.start(NODES['24'], main))).toEqual({ id: '7', tenant: 'acme' })
})

test("a plugin that uses the checker, as Swagger's does, works on a wired file", async () => {
  const app = await generate('esm')
  app.write({
    'node_modules/describe/index.js': `const ts = require('typescript')
      exports.before = (_, program) => () => (file) => {
        const checker = program.getTypeChecker()
        const visit = (node) => {
          const type = ts.isIdentifier(node) && checker.typeToString(checker.getTypeAtLocation(node))
          if (node.text === 'find' && ts.isMethodDeclaration(node.parent) && /module/.test(file.fileName)) console.log(type)
          ts.forEachChild(node, visit)
        }
        visit(ts.getOriginalNode(file))
        return file
      }`,
    'nest-cli.json': JSON.stringify({ compilerOptions: { plugins: ['describe', ...CLI_SETTINGS.plugins] } }),
  })
  const { stdout, stderr } = await app.node(NEST, 'build')
  expect([stdout, stderr]).toEqual([expect.stringContaining('=> { tenant: string | null; id: string; }'), ''])
  expect(app.read('dist/app.module.js')).toContain('@wireup/core/emitted')
})

test('nest start --watch follows edits, to followed files too, and recovers from an error', async () => {
  const app = await generate('esm')
  const module = app.read('src/app.module.ts')
  const tsconfig = JSON.parse(app.read('tsconfig.json'))
  tsconfig.compilerOptions.paths = { '@app/*': ['./src/*'] }
  const alias = (type: string) => `import type * as services from './services.js'\nexport type Who = ${type}`
  app.write({
    'tsconfig.json': JSON.stringify(tsconfig),
    'src/who.ts': alias('services.Tenant'),
    'src/app.module.ts': `import type { Who } from '@app/who.js'\n${module}`
      .replace("'./services.js'", "'@app/services.js'")
      .replace('Injected<Tenant>', 'Injected<Who>')
      .replace('tenant.name', 'tenant.constructor.name'),
  })
  // Nest starts the app with the `node` on the path.
  app.env.PATH = `${workspaceTool('.bin')}:${app.env.PATH}`
  const prints = app.start(NODES['24'], NEST, 'start', '--watch')
  expect(await ask(prints)).toMatchObject({ tenant: 'Tenant' })

  app.write({ 'src/who.ts': alias('services.UserService') })
  expect(await ask(prints)).toMatchObject({ tenant: 'UserService' })

  // The error outlasts an edit to another file, and then goes with its cause.
  app.write({ 'src/bad.ts': "import type { Injected } from '@wireup/core'\n;(a: Injected<string>) => a" })
  await prints(/bad\.ts:2:\d+: .*can't be injected[\s\S]*Found 1 error/)
  app.write({ 'src/who.ts': alias('services.Tenant') })
  await prints(/Found 1 error/)
  app.write({ 'src/bad.ts': 'export {}' })
  expect(await ask(prints)).toMatchObject({ tenant: 'Tenant' })
})

test("under noEmitOnError, nothing is written until the transform's error is gone", async () => {
  const app = new Project(undefined, {
    'nest-cli.json': JSON.stringify({ compilerOptions: CLI_SETTINGS }),
    'tsconfig.json': JSON.stringify({
      compilerOptions: {
        module: 'nodenext',
        rootDir: 'src',
        outDir: 'dist',
        types: [],
        lib: ['esnext'],
        skipLibCheck: true,
        noEmitOnError: true,
      },
    }),
    'src/plain.ts': 'export const plain = 1',
    'src/wired.ts': "import { keyOf } from '@wireup/core'\ninterface Greeting {}\nkeyOf<Greeting>()",
    'src/bad.ts': "import type { Injected } from '@wireup/core'\n;(a: Injected<string>) => a",
  }).link('typescript', () => TYPESCRIPTS['6'])
  const failed = await app.attempt(NODES['24'], NEST, 'build')
  expect([failed.code, failed.stderr]).toEqual([1, expect.stringContaining("can't be injected")])
  const prints = app.start(NODES['24'], NEST, 'build', '--watch')
  await prints(/Found 1 error/)
  expect(existsSync(app.path('dist'))).toBe(false)

  app.write({ 'src/bad.ts': 'export const mended = 1' })
  await prints(/Found 0 errors/)
  expect(app.read('dist/bad.js')).toContain('mended')
  expect(app.read('dist/plain.js')).toContain('plain')
  expect(app.read('dist/wired.js')).toContain('wired#Greeting')
})
