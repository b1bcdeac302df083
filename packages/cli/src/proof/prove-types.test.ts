import { rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { proofProject, proofSuite } from '../fixtures/proof-suite.ts'
import { wireup } from '../fixtures/wireup.ts'

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'))

describe("the compiler's proof", () => {
  // The slow tests run this on TypeScript 5.9 and 6.
  proofSuite(typescript)

  it('needs no tsconfig.json', async () => {
    const cwd = proofProject(typescript)
    rmSync(join(cwd, 'tsconfig.json'))
    expect((await wireup(['check', 'wrong.ts'], { cwd })).stderr).toContain('TYPE_MISMATCH')
  })

  it.each([
    ['TypeScript is not installed', {}],
    ["TypeScript 5.4.5 can't be asked", { 'node_modules/typescript/package.json': '{ "version": "5.4.5" }' }],
  ])('says that %s, and checks the rest', async (cause, files) => {
    const options = { cwd: proofProject(undefined, files), env: { NODE_PATH: '' } }
    const { code, stdout } = await wireup(['check', 'right.ts'], options)
    expect(code).toBe(0)
    expect(stdout).toMatch(
      new RegExp(`^No problems in .*\n${cause}, so the types of \\d+ matches are not proved`, 's'),
    )
  })
})
