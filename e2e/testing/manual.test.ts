import { spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'

const root = join(import.meta.dirname, '../..')

it('passes the Vitest suites that docs/testing.md shows', () => {
  // Inside the repository, so that imports resolve as they do for the workspaces.
  const folder = mkdtempSync(join(root, '.docs-run-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const page = readFileSync(join(root, 'docs/testing.md'), 'utf8')
  for (const [, code, name] of page.matchAll(/^```ts\n(\/\/ (\S+)\n.*?)^```$/gms))
    writeFileSync(join(folder, name), code)
  writeFileSync(join(folder, 'package.json'), '{ "name": "manual", "type": "module" }')
  writeFileSync(
    join(folder, 'vitest.config.js'),
    `import wireup from '@wireup/transform/vite'
    export default { plugins: [wireup()], test: { testTimeout: 60_000, hookTimeout: 60_000 } }`,
  )
  const command = [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--maxWorkers=1']
  const { status, stdout, stderr } = spawnSync(process.execPath, command, {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, NO_COLOR: '1' },
  })
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
  expect(stdout).toContain('3 passed (3)')
})
