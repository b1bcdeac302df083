import { execFile } from 'node:child_process'
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'

const root = join(import.meta.dirname, '..')
const modules = join(root, '../../node_modules')

async function declarationsWith(...files: string[]) {
  const outDir = await mkdtemp(join(tmpdir(), 'wireup-hono-'))
  onTestFinished(() => rm(outDir, { recursive: true }))
  const config = {
    extends: join(root, process.env.HONO_TSCONFIG as string),
    compilerOptions: {
      rootDir: join(root, 'src'),
      outDir,
      emitDeclarationOnly: true,
      typeRoots: [join(modules, '@types')],
    },
    include: ['fixtures/plain-routes.ts', ...files].map((file) => join(root, 'src', file)),
  }
  await writeFile(join(outDir, 'tsconfig.json'), JSON.stringify(config))
  await promisify(execFile)(join(modules, '.bin/tsc'), ['-p', outDir]).catch(({ stdout }) =>
    expect.fail(stdout),
  )
  return readFile(join(outDir, 'fixtures/plain-routes.d.ts'), 'utf8')
}

test('importing the adapter changes the type of no route that injects nothing', async () => {
  const without = await declarationsWith()
  expect(without).toContain('"/api/validated/:id"')
  expect(await declarationsWith('index.ts')).toBe(without)
}, 120_000)
