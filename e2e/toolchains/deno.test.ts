import { expect, test } from 'vitest'
import { Project, RESULT, tool } from './project.ts'

const DENO = tool('.bin/deno')
const FLAGS = ['-A', '--no-remote', '--import', './wireup.js']

function setUp(files = {}) {
  const app = new Project('app', { 'wireup.js': "import '@wireup/transform/register'", ...files })
  app.env.DENO_DIR = app.path('.deno')
  return app
}

test('`deno run` runs the app with the loader, also from its cache', async () => {
  const app = setUp()
  for (const _ of ['cold', 'warm'])
    expect(await app.result(DENO, 'run', ...FLAGS, 'src/main.ts')).toEqual(RESULT)
})

test('`deno test` checks the types, and runs with the loader', async () => {
  const app = setUp({
    'clock.ts': "export class Clock { now = 'noon' }",
    'clock.test.ts': `import { createContainer, type Injected } from '@wireup/core'
      import { Clock } from './clock.ts'
      Deno.test('injects', async () => {
        await createContainer({ injectables: [Clock] }).inject((it: Injected<Clock>) => console.log(it.now))()
      })`,
  })
  expect((await app.exec(DENO, 'test', ...FLAGS)).stdout).toMatch(/noon.*1 passed/s)
})

test("Deno's own imports still work beside the loader, and so do packages in CommonJS", async () => {
  const app = setUp({
    'deno.json': '{ "imports": { "clock": "./clock.ts" } }',
    'node_modules/old/package.json': '{ "name": "old" }',
    'node_modules/old/index.js': "exports.name = require('./name')",
    'node_modules/old/name.js': "module.exports = 'old'",
    'clock.ts': "export class Clock { now = 'noon' }",
    'main.ts': `import { createContainer, type Injected } from '@wireup/core'
      import { Clock } from 'clock'
      import { name } from 'old'
      const now = await createContainer({ injectables: [Clock] }).inject((it: Injected<Clock>) => it.now)()
      console.log(JSON.stringify([now, name, import.meta.main]))`,
  })
  expect(await app.result(DENO, 'run', ...FLAGS, 'main.ts')).toEqual(['noon', 'old', true])
})
