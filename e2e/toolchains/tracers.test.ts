import { expect, test } from 'vitest'
import { LOADER, NODES, Project, workspaceTool } from './project.ts'

const HOOKS = {
  asynchronous: `import { register } from 'node:module'
    register('@opentelemetry/instrumentation/hook.mjs', import.meta.url)`,
  synchronous: `import { register } from 'import-in-the-middle/register-hooks.mjs'
    register()`,
}

test.for([
  ['20.19', 'asynchronous'],
  ['24', 'asynchronous'],
  ['24', 'synchronous'],
] as const)("on Node %s, beside OpenTelemetry's %s hook, each file runs once", async ([version, hook]) => {
  const app = new Project(undefined, {
    'node_modules/greeter/package.json': '{ "name": "greeter", "type": "module", "main": "index.js" }',
    'node_modules/greeter/index.js': "export const greet = () => 'plain'",
    'runs.ts': 'export const runs: string[] = (globalThis.runs ??= [])',
    'tracing.ts': `import { Hook } from 'import-in-the-middle'
      import { runs } from './runs.js'
      ${HOOKS[hook]}
      new Hook(['greeter'], (exports) => { exports.greet = () => 'traced' })
      runs.push('tracing')
      export enum Level { Info }`,
    'db.ts': `import { injectable } from '@wireup/core'
      import { runs } from './runs.js'
      runs.push('db')
      @injectable export class Db { constructor(readonly name = 'db') {} }`,
    'main.ts': `import { createContainer, type Injected } from '@wireup/core'
      import { greet } from 'greeter'
      import { Db } from './db.js'
      import { runs } from './runs.js'
      import { Level } from './tracing.js'
      const name = await createContainer({ injectables: [Db] }).inject((db: Injected<Db>) => db.name)()
      console.log(JSON.stringify([runs, name, greet(), Level.Info]))`,
  })
  app.link('import-in-the-middle', workspaceTool).link('@opentelemetry/instrumentation', workspaceTool)
  const printed = await app.result(NODES[version], ...LOADER, '--import', './tracing.ts', 'main.ts')
  expect(printed).toEqual([['tracing', 'db'], 'db', 'traced', 0])
})
