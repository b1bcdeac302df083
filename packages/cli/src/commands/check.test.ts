import { describe, expect, it } from 'vitest'
import { wireup } from '../fixtures/wireup.ts'

describe('wireup check', () => {
  it('passes a sound container without building it, and lists the providers that nothing uses', async () => {
    const { code, stdout, stderr } = await wireup(['check', 'shop.ts'])
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    expect(stdout).toContain('No problems in 6 providers and 0 entry points.\nThe module exports no app')
    expect(stdout).toMatch(
      /Nothing injects 2 providers:\n {2}Orders {2}shop.ts:\d+:\d+\n {2}Audit {2}shop.ts:\d+:\d+\n\nTypeScript/,
    )
  })

  it('lists the workers, which it does not start, and what is off', async () => {
    const { code, stdout, stderr } = await wireup(['check', 'workers.ts'])
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    expect(stdout).toMatch(
      /1 worker would start.*\n {2}outbox {2}workers.ts:\d+.*\n\nSwitched off.*\n {2}Smtp /,
    )
    expect(stdout).not.toContain('Nothing injects')
  })

  it("loads a Worker that imports Cloudflare's modules dynamically", async () => {
    expect((await wireup(['check', 'cloudflare.js'])).stdout).toContain('No problems')
  })

  it('prints every problem with its source position, and fails', async () => {
    const { code, stdout, stderr } = await wireup(['check', 'broken.ts'])
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
    expect(stderr.match(/^\S+: [A-Z_]+/gm).sort()).toEqual([
      'broken.ts:11:14: MISSING_DEPENDENCY',
      'broken.ts:12:14: LIFETIME_MISMATCH',
      'broken.ts:13:14: MISSING_CONFIG',
    ])
    expect(stderr).toMatch(/\nFound 3 problems.\n$/)
  })

  it('prints what the transform refuses, with its position and no stack trace', async () => {
    const { code, stderr } = await wireup(['check', 'unusable.ts'])
    expect(code).toBe(1)
    expect(stderr).toMatch(/UNUSABLE_TYPE: .*unusable.ts:3:\d+/)
    expect(stderr).not.toMatch(/^\s+at /m)
  })

  it('refuses one instantiation for another, and counts the warning for a loose match', async () => {
    const check = (REPOSITORIES) => wireup(['check', 'typed.ts'], { env: { REPOSITORIES } })
    const refused = await check('users')
    expect(refused.code).toBe(1)
    expect(refused.stderr).toMatch(/needs Repository<Order>, .*There is one for Repository<User>/s)
    const loose = await check('any')
    expect(loose.code).toBe(0)
    expect(loose.stderr).toContain('[LOOSE_TYPE_MATCH]')
    expect(loose.stdout).toContain('Read the 1 warning above')
  })

  it('fails on a warning with --strict, and passes without one', async () => {
    const loose = await wireup(['check', '--strict', 'typed.ts'], { env: { REPOSITORIES: 'any' } })
    expect({ code: loose.code, stdout: loose.stdout }).toEqual({ code: 1, stdout: '' })
    expect(loose.stderr).toMatch(/^LOOSE_TYPE_MATCH: .*\n\nFound 1 problem.\n$/m)
    expect((await wireup(['check', '--strict', 'shop.ts'])).code).toBe(0)
  })

  it('checks each container of a module, or the one that is named', async () => {
    const both = await wireup(['check', 'several.cjs'])
    expect(both.stdout).toMatch(/^first:\nNo problems in 1 provider .*\nsecond:\nNo problems in 0 providers/s)
    const one = await wireup(['check', 'several.cjs', '--export', 'second'])
    expect(one.stdout).toMatch(/^No problems in 0 providers/)
  })

  it('builds nothing and ends, even if the module starts its container, uses services and listens', async () => {
    const { code, stdout, stderr } = await wireup(['check', 'listening.ts'])
    expect(code).toBe(0)
    expect(stdout).toContain('No problems in 6 providers')
    expect(stderr).not.toContain('BUILT')
  })
})

describe.each(['fastify', 'express', 'hono', 'nest'])('wireup check, with an app of %s', (framework) => {
  const args = ['check', `apps/${framework}.ts`]

  it('counts a route as a use, and builds nothing', async () => {
    const { code, stdout, stderr } = await wireup(args)
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    expect(stdout).toMatch(
      /^No problems in 6 providers and 1 entry point.\n\nNothing injects 1 provider:\n {2}Audit/,
    )
  })

  it('fails for a route that injects an unknown service', async () => {
    const { code, stderr } = await wireup(args, { env: { EMPTY: '1' } })
    expect(code).toBe(1)
    expect(stderr).toMatch(
      new RegExp(`^apps/${framework}.ts:\\d+:\\d+: MISSING_DEPENDENCY: .*orders.* needs Orders`),
    )
    expect(stderr).toContain('Found 1 problem.')
  })
})

it('fails, with the problem in the log of Nest, where Nest exits by itself', async () => {
  const { code, stderr } = await wireup(['check', 'apps/nest.ts'], { env: { EMPTY: '1', DEFAULTS: '1' } })
  expect(code).toBe(1)
  expect(stderr).toMatch(/needs Orders.*Source: apps\/nest.ts:\d+.*abortOnError: false/s)
})
