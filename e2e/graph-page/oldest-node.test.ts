import { join } from 'node:path'
import { expect, it } from 'vitest'
import { wireup } from '../../packages/cli/src/fixtures/wireup.ts'

const node = join(import.meta.dirname, '../node_modules/node-20/bin/node')

it.each([
  'check broken.ts',
  'check unusable.ts',
  'check several.cjs',
  'check listening.ts',
  'check apps/express.ts',
  'graph apps/fastify.ts --format html',
])('gives the same for `wireup %s` on Node 20.19', async (command) => {
  const expected = await wireup(command.split(' '))
  expect(expected.stdout + expected.stderr).toMatch(/problem|<!doctype/)
  expect(await wireup(command.split(' '), { node })).toEqual(expected)
})
