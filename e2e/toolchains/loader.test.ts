import { describe, expect, test } from 'vitest'
import { EXTRA_NOTIFIER, LOADER, NODES, Project, RESULT, tool, workspaceTool } from './project.ts'

const manifest = (type?: string) => ({
  'package.json': JSON.stringify({ type, wireup: { autowire: ['src/domain'] } }),
})

// Node 24.0 has synchronous hooks that the loader must not use.
const VERSIONS = { ...NODES, '24.0': tool('node-24.0/bin/node') }

describe.for(Object.entries(VERSIONS))('the loader on Node %s', ([version, node]) => {
  test('is that version', async () => {
    expect((await new Project(undefined).exec(node, '--version')).stdout).toMatch(`v${version}.`)
  })

  test.for(['module', 'commonjs', undefined])('runs the app, in a package of type %s', async (type) => {
    const { stdout, stderr } = await new Project('app', manifest(type)).exec(node, ...LOADER, 'src/main.ts')
    expect(JSON.parse(stdout)).toEqual(RESULT)
    expect(stderr).toBe('')
  })

  test('leaves CommonJS dependencies the whole of `require`', async () => {
    const app = new Project(undefined, {
      'node_modules/old/index.js': 'module.exports = [typeof require.cache, typeof require.extensions]',
      'main.ts': `import express from 'express'
        import old from 'old'
        console.log(JSON.stringify([typeof express(), ...old]))`,
    }).link('express', workspaceTool)
    expect(await app.result(node, ...LOADER, 'main.ts')).toEqual(['function', 'object', 'object'])
  })

  test.for(['module', 'commonjs'])('lets @fastify/autoload load TypeScript routes (%s)', async (type) => {
    const app = new Project(undefined, {
      ...manifest(type),
      'clock.ts': "export class Clock { now = 'noon' }",
      'routes/time.ts': `import type { Injected } from '@wireup/core'
        import type { Clock } from '../clock.js'
        export default async (app) => { app.get('/time', (request, reply, clock: Injected<Clock>) => [clock.now]) }`,
      'main.ts': `import autoload from '@fastify/autoload'
        import { createContainer } from '@wireup/core'
        import { wireupFastify } from '@wireup/fastify'
        import Fastify from 'fastify'
        import { Clock } from './clock.js'
        const app = Fastify().register(wireupFastify(createContainer({ injectables: [Clock] })))
        app.register(autoload, { dir: import.meta.dirname + '/routes' })
        app.inject('/time').then(({ body }) => console.log(body))`,
    })
    app
      .install('fastify')
      .link('@fastify/autoload')
      .link('fastify', workspaceTool)
      .link('fastify-plugin', workspaceTool)
    expect(await app.result(node, ...LOADER, 'main.ts')).toEqual(['noon'])
  })

  test('reaches a worker thread', async () => {
    const main = "import { Worker } from 'node:worker_threads'\nnew Worker('./src/main.ts')"
    expect(await new Project('app', { 'main.ts': main }).result(node, ...LOADER, 'main.ts')).toEqual(RESULT)
  })

  // Node 24.0 can't `require` an ES module on its hooks thread, where it repeats the flag.
  test.skipIf(version === '24.0')('works through --require', async () => {
    const app = new Project('app', manifest('commonjs'))
    expect(await app.result(node, '--require', '@wireup/transform/register', 'src/main.ts')).toEqual(RESULT)
  })

  test('gives CommonJS its own globals, and one copy of a file that is both imported and required', async () => {
    const app = new Project(undefined, {
      'db.cts': `import { injectable } from '@wireup/core'
        @injectable export default class Db {}
        export * from './more.cjs'`,
      'more.cts': 'export const more: number = 1',
      'users.cts': `import type { Injected } from '@wireup/core'
        import type Db from './db.cjs'
        import core = require('@wireup/core')
        exports.read = (db: Injected<Db>) => db
        exports.container = core.createContainer({ injectables: [require('./db.cjs')] })
        exports.globals = [typeof require.cache, __filename.endsWith('users.cts')]`,
      'app.mts': `import Db, { more } from './db.cjs'
        import { container, globals, read } from './users.cjs'
        export const result = [container.run(read) instanceof Db, more, ...globals]`,
      'main.cts': `import('./app.mjs').then(({ result }) => console.log(JSON.stringify([require.main === module, ...result])))`,
    })
    expect(await app.result(node, ...LOADER, 'main.cts')).toEqual([true, true, 1, 'object', true])
  })

  test('runs top-level await in a CommonJS package, as `npm init` makes one', async () => {
    const main = "import { run } from './app.js'\nconsole.log(JSON.stringify(await run()))"
    const app = new Project('app', { ...manifest('commonjs'), 'src/main.ts': main })
    expect(await app.result(node, ...LOADER, 'src/main.ts')).toEqual(RESULT)
  })

  test('prints an error with its frame, and a warning once', async () => {
    const head = "import { factory, type Injected } from '@wireup/core'\n"
    const app = new Project(undefined, {
      'bad.ts': `${head}export const f = (a: Injected<string>) => a`,
      'leaky.cts': `${head}factory(function* () { yield 1; close() })`,
      'leaky.mts': `${head}factory(function* () { yield 1; close() })`,
    })
    await expect(app.exec(node, ...LOADER, 'bad.ts')).rejects.toThrow(/bad\.ts:2:31.*> 2 \| export.*Fix:/s)
    for (const file of ['leaky.cts', 'leaky.mts']) {
      const { stderr } = await app.exec(node, ...LOADER, file)
      expect(stderr.match(/UNGUARDED_CLEANUP/g), file).toHaveLength(1)
    }
  })

  test.for(['module', 'commonjs'])(
    '--watch sees an edit, and a new file in a discovered folder (%s)',
    async (type) => {
      const app = new Project('app', manifest(type))
      const prints = app.start(node, '--watch', ...LOADER, 'src/main.ts')
      const finishesWith = (text: string) => prints(new RegExp(`${text}[^]*Completed`))

      await finishesWith('by sms')
      const file = 'src/services/users.ts'
      app.write({ [file]: app.read(file).replace(', by ', ', via ') })
      await finishesWith('via sms')
      app.write(EXTRA_NOTIFIER)
      await finishesWith('via push')
    },
  )

  test.for(['module', 'commonjs'])('runs the app under tsx (%s)', async (type) => {
    const app = new Project('app', manifest(type))
    expect(await app.result(node, tool('tsx/dist/cli.mjs'), ...LOADER, 'src/main.ts')).toEqual(RESULT)
  })
})
