import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, it } from 'vitest'

const root = join(import.meta.dirname, '../..')
const page = readFileSync(join(root, 'docs/migrating.md'), 'utf8')
const files = new Map(
  Array.from(page.matchAll(/^```ts\n\/\/ (\S+)\n(.*?)^```$/gms), ([, name, code]) => [name, code]),
)
// Inside the repository, so that awilix, tsyringe and pino resolve.
const folder = join(root, '.migrating')

beforeAll(() => {
  mkdirSync(folder, { recursive: true })
  const compilerOptions = { experimentalDecorators: true }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'app', type: 'module' }))
  for (const [name, code] of files) writeFileSync(join(folder, name), code)
})
afterAll(() => rmSync(folder, { recursive: true }))

const run = (file) =>
  execFileSync(process.execPath, ['--import', '@wireup/transform/register', file], {
    cwd: folder,
    encoding: 'utf8',
  })

it("runs the manual's awilix factory from one file, under awilix and under Wireup", () => {
  expect(files.get('users.ts')).not.toContain('wireup')
  expect([run('with-awilix.ts'), run('from-awilix.ts')]).toEqual(['Hello, user 1\n', 'Hello, user 1\n'])
})

it("runs the manual's tsyringe service with the same parameters, under tsyringe and under Wireup", () => {
  const [before, after] = ['with-tsyringe.ts', 'from-tsyringe.ts']
  const classIn = (file) => files.get(file).match(/^class Signup.*?^\}/ms)[0]
  expect(classIn(before).replace(/@inject\('\w+'\) /g, '')).toBe(classIn(after))
  expect([run(before), run(after)]).toEqual(['sent to ada@example.com\n', 'sent to ada@example.com\n'])
})
