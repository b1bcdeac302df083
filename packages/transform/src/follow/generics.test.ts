import { describe, expect, test } from 'vitest'
import { type Files, PRELUDE, run } from '../fixtures/project.ts'

const TYPES = `export class Repo<T> { constructor(public table?: string) {} }
  export interface Entity {}
  export interface User extends Entity {}
  export class Order implements Entity {}
  export type Orders = Repo<Order>
  export type RepoOf<T = User> = Repo<T>
  export class Users extends Repo<User> {}
  export interface Models { user: User; order: Order; a: { id: 1 }; b: { id: 1 } }
  export interface Cache<K, V = string> {}
  export const a = {}, b = {}, { c, d } = a`
const IMPORTS = `${PRELUDE}import { Repo, Users } from './types.ts'
  import type { a, b, c, d, Cache, Entity, Models, Order, Orders, RepoOf, User } from './types.ts'
  `

const withTypes = (main: string, files?: Files) =>
  run({ 'types.ts': TYPES, 'main.ts': IMPORTS + main, ...files })

describe('type arguments', () => {
  test.for<[string, string, boolean]>([
    ['Repo<Order>', 'Orders', true],
    ['Repo<User>', 'RepoOf', true],
    ['RepoOf<Order>', 'Orders', true],
    ['Repo<User>', 'Repo<any>', true],
    ['Repo<User>', 'Repo<{ id: 1 }>', true],
    ['Repo<User>', 'Repo<Entity>', true],
    ['Repo<Order>', 'Repo<Entity>', true],
    ['Repo<User[]>', 'Repo<ReadonlyArray<User>>', true],
    [`Repo<'a'>`, 'Repo<"a">', true],
    [`Repo<'a'>`, 'Repo<string>', true],
    ['Repo<User>', 'Repo<Order>', false],
    ['Repo<User>', 'Orders', false],
    ['Repo<User>', 'Repo<User[]>', false],
    ['Repo<Repo<User>>', 'Repo<Orders>', false],
    [`Repo<'a'>`, `Repo<'b'>`, false],
    ['Repo<string>', 'Repo<number>', false],
    ['Repo<Date>', 'Repo<URL>', false],
    ['Repo<typeof a>', 'Repo<typeof b>', false],
    ['Repo<typeof c>', 'Repo<typeof d>', false],
    ['Repo<typeof a.users>', 'Repo<typeof a.orders>', false],
    ['Repo<typeof a.users>', 'Repo<typeof a.users>', true],
    ["Repo<Models['user']>", 'Repo<User>', true],
    ["Repo<Models['user']>", "Repo<Models['order']>", false],
    ["Repo<Models['a']>", "Repo<Models['b']>", false],
    ['Repo<Cache<User>>', 'Repo<Cache<User, string>>', true],
    ['Repo<Cache<User>>', 'Repo<Cache<User, number>>', false],
    ['Users', 'Repo<Order>', false],
    ['Users', 'Repo<User>', true],
  ])('%s fills %s: %s', async ([provided, asked, fills]) => {
    const result = await withTypes(`
      class Shop { constructor(public repo?: ${asked}) {} }
      const repo = factory((): ${provided} => new Repo('provided'), { as: Repo })
      export const result = createContainer({ injectables: [repo, Shop] }).get(Shop).repo?.table`)
    expect(result).toBe(fills ? 'provided' : undefined)
  })

  test('of imports that cannot be followed still differ', async () => {
    const result = withTypes(`import type { A, B } from '~/only-the-bundler-knows'
      class Shop { constructor(repo: Repo<B>) {} }
      createContainer({ injectables: [factory((): Repo<A> => new Repo()), Shop] })`)
    await expect(result).rejects.toThrow(/Repo<B>.*Repo<A>/s)
  })

  test('are filled into an inherited constructor, and into an instantiated class or function', async () => {
    const result = await withTypes(
      `import { Crud, list } from './crud.ts'
      class Middle<T> extends Crud<T> {}
      @injectable class OrderService extends Middle<Order> {}
      const repos = [factory((): Repo<User> => new Repo('users')), factory((): Orders => new Repo('orders'))]
      const container = createContainer({ injectables: [repos, OrderService, factory(Crud<User>), factory(list<Order>)] })
      export const result = [
        container.get(OrderService).repo.table,
        container.get(keyOf<Crud<User>>()).repo.table,
        container.get(keyOf<ReturnType<typeof list<Order>>>()),
      ]`,
      {
        'crud.ts': `import type { Repo } from './types.ts'
          export class Crud<T> { constructor(public repo: Repo<T>) {} }
          export const list = <T,>(repo: Repo<T>) => repo.table`,
      },
    )
    expect(result).toEqual(['orders', 'users', 'orders'])
  })
})

test('a class stands in for what it implements, also through its parents and theirs', async () => {
  const result = await withTypes(
    `import type { Closeable, Handler } from './ports.ts'
    import { Base } from './base.ts'
    @injectable class OnUser extends Base<User> { id = 'user' }
    @injectable class OnOrder extends Base<Order> { id = 'order' }
    export const result = createContainer({ injectables: [OnUser, OnOrder] }).run(
      (one: Injected<Handler<Order>>, all: Injected<Closeable[]>) => [one.id, all.map(({ id }) => id)])`,
    {
      'ports.ts':
        "export interface Closeable {}; export interface Handler<T> extends Closeable {}\nthrow new Error('run')",
      'base.ts':
        "import type * as ports from './ports.ts'; export abstract class Base<T> implements ports.Handler<T> {}",
    },
  )
  expect(result).toEqual(['order', ['user', 'order']])
})

describe('ReturnType is what the factory builds, for', () => {
  test.for([
    ['export function make() { return "made" }', 'ReturnType<typeof make>'],
    ['export const make = async () => "made"', 'Awaited<ReturnType<typeof make>>'],
    ['export function make(): { id: 1 } { return "made" }', 'ReturnType<typeof make>'],
    [
      'interface Named {}; export const make = async (): Promise<Named> => "made"',
      'Awaited<ReturnType<typeof make>>',
    ],
    ['export function make(): URL { return "made" }', 'ReturnType<typeof make>'],
    ['interface A {}; export function make(): A[] { return "made" }', 'ReturnType<typeof make>'],
    ['function real() { return "made" }; export const make = real', 'ReturnType<typeof make>'],
    ['export function make(a: 1): 1; export function make() { return "made" }', 'ReturnType<typeof make>'],
    ['export function* make() { yield "made" }', 'ReturnType<typeof make>'],
    ["export { open as make } from 'lib'", 'ReturnType<typeof make>'],
  ])('%s', async ([source = '', type]) => {
    const result = await run({
      'make.ts': source,
      'alias.ts': `import type { make } from './make.ts'; export type Made = ${type}`,
      'node_modules/lib/index.js': "exports.open = () => 'made'",
      'node_modules/lib/index.d.ts': 'export declare function open(): { id: 1 }',
      'main.ts': `${PRELUDE}import { make } from './make.ts'
        import type { Made } from './alias.ts'
        function other() {}
        const container = createContainer({ injectables: [factory(make), factory(other)] })
        export const result = await container.run(async (a: Injected<Made>, b: Injected<${type}>) => [a, b])`,
    })
    expect(result).toEqual(['made', 'made'])
  })
})

test('keyOf takes what a parameter takes', async () => {
  const result = await run(`${PRELUDE}
    interface Mail {}
    type Mails = Mail[]
    const mails = ['a', 'b'].map((qualifier) => factory((): Mail => qualifier, { qualifier }))
    const container = createContainer({ injectables: [mails] })
    export const result = [keyOf<Db>() === Db, ...[keyOf<Mails>(), keyOf<Injected<Mail, 'b'>>()].map((key) => container.get(key))]`)
  expect(result).toEqual([true, ['a', 'b'], 'b'])
})
