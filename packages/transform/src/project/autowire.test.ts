import { expect, test } from 'vitest'
import { run } from '../fixtures/project.ts'
import { transform } from '../index.ts'

const manifest = JSON.stringify({ type: 'module', wireup: { autowire: ['domain'] } })

test('classes and functions that import nothing from Wireup have their dependencies read', async () => {
  const result = await run({
    'package.json': manifest,
    'domain/store.ts': "export abstract class Store {}\nexport class Disk extends Store { id = 'disk' }",
    'domain/users.ts': `import type { Store } from './store.ts'
      export class Users { constructor(public store: Store) {} }
      export class Report { id = '' }
      export function report(users: Users): Report { return { id: users.store.id } }
      export function join(...reports: Report[]) {}
      export const count = (users: Users) => 1
      export default function (users: Users) { return 2 }`,
    'domain/plain.js': 'export class Mailer { constructor(sender) { this.sender = sender } }',
    'domain/old.cjs': 'module.exports = function (sender) { return sender }',
    'main.ts': `import { createContainer, factory, instance } from '@wireup/core'
      import old from './domain/old.cjs'
      import { Mailer } from './domain/plain.js'
      import { Disk } from './domain/store.ts'
      import two, { count, Report, report } from './domain/users.ts'
      const container = createContainer({ injectables: [Disk, factory(report), instance('sender', 'me')], autowire: true })
      export const result = [container.get(Report).id, container.get(Mailer).sender, count.name]
        .concat([count, two, old].map((fn) => container.call(fn)))`,
  })
  expect(result).toEqual(['disk', 'me', 'count', 1, 2, 'me'])
})

test('an abstract class is never built', async () => {
  const result = run({
    'package.json': manifest,
    'domain/store.ts': 'export abstract class Store {}',
    'main.ts': `import { createContainer } from '@wireup/core'
      import { Store } from './domain/store.ts'
      createContainer({ injectables: [], autowire: true }).get(Store)`,
  })
  await expect(result).rejects.toMatchObject({ code: 'MISSING_DEPENDENCY' })
})

test.for<[string[], string, boolean]>([
  [['src/**/*.ts'], 'src/a/b.ts', true],
  [['./src/'], 'src/a/b.ts', true],
  [['/app/src'], 'src/b.ts', true],
  [['src/*'], 'src/a/b.ts', false],
  [['src', '!src/a'], 'src/a/b.ts', false],
  [['**'], 'node_modules/a/b.ts', false],
  [['src'], 'other/b.ts', false],
  [[], 'src/b.ts', false],
])('the patterns %j, for %s: %s', ([autowire, file, matches]) => {
  expect(transform('class A {}', file, { root: '/app', autowire }) !== undefined).toBe(matches)
})

test('an autowired file gets no import of Wireup', () => {
  const source = 'export class A { constructor(b: B) {} }\nclass B {}\nexport function f(a: A) {}'
  expect(transform(source, 'a.ts', { autowire: ['*'] })?.code).not.toMatch(/import|require/)
})

test('patterns that are not a list are refused, naming where they are', async () => {
  const files = { 'package.json': '{ "wireup": { "autowire": "src" } }', 'main.ts': '' }
  await expect(run(files)).rejects.toThrow(/"wireup.autowire" in .*package.json must be a list/)
})
