import { readFileSync, rmSync } from 'node:fs'
import { expect, test } from 'vitest'
import { NODES, Project, tool, workspaceTool } from './project.ts'

const LOG = ['begin on real', 'Ada by email in a transaction', 'end']
const COMPILERS = { '7': workspaceTool('typescript/bin/tsc'), '5.9': tool('typescript-5/bin/tsc') }
const STRICT = [
  '--strict',
  '--module',
  'nodenext',
  '--target',
  'es2022',
  '--lib',
  'es2023,esnext.disposable',
  '--types',
  'node',
]

function withoutTransform(): Project {
  const app = new Project('explicit')
  rmSync(app.path('node_modules/@wireup/transform'))
  return app
}

function withDecorator(app: Project): Project {
  const source = readFileSync(app.path('main.ts'), 'utf8')
    .replace('import { ', 'import { injectable, ')
    .replace('class Database', "@injectable({ deps: [config('db.url')] })\nclass Database")
    .replace(/const database = .*/, 'const database = Database')
  expect(source).not.toContain('factory(Database')
  app.write({ 'main.ts': source })
  return app
}

test.for(
  Object.entries(COMPILERS).flatMap(([version, tsc]) => [
    { version, tsc, decorators: 'standard', flags: [] },
    { version, tsc, decorators: 'legacy', flags: ['--experimentalDecorators'] },
  ]),
)('plain tsc $version with $decorators decorators', async ({ tsc, flags }) => {
  const app = withDecorator(withoutTransform())
  await app.node(tsc, ...STRICT, ...flags, 'main.ts')
  expect(await app.result(NODES['20.19'], 'main.js')).toEqual(LOG)
})

test.for(['22', '24', '26'] as const)("Node %s's own type stripping", async (version) => {
  expect(await withoutTransform().result(NODES[version], 'main.ts')).toEqual(LOG)
})

test('Deno, with a decorator', async () => {
  const app = withDecorator(withoutTransform())
  app.write({ 'package.json': '{ "type": "module", "dependencies": { "@wireup/core": "*" } }' })
  expect(
    await app.result(tool('.bin/deno'), 'run', '--node-modules-dir=manual', '--cached-only', 'main.ts'),
  ).toEqual(LOG)
})

test.for(Object.entries(NODES))('plain JavaScript, through require, on Node %s', async ([, node]) => {
  const app = withoutTransform()
  app.write({
    'main.cjs': `const { config, createContainer, factory } = require('@wireup/core')
      class Database { constructor(url) { this.url = url } }
      const injectables = [factory(Database, { deps: [config('url')] })]
      const read = createContainer({ injectables, config: { url: 'real' } }).inject([Database], (db) => db.url)
      read().then((url) => console.log(JSON.stringify(url)))`,
  })
  expect(await app.result(node, 'main.cjs')).toBe('real')
})

test.for(Object.entries(COMPILERS))(
  'the sample app and every plugin type-check under TypeScript %s',
  async ([, tsc]) => {
    const app = new Project('app', {
      'src/plugins.ts': `import esbuild from '@wireup/transform/esbuild'
      import rolldown from '@wireup/transform/rolldown'
      import rollup from '@wireup/transform/rollup'
      import vite from '@wireup/transform/vite'
      import webpack from '@wireup/transform/webpack'
      export const a: import('esbuild').Plugin = esbuild()
      export const b: import('rolldown').Plugin = rolldown()
      export const c: import('rollup').Plugin = rollup()
      export const d: import('vite').PluginOption = vite({ autowire: ['src'] })
      export const e: import('webpack').WebpackPluginInstance = webpack()`,
    })
    app
      .link('esbuild', workspaceTool)
      .link('vite', workspaceTool)
      .link('rolldown')
      .link('rollup')
      .link('webpack')
    expect((await app.node(tsc, '--noEmit', '--skipLibCheck')).stdout).toBe('')
  },
)
