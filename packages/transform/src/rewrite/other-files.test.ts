import { describe, expect, test } from 'vitest'
import { type Files, run } from '../fixtures/project.ts'

const DOMAIN: Files = {
  'domain/clock.ts': 'export interface Clock { now: number }',
  'domain/db.ts': "export class Db { id = 'db' }",
  'domain/users.ts': `import type { Clock } from './clock.js'
    import type { Db } from './db.js'
    export class Users { constructor(public db: Db, public clock: Clock) {} }
    export class Admins extends Users {}
    export const makeUsers = (db: Db, clock: Clock): Users => new Users(db, clock)
    export const stamp = (inner: Users, clock: Clock) => ({ ...inner, clock })
    export default function (db: Db, clock: Clock): Users { return new Users(db, clock) }`,
  'domain/index.ts': `import { Users } from './users.js'
    export * from './users.js'
    export const services = [Users]`,
}

describe('a file that imports nothing from Wireup is read for', () => {
  test.for([
    ['factory(makeUsers)'],
    ['factory(domain.makeUsers)'],
    ['factory(make)'],
    ['factory(Users)'],
    ['Users'],
    ['domain.Users'],
    ['named({ Users })'],
    ['...services'],
    ['local'],
    ['Admins', 'Admins'],
    ['Guests', 'Guests'],
    ['factory((db: Db): Users => ({ db })), decorate(Users, stamp)'],
  ])('%s', async ([listed, key = 'Users']) => {
    const result = await run({
      ...DOMAIN,
      'main.ts': `import { createContainer, decorate, factory, injectable, instance, keyOf, named } from '@wireup/core'
        import type { Clock } from './domain/clock.ts'
        import { Db } from './domain/db.ts'
        import * as domain from './domain/index.ts'
        import { Admins, makeUsers, services, stamp, Users } from './domain/index.ts'
        import make from './domain/users.ts'
        @injectable class Guests extends Admins {}
        const local = [Users]
        const injectables = [Db, instance(keyOf<Clock>(), { now: 7 }), ${listed}]
        const { db, clock } = createContainer({ injectables }).get(${key})
        export const result = [db.id, clock.now]`,
    })
    expect(result).toEqual(['db', 7])
  })
})

test("an error names the target's own file", async () => {
  const result = run({
    ...DOMAIN,
    'main.ts': `import { createContainer, factory } from '@wireup/core'
      import { Db } from './domain/db.ts'
      import { makeUsers } from './domain/users.ts'
      createContainer({ injectables: [Db, factory(makeUsers)] })`,
  })
  await expect(result).rejects.toThrow(/Clock.*domain\/users\.ts:5:39/s)
})

test('what only the other file can reach is left to its own signature', async () => {
  const result = await run({
    'parts.ts': `import { type Injected, injectable, injected, instance, token } from '@wireup/core'
      type Secret = string
      const Secret = token<Secret>('Secret')
      export const secret = instance(Secret, 'hidden')
      export const marked = (value: Injected<Secret>) => value
      export const ambient = (value = injected(Secret)) => value
      @injectable export class Base<T> { constructor(public value: Secret) {} }
      @injectable({ deps: ['listed'] }) export class Listed<T> { constructor(public value: T) {} }`,
    'main.ts': `import { createContainer, factory, injectable, instance } from '@wireup/core'
      import { ambient, Base, Listed, marked, secret } from './parts.ts'
      @injectable class A extends Base<1> {}
      @injectable class B extends Listed<A> {}
      const container = createContainer({
        injectables: [secret, A, B, instance('listed', 'deps'), factory(marked, { as: 'a' }), factory(ambient, { as: 'b' })],
      })
      export const result = [container.get('a'), container.get('b'), container.get(A).value, container.get(B).value]`,
  })
  expect(result).toEqual(['hidden', 'hidden', 'hidden', 'deps'])
})
