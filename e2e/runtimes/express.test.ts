import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { NODES, tool } from '../toolchains/project.ts'

test.each([
  ['Bun', tool('.bin/bun'), ['--no-install']],
  [
    'Deno',
    tool('.bin/deno'),
    ['run', '--no-remote', '--no-lock', '--allow-read', '--allow-env', '--allow-net=127.0.0.1'],
  ],
  ["Node's permission model", NODES['24'], ['--permission', '--allow-fs-read=*']],
])("under %s, Express's sub-apps are checked, and their errors roll back", async (_, program, args) => {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1' }
  const options = { cwd: import.meta.dirname, env }
  const { stdout } = await promisify(execFile)(program, [...args, 'fixtures/express-sub-app.js'], options)
  expect(JSON.parse(stdout)).toEqual({
    miswired: 'MISSING_DEPENDENCY',
    status: 400,
    transaction: 'rolled back',
  })
})
