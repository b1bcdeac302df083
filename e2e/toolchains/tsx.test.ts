import { describe, expect, test } from 'vitest'
import { LOADER, NODES, Project, tool } from './project.ts'
import { AS_UNDER_TSX, BEYOND_TSX, type Program } from './tsx-programs.ts'

// Node 20 has only asynchronous hooks, and Node 24 has synchronous ones.
describe.for(['20.19', '24'] as const)('on Node %s', (version) => {
  function setUp(program: Program) {
    const app = new Project(undefined, program)
    return (...flags: string[]) => app.exec(NODES[version], ...flags, Object.keys(program)[0])
  }

  test.for(Object.entries(AS_UNDER_TSX))('the loader does as tsx does with %s', async ([, program]) => {
    const run = setUp(program)
    const { stdout } = await run('--import', tool('tsx/dist/loader.mjs'))
    expect(stdout).not.toBe('')
    expect((await run(...LOADER)).stdout).toBe(stdout)
  })

  test.for(Object.entries(BEYOND_TSX))('the loader also runs %s', async ([, [program, printed]]) => {
    expect(await setUp(program)(...LOADER)).toEqual({ stdout: `${printed}\n`, stderr: '' })
  })
})
