import { mkdirSync, symlinkSync } from 'node:fs'
import { describe, expect, it, vi } from 'vitest'
import { freePort } from '../install/system.ts'
import { NODES, WIREUP } from '../toolchains/project.ts'
import { clientOf, platformTool, projectOf } from './platform.ts'

const WRANGLER = platformTool('wrangler/bin/wrangler.js')
const VITE = platformTool('vite/bin/vite.js')

// What `npm create cloudflare` writes, in short.
const TEMPLATE = {
  'package.json': '{ "name": "notes", "private": true }',
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      target: 'es2024',
      lib: ['es2024', 'esnext.disposable'],
      module: 'es2022',
      moduleResolution: 'bundler',
      noEmit: true,
      isolatedModules: true,
      strict: true,
      skipLibCheck: true,
      types: ['./worker-configuration.d.ts'],
    },
    include: ['worker-configuration.d.ts', 'src/**/*.ts'],
  }),
}

async function worker(files = {}) {
  const project = projectOf('cloudflare.md', { ...TEMPLATE, ...files })
  mkdirSync(project.path('node_modules/.bin'))
  symlinkSync(WIREUP, project.path('node_modules/.bin/wireup'))
  await project.node(WRANGLER, 'types')
  return project
}

function leaveBuildOut(project) {
  const config = project.read('wrangler.jsonc').replace('dist/index.js', 'src/index.ts')
  project.write({ 'wrangler.jsonc': config.replace(/^ {2}"build".*\n/m, '') })
}

async function wranglerDev(project) {
  const port = await freePort()
  const args = ['dev', '--ip', '127.0.0.1', '--port', `${port}`, '--inspector-port', '0']
  return { printed: project.start(NODES['24'], WRANGLER, ...args), ask: clientOf(port) }
}

async function expectEveryHandlerToWork(project) {
  const { printed, ask } = await wranglerDev(project)
  await printed(/Ready on/)
  expect(await ask('/', 'milk')).toEqual([202, ''])
  expect((await ask('/cdn-cgi/handler/scheduled'))[0]).toBe(200)
  const notes = ['from a request', 'from the queue: milk', 'from the timer']
  await vi.waitFor(async () => expect(await ask('/')).toEqual([200, JSON.stringify(notes)]), 60_000)
}

describe("the manual's Worker", () => {
  it('is built by wrangler, and its bindings reach fetch, queue and scheduled', async () => {
    const project = await worker()
    await project.node(WRANGLER, 'deploy', '--dry-run')
    await expectEveryHandlerToWork(project)
  })

  it("is built by Cloudflare's Vite plugin, with the same result", async () => {
    const project = await worker({ 'package.json': '{ "name": "notes", "type": "module" }' })
    leaveBuildOut(project)
    await project.node(VITE, 'build')
    await expectEveryHandlerToWork(project)
  })

  it('names the fix if wrangler bundles it without the transform', async () => {
    const project = await worker()
    leaveBuildOut(project)
    const { printed } = await wranglerDev(project)
    expect(await printed(/with wrangler: .*\n/)).toContain('The transform did not run')
  })

  it('passes `wireup check`, which finds what its fetch function misses', async () => {
    const project = await worker()
    const { stdout } = await project.node(WIREUP, 'check', 'src/index.ts')
    expect(stdout).toMatch(/^No problems in 2 providers and 3 entry points/)

    const source = project.read('src/index.ts').replace('env: Injected<Env>', 'env: Injected<Absent>')
    project.write({ 'src/index.ts': `${source}\ninterface Absent extends Env { more: true }` })
    const { stderr } = await project.attempt(NODES['24'], WIREUP, 'check', 'src/index.ts')
    expect(stderr).toMatch(/MISSING_DEPENDENCY: The fetch function .* needs Absent/)
  })
})

it.each(Object.keys(NODES).flatMap((node) => ['module', 'commonjs'].map((type) => [node, type])))(
  'checks a module that imports from cloudflare: on Node %s, as %s',
  async (node, type) => {
    const project = projectOf('cloudflare.md', {
      'package.json': JSON.stringify({ name: 'notes', type }),
      'room.ts': `import * as workers from 'cloudflare:workers'
        import { DurableObject as Base, env } from 'cloudflare:workers'
        import { connect } from 'cloudflare:sockets'
        import { type Config, createContainer, injectable } from '@wireup/core'
        export class Room extends Base { open = () => connect('host:1') }
        export class Api extends workers.WorkerEntrypoint {}
        @injectable class Greeter { constructor(readonly greeting: Config<'GREETING'>) {} }
        export const container = createContainer({ injectables: [Greeter], config: env })`,
    })
    const check = () => project.attempt(NODES[node], WIREUP, 'check', 'room.ts')
    expect((await check()).stderr).toMatch(/MISSING_CONFIG/)
    project.env.GREETING = 'Hello'
    expect(await check()).toMatchObject({ code: 0, stderr: '' })
  },
)

it('keeps the overrides of two isolated tests apart, in workerd', async () => {
  const project = projectOf('cloudflare.md', {
    'src/index.ts': `import { createContainer, instance, token } from '@wireup/core'
      import { wireupFetch } from '@wireup/core/adapter'
      import { isolate } from '@wireup/core/testing'
      const Name = token('Name')
      const container = createContainer({ injectables: [instance(Name, 'real')] })
      const app = wireupFetch(container, async () => new Response(container.get(Name)))
      const ask = async () => (await app(new Request('http://localhost/'))).text()
      const test = (name) => isolate(container, async () => {
        container.override(Name, name)
        await scheduler.wait(1)
        return ask()
      })
      export default { fetch: async () => Response.json([...(await Promise.all(['a', 'b'].map(test))), await ask()]) }`,
  })
  project.write({ 'wrangler.jsonc': project.read('wrangler.jsonc').replace(/^ {4}"consumers".*\n/m, '') })
  leaveBuildOut(project)
  const { printed, ask } = await wranglerDev(project)
  await printed(/Ready on/)
  expect(await ask('/')).toEqual([200, '["a","b","real"]'])
})
