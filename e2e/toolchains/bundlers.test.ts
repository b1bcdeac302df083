import { readFileSync, rmSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { EXTRA_NOTIFIER, NODES, Project, RESULT, tool, workspaceTool } from './project.ts'

const BUN = tool('.bin/bun')

/** Rolldown warns of plugins that take long by the clock, as any does on a busy machine. */
const CHECKS = '{ bundlerTimings: false }'

/** Each script bundles src/main.ts, with core, into a minified dist/main.js. */
const BUILDS: Record<string, string> = {
  esbuild: `import { build } from 'esbuild'
    await build({ entryPoints: ['src/main.ts'], outdir: 'dist', bundle: true, minify: true, sourcemap: true,
      platform: 'node', format: 'esm', target: 'node20', plugins: [wireup()] })`,
  rolldown: `import { build } from 'rolldown'
    await build({ input: 'src/main.ts', platform: 'node', transform: { target: 'node20' }, plugins: [wireup()],
      checks: ${CHECKS},
      output: { dir: 'dist', minify: true, sourcemap: true } })`,
  rollup: `import { rollup } from 'rollup'
    import esbuild from 'rollup-plugin-esbuild'
    const resolve = { resolveId: (id) => (id.startsWith('@wireup/') ? decodeURI(new URL(import.meta.resolve(id)).pathname)
      : id === '@app/keys.js' ? process.cwd() + '/src/keys.ts' : null) }
    const plugins = [resolve, esbuild({ minify: true, target: 'node20' }), wireup()]
    const bundle = await rollup({ input: 'src/main.ts', external: /^node:/, plugins })
    await bundle.write({ dir: 'dist', sourcemap: true })`,
  vite: `import { build } from 'vite'
    await build({ plugins: [wireup()], resolve: { tsconfigPaths: true }, ssr: { noExternal: true }, logLevel: 'warn',
      build: { ssr: 'src/main.ts', minify: true, sourcemap: true, target: 'node20', rolldownOptions: { checks: ${CHECKS} } } })`,
  webpack: `import webpack from 'webpack'
    webpack({ mode: 'production', target: 'node20', entry: './src/main.ts', devtool: 'source-map', plugins: [wireup()],
      cache: { type: 'filesystem' }, output: { module: true, filename: 'main.js' },
      resolve: { alias: { '@app': process.cwd() + '/src' }, extensionAlias: { '.js': ['.ts', '.js'] } },
      module: { rules: [{ test: /\\.ts$/, loader: 'ts-loader', options: { transpileOnly: true,
        compiler: ${JSON.stringify(tool('typescript-5'))}, compilerOptions: { module: 'esnext', moduleResolution: 'bundler' } } }] },
    }, (error, stats) => {
      if (error) throw error
      if (stats.hasErrors() || stats.hasWarnings()) console.error(stats.toString('errors-warnings'))
      if (stats.hasErrors()) process.exitCode = 1
    })`,
  bun: `await Bun.build({ entrypoints: ['src/main.ts'], outdir: 'dist', target: 'node', minify: true,
      sourcemap: 'linked', plugins: [wireup()] })`,
}

describe.for(Object.entries(BUILDS))('%s', ([name, script]) => {
  function setUp(files?: Record<string, string>) {
    const app = new Project('app', {
      'build.js': `import wireup from '@wireup/transform/${name}'\n${script}`,
      ...files,
    })
    for (const installed of ['rolldown', 'rollup', 'rollup-plugin-esbuild', 'webpack', 'ts-loader'])
      app.link(installed)
    app.link('esbuild', workspaceTool).link('vite', workspaceTool)
    return { app, build: () => app.exec(name === 'bun' ? BUN : NODES['24'], 'build.js') }
  }

  test('makes a minified bundle that gives the same result, with no warning', async () => {
    const { app, build } = setUp()
    expect((await build()).stderr).toBe('')
    expect(readFileSync(app.path('dist/main.js'), 'utf8')).not.toMatch(/class Report\b/)
    for (const folder of ['src', 'node_modules']) rmSync(app.path(folder), { recursive: true })
    expect(await app.result(NODES['24'], '--enable-source-maps', 'dist/main.js')).toEqual(RESULT)
  })

  test('finds a new file in a discovered folder at the next build', async () => {
    const { app, build } = setUp()
    await build()
    app.write(EXTRA_NOTIFIER)
    await build()
    expect((await app.node('dist/main.js')).stdout).toContain('by push')
  })

  test('shows warnings, and fails on code that cannot be wired', async () => {
    const head = "import { factory, type Injected } from '@wireup/core'\n"
    const { app, build } = setUp({ 'src/main.ts': `${head}factory(function* () { yield 1; close() })` })
    expect((await build()).stderr).toContain('src/main.ts:2:24: The cleanup after')
    app.write({ 'src/main.ts': `${head}export const f = (a: Injected<string>) => a` })
    await expect(build()).rejects.toThrow(/src\/main\.ts:2:31.*Fix:/s)
  })
})

test("Bun's runtime runs the app, beside CommonJS", async () => {
  const app = new Project('app', {
    'bunfig.toml': 'preload = ["./preload.ts"]',
    'preload.ts': "import wireup from '@wireup/transform/bun'\nBun.plugin(wireup())",
    'old.cjs': 'module.exports = { old: true }',
    'older.js': 'module.exports = { older: true }',
    'plain.js': 'export const plain = true',
    'main.ts': `import old from './old.cjs'
      import older from './older.js'
      import { plain } from './plain.js'
      import { run } from './src/app.js'
      console.log(JSON.stringify({ ...old, ...older, plain, ...(await run()) }))`,
  })
  expect(await app.result(BUN, 'main.ts')).toEqual({ ...RESULT, old: true, older: true, plain: true })
})

test('a library built with the transform works in an app without it', async () => {
  const app = new Project('app', {
    'build.js': `import wireup from '@wireup/transform/esbuild'
      import { build } from 'esbuild'
      await build({ stdin: { contents: "export * from './src/services/database.js'; export * from './src/keys.js';" +
        "export { default as Database } from './src/services/database.js'; export * from './src/handlers.js';" +
        "export * from './src/services/users.js'", resolveDir: '.' }, outfile: 'node_modules/library/index.mjs',
        bundle: true, minify: true, format: 'esm', external: ['@wireup/core'], plugins: [wireup()] })`,
    'main.js': `import { createContainer, instance } from '@wireup/core'
      import * as library from 'library/index.mjs'
      const injectables = [library, instance(library.Notifier, { channel: 'post' }), instance('greeting', { text: 'Hi' })]
      const container = createContainer({ injectables, config: { db: { url: 'mine' } } })
      console.log(JSON.stringify(await container.inject(library.signUp)('Bo')))`,
  }).link('esbuild', workspaceTool)
  await app.node('build.js')
  rmSync(app.path('node_modules/@wireup/transform'))
  expect(await app.result(NODES['20.19'], 'main.js')).toEqual({
    messages: ['Hi, Bo, by post'],
    log: ['begin on mine', 'end'],
  })
})

test("Rollup's TypeScript plugin, which would hide the types, is refused", async () => {
  const app = new Project('app', {
    'build.js': `import typescript from '@rollup/plugin-typescript'
      import wireup from '@wireup/transform/rollup'
      import { rollup } from 'rollup'
      await rollup({ input: 'src/main.ts', plugins: [wireup(), typescript()] })`,
  })
  app.link('rollup').link('@rollup/plugin-typescript')
  await expect(app.node('build.js')).rejects.toThrow('Fix: compile with rollup-plugin-esbuild')
})
