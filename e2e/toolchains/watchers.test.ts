import { test } from 'vitest'
import { NODES, Project } from './project.ts'

const ADDS = (field) => `export {}; declare global { interface Services { ${field}: string } }`
const FILES = {
  'package.json': '{ "name": "app", "type": "module" }',
  'tsconfig.json': '{ "include": ["src", "*.d.ts"] }',
  'src/env.d.ts': 'interface Services { first: string }',
  'src/unused.ts': 'export {}',
  'src/main.ts': `import { factory } from '@wireup/core'
    export const made = factory(({ ...all }: Services) => all)`,
  'strip.cjs': "module.exports = (code) => require('esbuild').transformSync(code, { loader: 'ts' }).code",
}

const REPORT = `import { readFileSync } from 'node:fs'
  const report = () => console.log('fields:', readFileSync('dist/main.js', 'utf8').match(/(?<=name: ")(first|second|third)/g).join() + ';')`
const webpack = (plugins, loaders) => `import webpack from 'webpack'
  import wireup from '@wireup/transform/webpack'
  webpack({ mode: 'development', devtool: false, entry: './src/main.ts', externals: /^@wireup/, plugins: [${plugins}],
    module: { rules: [{ test: /\\.ts$/, use: ['./strip.cjs', ${loaders}] }] } }).watch({}, report)`

const WATCHERS = {
  webpack: webpack('wireup()', ''),
  'the bare loader': webpack('', "'@wireup/transform/loader'"),
  Rollup: `import { watch } from 'rollup'
    import esbuild from 'rollup-plugin-esbuild'
    import wireup from '@wireup/transform/rollup'
    watch({ input: 'src/main.ts', external: /^@wireup/, plugins: [esbuild(), wireup()], output: { dir: 'dist' } })
      .on('event', ({ code, error }) => (error ? console.log(error) : code === 'END' && report()))`,
}

test.for(Object.keys(WATCHERS))(
  '%s sees a file that gets its first `declare global`, and a new one',
  async (name) => {
    const app = new Project(undefined, { ...FILES, 'watch.mjs': `${REPORT}\n${WATCHERS[name]}` })
    for (const name of ['webpack', 'rollup', 'rollup-plugin-esbuild', 'esbuild']) app.link(name)
    const prints = app.start(NODES['24'], 'watch.mjs')
    await prints(/fields: first;/)
    for (const [file, field, expected] of [
      ['src/unused.ts', 'second', /fields: first,second;/],
      ['src/very-new.ts', 'third', /fields: first,second,third;/],
    ]) {
      // A watcher doesn't say when it is ready, so the edit is made until it is seen.
      const edit = () => app.write({ [file]: ADDS(field) })
      const again = setInterval(edit, 1000)
      edit()
      await prints(expected).finally(() => clearInterval(again))
    }
  },
)
