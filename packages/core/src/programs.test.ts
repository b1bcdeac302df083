import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'

// Type tests that need a program of their own.

const installed = (name) => dirname(createRequire(import.meta.url).resolve(`${name}/package.json`))

function typeCheck(source) {
  const folder = mkdtempSync(join(tmpdir(), 'wireup-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'preserve',
    paths: { '@wireup/core': [join(import.meta.dirname, '../dist/index.d.ts')] },
  }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
  writeFileSync(join(folder, 'main.ts'), source)
  const args = [
    join(installed('typescript'), 'bin/tsc'),
    '-p',
    folder,
    '--extendedDiagnostics',
    '--singleThreaded',
  ]
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' })
  expect(status, stdout).toBe(0)
  return Number(stdout.match(/Instantiations:\s+(\d+)/)[1])
}

it('checks config paths, and infers their types, once the config is declared', () => {
  typeCheck(`
    import { type Config, config, createContainer } from '@wireup/core'
    interface Tree { children: Tree[] }
    declare module '@wireup/core' {
      interface Register { config: { db: { port: number; hosts: string[] }; 'a.b': boolean; tree?: Tree } }
    }
    const container = createContainer()
    const port: number = container.get(config('db.port'))
    const host: string = container.get(config('db.hosts.0'))
    const url: string = container.get(config('pg://\${db.port}'))
    const flag: Config<'a.b'> = true
    const children: Config<'tree.children'> = []
    // @ts-expect-error no such path
    config('db.prot')
    // @ts-expect-error no such path
    type Misspelt = Config<'db.prot'>
    // @ts-expect-error the wrong type
    const text: string = container.get(config('db.port'))
    // @ts-expect-error the wrong type
    container.override(config('db.port'), '80')`)
})

it('gives the compiler ten times the work for ten times the providers', () => {
  const app = (size) => {
    const providers = Array.from({ length: size }, (_, n) => {
      const target = n % 2 ? `S${n + 1}` : `(below) => new S${n + 1}(below)`
      return `class S${n + 1} { field${n} = 0; constructor(readonly below: S${n}) {} }
        const p${n} = factory(${target}, { as: S${n + 1}, deps: [S${n}] })`
    })
    return `import { createContainer, factory } from '@wireup/core'
      class S0 {}
      ${providers.join('\n')}
      createContainer({ injectables: [${providers.map((_, n) => `p${n}`)}] }).get(S${size}).below`
  }
  const ratio = typeCheck(app(1000)) / typeCheck(app(100))
  expect(ratio).toBeGreaterThan(2)
  expect(ratio).toBeLessThan(11)
})
