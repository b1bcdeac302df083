import { expect, it } from 'vitest'
import { freePort } from '../install/system.ts'
import { LOADER, NODES } from '../toolchains/project.ts'
import { clientOf, platformTool, projectOf } from './platform.ts'

const VITE = platformTool('vite/bin/vite.js')

it("serves the manual's node:http listener", async () => {
  const project = projectOf('other-frameworks.md')
  project.env.PORT = `${await freePort()}`
  await project.start(NODES['24'], ...LOADER, 'src/server.ts')(/listening/)
  const ask = clientOf(project.env.PORT)
  expect(await ask('/milk', '')).toEqual([200, '[]'])
  expect(await ask('/')).toEqual([200, '["/milk"]'])
})

it.each(['build', 'dev'])(
  "commits and rolls back in the manual's SvelteKit app, under vite %s",
  async (command) => {
    const project = projectOf('other-frameworks.md', {
      'src/app.html': '<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
    })
    const port = `${await freePort()}`
    Object.assign(project.env, { HOST: '127.0.0.1', PORT: port })
    if (command === 'build') await project.node(VITE, 'build')
    const args =
      command === 'build' ? ['build/index.js'] : [VITE, 'dev', '--host', '127.0.0.1', '--port', port]
    await project.start(NODES['24'], ...args)(/127\.0\.0\.1/)

    const ask = clientOf(port)
    expect(await ask('/notes', 'milk')).toEqual([201, ''])
    expect((await ask('/notes', 'a note that is too long'))[0]).toBe(400)
    expect((await ask('/nowhere'))[0]).toBe(404)
    expect(await ask('/notes')).toEqual([200, '["milk"]'])
  },
)
