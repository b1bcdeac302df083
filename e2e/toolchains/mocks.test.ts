import { expect, test } from 'vitest'
import { JEST_CONFIG, Project, tool, workspaceTool } from './project.ts'

const FILES = {
  'smtp.ts': 'export class Smtp {}',
  'mailer.ts': `import { injectable } from '@wireup/core'
    import { Smtp } from './smtp'
    export interface Sender { send(): string }
    @injectable({ lifetime: 'scoped' })
    export class Mailer implements Sender { constructor(readonly smtp: Smtp) {} send() { return 'real' } }`,
}

/** An automatic mock has no constructor of its own, and so needs no Smtp. A spy keeps both. */
const checks = (runner: string, spy = false) => `import { createContainer, keyOf } from '@wireup/core'
  import * as mailer from './mailer'
  import type { Sender } from './mailer'
  import { Smtp } from './smtp'
  ${runner}.mock('./mailer'${spy ? ', { spy: true }' : ''})
  test.each([[mailer.Mailer], [mailer]])('is still scoped', async (listed) => {
    mailer.Mailer.prototype.send.mockReturnValue('mock')
    const container = createContainer({ injectables: [listed, ${spy ? 'Smtp' : ''}] })
    const inScope = () => container.scope((scope) => [scope.get(mailer.Mailer), scope.get(keyOf<Sender>())])
    const [[first, again], [second]] = [await inScope(), await inScope()]
    expect([first.send(), first === again, first === second, first.smtp instanceof Smtp]).toEqual(['mock', true, false, ${spy}])
  })`

test("vi.mock keeps a class's lifetime", async () => {
  const app = new Project(undefined, {
    ...FILES,
    'automatic.test.ts': checks('vi'),
    'spy.test.ts': checks('vi', true),
    'vite.config.js': `import wireup from '@wireup/transform/vite'
      export default { plugins: [wireup()], test: { globals: true } }`,
  }).link('vitest', workspaceTool)
  expect((await app.node(workspaceTool('vitest/vitest.mjs'), 'run')).stdout).toContain('4 passed')
})

test("jest.mock keeps a class's lifetime", async () => {
  const app = new Project(undefined, {
    ...FILES,
    'automatic.test.ts': checks('jest'),
    'jest.config.json': JSON.stringify(JEST_CONFIG),
  })
  expect((await app.node(tool('jest/bin/jest.js'), '-i')).stderr).toContain('2 passed')
})
