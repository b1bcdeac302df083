import { expect, test } from 'vitest'
import { LOADER, NODES, Project, workspaceTool } from '../toolchains/project.ts'

const APPS = {
  fastify: `const app = (await import('fastify')).default()
    app.register((await import('@wireup/fastify')).wireupFastify(container)).get('/', handler)
    await app.ready()`,
  express: `const { ready, wireupExpress } = await import('@wireup/express')
    await ready((await import('express')).default().use(wireupExpress(container)).get('/', handler))`,
  hono: `const { ready, wireupHono } = await import('@wireup/hono')
    await ready(new (await import('hono')).Hono().use(wireupHono(container)).get('/', handler))`,
}

test.for(['fastify', 'express', 'hono'] as const)(
  'a forgotten Injected before another stops an app on %s',
  async (name) => {
    const passed = name === 'hono' ? 'c: any' : 'request: any, response: any'
    const app = new Project(undefined, {
      'handlers.ts': `import { type Injected, injectable } from '@wireup/core'
      @injectable export class Users {}
      type Proceed = () => void
      export const forgetful = (${passed}, users: Users, more: Injected<Users>) => {}
      export const right = (${passed}, ${name === 'fastify' ? '_unused: unknown' : 'proceed: Proceed'}, more: Injected<Users>) => {}`,
      'main.ts': `import { createContainer } from '@wireup/core'
      import { forgetful, right, Users } from './handlers.ts'
      async function start(handler: any) {
        const container = createContainer({ injectables: [Users] })
        ${APPS[name]}
        return 'started'
      }
      console.log(JSON.stringify([await start(right), await start(forgetful).catch((error) => error.message)]))`,
    })
      .install(name)
      .link(name, workspaceTool)
      .link('fastify-plugin', workspaceTool)
    expect(await app.result(NODES['24'], ...LOADER, 'main.ts')).toEqual([
      'started',
      expect.stringMatching(/GET \/ has a parameter, users, that lacks Injected.*handlers\.ts:4/s),
    ])
  },
)
