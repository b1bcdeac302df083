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

const run = (file, env = {}) =>
  execFileSync(process.execPath, ['--import', '@wireup/transform/register', file], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, ...env },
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

it("runs the manual's class that takes the cradle whole", () => {
  expect(run('whole-cradle.ts')).toBe('eu\n')
})

it("starts and stops the manual's consumer, unless it is off", () => {
  expect([run('consumer.ts'), run('consumer.ts', { API_ONLY: '1' })]).toEqual(['consuming\nstopped\n', ''])
})

function runProgram(program) {
  for (const [name, code] of Object.entries(program)) {
    mkdirSync(join(folder, name, '..'), { recursive: true })
    writeFileSync(join(folder, name), code)
  }
  return JSON.parse(run(Object.keys(program)[0]))
}

it('builds singletons at the start, unless they are lazy, where awilix waits for their first use', () => {
  const built = runProgram({
    'eager.ts': `import { createContainer, factory } from '@wireup/core'
      import * as awilix from 'awilix'
      const built = []
      const make = (name) => () => built.push(name)
      awilix.createContainer().register({ old: awilix.asFunction(make('awilix')).singleton() })
      const injectables = [factory(make('eager'), { as: 'a' }), factory(make('lazy'), { as: 'b', lazy: true })]
      await createContainer({ injectables }).start()
      await createContainer({ injectables, lazy: true }).start()
      console.log(JSON.stringify(built))`,
  })
  expect(built).toEqual(['eager'])
})

it('discovers a default export only as the manual says, and gives it a name only if it is told to', () => {
  const wireup = "import { factory, injectable, named } from '@wireup/core'\n"
  const found = runProgram({
    'discover.ts': `import { createContainer, discover, keyOf } from '@wireup/core'
      import Marked from './modules/marked.ts'
      import Plain from './modules/plain.ts'
      import type makeMade from './modules/made.ts'
      const container = createContainer({ injectables: [discover('./modules')] })
      const keys = [Plain, Marked, 'marked', keyOf<ReturnType<typeof makeMade>>(), 'users', 'orders']
      console.log(JSON.stringify(keys.map((key) => container.has(key))))`,
    'modules/plain.ts': 'export default class Plain {}',
    'modules/marked.ts': `${wireup}@injectable\nexport default class Marked {}`,
    'modules/made.ts': `${wireup}export default function makeMade() { return {} }
      export const provider = factory(makeMade)`,
    'modules/users.ts': `${wireup}export default class Users {}
      export const provider = named({ users: Users })`,
    'modules/orders.ts': `${wireup}export default function makeOrders() { return {} }
      export const provider = named({ orders: factory(makeOrders) })`,
  })
  expect(found).toEqual([false, true, false, true, true, true])
})
