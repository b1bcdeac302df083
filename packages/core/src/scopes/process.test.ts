import { execFile } from 'node:child_process'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { build } from 'esbuild'
import { afterAll, beforeAll, expect, it } from 'vitest'

let folder = ''

// Two bundles of the source are two copies of core, which share no module.
beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'wireup-'))
  const entryPoints = [join(import.meta.dirname, '../index.ts')]
  for (const [file, format] of [
    ['core.mjs', 'esm'],
    ['core.cjs', 'cjs'],
  ]) {
    await build({ entryPoints, bundle: true, platform: 'node', format, outfile: join(folder, file) })
  }
})
afterAll(() => rm(folder, { recursive: true }))

async function run(script, ...flags) {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [...flags, '--input-type=module', '-e', script],
    { cwd: folder },
  )
  return JSON.parse(stdout)
}

it('opens and closes 1,000,000 scopes in a 100 MB heap, which stays flat', async () => {
  const [early, late, closed] = await run(
    `import { createContainer, factory } from './core.mjs'
    let closed = 0
    function* connection() { yield new Array(50); closed++ }
    const container = createContainer({ injectables: [factory(connection, { as: 'connection', lifetime: 'scoped' })] })
    async function heapAfter(count) {
      for (let i = 0; i < count; i++) await container.scope((scope) => scope.get('connection'))
      gc()
      return process.memoryUsage().heapUsed
    }
    console.log(JSON.stringify([await heapAfter(100_000), await heapAfter(900_000), closed]))`,
    '--max-old-space-size=100',
    '--expose-gc',
  )
  expect(closed).toBe(1_000_000)
  expect(late - early).toBeLessThan(500_000)
}, 180_000)

it('shares the ambient scope between a copy that was imported and one that was required', async () => {
  const seen = await run(`
    import { createRequire } from 'node:module'
    import * as one from './core.mjs'
    const two = createRequire(process.cwd() + '/')('./core.cjs')
    const Id = two.token('Id')
    const container = one.createContainer({ injectables: [two.factory(async () => 7, { as: Id, lifetime: 'scoped' })] })
    const handler = two.inject([Id, two.Scope], (id, scope) => [id, scope === one.currentScope()])
    const seen = await container.scope(async (scope) => [await handler(), two.injected(two.optional(Id)), two.currentScope() === scope])
    console.log(JSON.stringify(seen))`)
  expect(seen).toEqual([[7, true], 7, true])
})

it('says so when another copy cannot share', async () => {
  const script = `globalThis[Symbol.for('wireup.ambient')] = { protocol: 999 }; await import('./core.mjs')`
  await expect(run(script)).rejects.toThrow('npm ls @wireup/core')
})

it('gives the same results where code generation is forbidden', async () => {
  const script = `
    import { createContainer, factory } from './core.mjs'
    let disposed = 0
    class Leaf { [Symbol.dispose]() { disposed++ } }
    class Pair { constructor(one, other) { this.shared = one === other } }
    const injectables = [factory(Leaf, { lifetime: 'scoped' }), factory(Pair, { lifetime: 'transient', deps: [Leaf, Leaf] })]
    const container = createContainer({ injectables })
    let shared = 0
    for (let i = 0; i < 100; i++) shared += await container.scope((scope) => scope.get(Pair).shared)
    console.log(JSON.stringify([shared, disposed]))`
  expect(await run(script, '--disallow-code-generation-from-strings')).toEqual([100, 100])
})
