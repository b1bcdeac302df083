import { expect, test } from 'vitest'
import { LOADER, NODES, Project, tool, workspaceTool } from './project.ts'

/** The parameters' names match no provider's class, so `store` is found only if its module is imported. */
const FILES = {
  'src/db.ts': "export class Db { name = 'by class' }",
  'main.ts': `import { createContainer, injectable, instance } from '@wireup/core'
    import type { Db } from '@app/db'
    import type { Mailer } from 'not-installed'
    import { Db as Listed } from './src/db.ts'
    @injectable class Signup { constructor(readonly store: Db, readonly mailer: Mailer) {} }
    const injectables = [Listed, Signup, instance('mailer', 'by name')]
    const { store, mailer } = createContainer({ injectables }).get(Signup)
    console.log(JSON.stringify([store.name, mailer]))`,
}
const RESULT = ['by class', 'by name']

const BUILDS = {
  esbuild: `import { build } from 'esbuild'
    await build({ entryPoints: ['main.ts'], outdir: 'dist', bundle: true, platform: 'node', format: 'esm',
      target: 'node20', alias, external: ['not-installed'], plugins: [wireup()] })`,
  rolldown: `import { build } from 'rolldown'
    await build({ input: 'main.ts', platform: 'node', resolve: { alias }, plugins: [wireup()], output: { dir: 'dist' } })`,
  vite: `import { build } from 'vite'
    await build({ plugins: [wireup()], resolve: { alias }, logLevel: 'warn', build: { ssr: 'main.ts' } })`,
  webpack: `import webpack from 'webpack'
    webpack({ mode: 'none', target: 'node20', entry: './main.ts', plugins: [wireup()], resolve: { alias },
      output: { module: true, filename: 'main.js' },
      module: { rules: [{ test: /\\.ts$/, loader: './strip.cjs' }] },
    }, (error, stats) => console.error(error ?? [...stats.compilation.errors, ...stats.compilation.warnings].join()))`,
}

test.for(Object.entries(BUILDS))(
  'under %s, a type import runs a module that only an alias finds, and none that is missing',
  async ([name, script]) => {
    const app = new Project(undefined, {
      ...FILES,
      'strip.cjs': "module.exports = (code) => require('esbuild').transformSync(code, { loader: 'ts' }).code",
      'build.js': `import wireup from '@wireup/transform/${name}'
        const alias = { '@app/db': process.cwd() + '/src/db.ts' }
        ${script}`,
    })
    app.link('rolldown').link('webpack').link('esbuild', workspaceTool).link('vite', workspaceTool)
    expect((await app.node('build.js')).stderr.trim()).toBe('')
    expect(await app.result(NODES['24'], 'dist/main.js')).toEqual(RESULT)
  },
)

test("so it does in Vite's dev server", async () => {
  const app = new Project(undefined, {
    ...FILES,
    'run.js': `import wireup from '@wireup/transform/vite'
      import { createServer } from 'vite'
      const vite = await createServer({ plugins: [wireup()], resolve: { alias: { '@app': process.cwd() + '/src' } },
        logLevel: 'warn', oxc: { target: 'node20' }, server: { middlewareMode: true, ws: false } })
      await vite.ssrLoadModule('/main.ts').finally(() => vite.close())`,
  }).link('vite', workspaceTool)
  expect(await app.result(NODES['24'], 'run.js')).toEqual(RESULT)
})

test('the loader does the same for a file that tsconfig.json leaves out', async () => {
  const tsconfig = { include: ['src'], compilerOptions: { paths: { '@app/*': ['./src/*'] } } }
  const app = new Project(undefined, { ...FILES, 'tsconfig.json': JSON.stringify(tsconfig) })
  expect(await app.result(NODES['24'], ...LOADER, 'main.ts')).toEqual(RESULT)
})

test("so does Bun's runtime, for another plugin's module", async () => {
  const app = new Project(undefined, {
    ...FILES,
    'preload.ts': `import wireup from '@wireup/transform/bun'
      import * as exports from './src/db.ts'
      Bun.plugin(wireup())
      Bun.plugin({ name: 'alias', setup: (build) => void build.module('@app/db', () => ({ exports, loader: 'object' })) })`,
  })
  expect(await app.result(tool('.bin/bun'), '--no-install', '--preload', './preload.ts', 'main.ts')).toEqual(
    RESULT,
  )
})
