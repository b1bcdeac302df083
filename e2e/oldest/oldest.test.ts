import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { minVersion } from 'semver'
import { expect, test } from 'vitest'
import { NODES, workspaceTool } from '../toolchains/project.ts'

const read = (path: string) => readFileSync(join(import.meta.dirname, path), 'utf8')
const { devDependencies: pinned } = JSON.parse(read('package.json'))
const run = (program: string, ...args: string[]) =>
  promisify(execFile)(program, args, { cwd: import.meta.dirname }).catch(({ stdout, stderr }) =>
    expect.fail(stdout + stderr),
  )

test('these are the lowest versions that the adapters and the manual allow', () => {
  const lowest = (name: string) =>
    minVersion(JSON.parse(read(`../../packages/${name}/package.json`)).peerDependencies[name])?.version
  expect(pinned).toMatchObject({
    fastify: lowest('fastify'),
    express4: `npm:express@${lowest('express')}`,
    hono: lowest('hono'),
  })
  expect(read('../../docs/hono.md')).toContain(`Version ${pinned['@hono/node-server']} or later`)
})

test("the adapters' tests pass on them", async () => {
  await run('npm', 'ci', '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund')
  const vitest = workspaceTool('vitest/vitest.mjs')
  const { stdout } = await run(NODES['24'], vitest, 'run', '--config', 'adapters.config.ts', '--no-color')
  expect(stdout).toMatch(/Tests +\d{4} passed/)
})
