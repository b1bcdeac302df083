import { describe, expect, test } from 'vitest'
import { type Files, run } from '../fixtures/project.ts'

const CHECKS = `export interface Check { name: string }
  export class Clock {}
  export class Size implements Check { name = 'size' }
  export class Fraud implements Check { name = 'fraud'; constructor(public clock: Clock) {} }`

/** The names of the checks that a strict container collects from `list`. */
const checksIn = (list: string, declarations = '', files: Files = {}) =>
  run({
    'checks.ts': CHECKS,
    ...files,
    'main.ts': `import { createContainer, factory, instance, named } from '@wireup/core'
      import { type Check, Clock, Fraud, Size } from './checks.ts'
      const on = Date.now() > 0
      ${declarations}
      class Payments { constructor(public checks: Check[]) {} }
      const container = createContainer({ injectables: [Clock, Payments, ${list}], strict: true })
      export const result = container.get(Payments).checks.map(({ name }) => name)`,
  })

describe('a listed class is read', () => {
  test.for<[string, string?]>([
    ['on ? Fraud : Size'],
    ['...(on ? [Fraud] : [])'],
    ['(on && Fraud) || Size'],
    ['table[on ? "a" : "b"]', 'const table = { a: Fraud, b: Size }'],
    ['table.live.check', 'const table = { live: { check: Fraud } }'],
    ['table.get("a")!', 'const table = new Map([["a", Fraud]])'],
    ['Object.values({ Fraud })'],
    ['[Fraud, undefined].filter(Boolean)'],
    ['["a"].map((name) => table[name])', 'const table: any = { a: Fraud }'],
    ['list', 'const list: any[] = []; if (on) list.push(Fraud)'],
    ['chosen', 'let chosen: any = Size; if (on) chosen = Fraud'],
    ['check', 'const { check } = { check: Fraud }'],
    ['pick(on)', 'function pick(on: boolean) { if (on) return [Fraud]; return [Size] }'],
    ['await load()', 'const load = async () => [Fraud]'],
    ['only(false, Size), only(on, Fraud)', 'const only = (when: boolean, item: any) => (when ? [item] : [])'],
    ['nest(2)', 'const nest = (depth: number): any => (depth ? [nest(depth - 1)] : Fraud)'],
    ['Feature.providers()', 'class Feature { static providers() { return [Fraud] } }'],
    ['named({ fraud: on ? Fraud : Size })'],
    ['factory(on ? Fraud : Size)'],
    ['factory(on ? make : Size)', 'function make(clock: Clock): Check { return new Fraud(clock) }'],
  ])('in %s', async ([list, declarations]) => {
    expect(await checksIn(list, declarations)).toEqual(['fraud'])
  })

  test('through a function in another file, which need not export the class', async () => {
    const feature = `import { type Check, Clock, Size } from './checks.ts'
      class Hidden implements Check { name = 'hidden'; constructor(public clock: Clock) {} }
      export function feature(on: boolean) { const list: any[] = [Size]; if (on) list.push(Hidden); return list }`
    const files = { 'feature.ts': feature }
    expect(await checksIn('feature(on)', "import { feature } from './feature.ts'", files)).toEqual([
      'size',
      'hidden',
    ])
  })

  test('through a helper in another file that makes a provider of it', async () => {
    const files = {
      'lazily.ts':
        "import { factory } from '@wireup/core'; export const lazily = (type: any) => factory(type, { lazy: true })",
    }
    expect(
      await checksIn('lazily(Fraud), lazily(Size)', "import { lazily } from './lazily.ts'", files),
    ).toEqual(['fraud', 'size'])
  })

  test('in `instance(object)`', async () => {
    const declarations = 'const size = new Size(); class Shop { constructor(public check: Check) {} }'
    expect(await checksIn('instance(size), Shop', declarations)).toEqual(['size'])
  })

  test("among a module's exports", async () => {
    expect(await checksIn('Object.values(all)', "import * as all from './checks.ts'")).toEqual([
      'fraud',
      'size',
    ])
  })

  test('in the arguments that the same file gives to the function that makes the container', async () => {
    const result = run({
      'checks.ts': CHECKS,
      'main.ts': `import { createContainer, keyOf } from '@wireup/core'
        import { type Check, Size } from './checks.ts'
        const build = ({ injectables }: any) => createContainer({ injectables })
        export const result = build({ ['inject' + 'ables']: [Size] }).get(keyOf<Check>()).name`,
    })
    expect(await result).toBe('size')
  })
})

describe('a class that no expression leads to', () => {
  const HIDE = 'const hide = (value: any) => Reflect.apply(() => value, null, [])'

  test('is named where a list may lack it', async () => {
    await expect(checksIn('hide(Size)', HIDE)).rejects.toMatchObject({
      code: 'INCOMPLETE_LIST',
      message: expect.stringMatching(/may not get every Check: one may be Size \(the list at .*main.ts:6:/),
    })
  })

  test('is named where an optional parameter is absent, or a required one has no provider', async () => {
    const asking = (parameter: string) =>
      checksIn('hide(Size), Shop', `${HIDE}; class Shop { constructor(${parameter}) {} }`)
    await expect(asking('check?: Check')).rejects.toThrow(/gets no Check: one may be Size/)
    await expect(asking('check: Check')).rejects.toThrow(/has no provider.*It may be Size/s)
  })

  test('is not blamed on a transform that did not run', async () => {
    await expect(checksIn('hide(Fraud)', HIDE)).rejects.toThrow(
      /^The transform could not follow the code at .* to Fraud/,
    )
  })

  test('raises no doubt if it is from a package, or built in', async () => {
    const imports =
      "import { AsyncLocalStorage } from 'node:async_hooks'; import { BlockList } from 'node:net'"
    expect(await checksIn('Size, AbortController, AsyncLocalStorage, factory(BlockList)', imports)).toEqual([
      'size',
    ])
  })
})

test.for(['Cache.create', 'Cache.open', 'Cache.viaThis'])(
  '%s is a factory, in its own file or another',
  async (method) => {
    const cache = `export class Pool {}
    export class Cache {
      constructor(public pool: Pool) {}
      static async create(pool: Pool): Promise<Cache> { return new Cache(pool) }
      static open = (pool: Pool) => new Cache(pool)
      static viaThis(pool: Pool): Cache { return new this(pool) }
    }`
    const main = `import { createContainer, factory, keyOf } from '@wireup/core'
    const container = createContainer({ injectables: [Pool, factory(${method})] })
    export const result = (await container.getAsync(keyOf<Awaited<ReturnType<typeof ${method}>>>())).pool instanceof Pool`
    expect(await run(`${cache}\n${main}`)).toBe(true)
    expect(
      await run({ 'cache.ts': cache, 'main.ts': `import { Cache, Pool } from './cache.ts'\n${main}` }),
    ).toBe(true)
  },
)

test('a folder in which `discover` finds no provider is reported', async () => {
  const result = run({
    'handlers/welcome.ts': 'export default function welcome() {}',
    'main.ts': `import { createContainer, discover } from '@wireup/core'
      createContainer({ injectables: [...discover('./handlers')], strict: true })`,
  })
  await expect(result).rejects.toMatchObject({
    code: 'EMPTY_DISCOVERY',
    message: expect.stringContaining('./handlers'),
  })
})

test('a list that a bridge has revised still reports such a folder', async () => {
  const result = run({
    'handlers/welcome.ts': 'export default function welcome() {}',
    'main.ts': `import { createContainer, discover } from '@wireup/core'
      import { readListing } from '@wireup/core/adapter'
      createContainer({ injectables: readListing(discover('./handlers')).revise(() => ({})), strict: true })`,
  })
  await expect(result).rejects.toMatchObject({ code: 'EMPTY_DISCOVERY' })
})

test('`call` and `create` of a plain target in another file name a fix that works', async () => {
  const asking = (expression: string) =>
    run({
      'jobs.ts': `export class Db { id = 'db' }
        export class Job { constructor(public db: Db) {} }
        export function report(db: Db) { return { db } }`,
      'main.ts': `import { createContainer, factory } from '@wireup/core'
        import { Db, Job, report } from './jobs.ts'
        export const result = createContainer({ injectables: [Db] }).${expression}.db.id`,
    })
  for (const [method, name] of [
    ['create', 'Job'],
    ['call', 'report'],
  ]) {
    await expect(asking(`${method}(${name})`)).rejects.toThrow(
      /^The transform does not follow.*Pass factory/s,
    )
    expect(await asking(`${method}(factory(${name}))`)).toBe('db')
  }
})

test('beside a core that lacks a helper, the code says to upgrade core', async () => {
  const result = run({
    'node_modules/@wireup/core/package.json':
      '{ "name": "@wireup/core", "type": "module", "exports": { ".": "./old.js", "./emitted": "./old.js" } }',
    'node_modules/@wireup/core/old.js': 'export function discover() {}',
    'services/none.ts': 'export {}',
    'main.ts': "import { discover } from '@wireup/core'; export const result = discover('./services')",
  })
  await expect(result).rejects.toMatchObject({
    code: 'INCOMPATIBLE_COPY',
    message: expect.stringMatching(/main\.ts was built by a newer .* Upgrade @wireup\/core/),
  })
})

test('static methods that are listed under other keys leave an unlisted class to answer for itself', async () => {
  const result = await run(`import { createContainer, factory, injectable } from '@wireup/core'
    @injectable class Cache { kind = 'own'; static small(): Cache { return Object.assign(new Cache(), { kind: 'small' }) } }
    class Shop { constructor(public cache: Cache) {} }
    const injectables = [factory(Cache.small, { as: 'a' }), factory(Cache.small, { as: 'b' }), Shop]
    export const result = createContainer({ injectables, autowire: true }).get(Shop).cache.kind`)
  expect(result).toBe('own')
})

describe('type arguments', () => {
  const asking = (list: string, type: string) =>
    run({
      'rows.ts': `export class Customer { name = '' }; export class Invoice { total = 0 }
        export interface Store<Row> { row?: Row }
        export class Table<Row> implements Store<Row> { constructor(public name: string) {} }
        export const invoices = new Table<Invoice>('invoices')`,
      'main.ts': `import { createContainer, instance } from '@wireup/core'
        import { type Customer, type Invoice, invoices, type Store, Table } from './rows.ts'
        function storeOf<Row>() { return class Made implements Store<Row> {} }
        class Billing { constructor(public given: ${type}) {} }
        export const result = createContainer({ injectables: [${list}, Billing], strict: true }).get(Billing).given.name`,
    })
  const CUSTOMERS = "instance(new Table<Customer>('customers'))"

  test.for(['Table<Invoice>', 'Store<Invoice>'])(
    "after `new` are part of an instance's key: %s",
    async (type) => {
      expect(await asking(`${CUSTOMERS}, instance(invoices)`, type)).toBe('invoices')
      await expect(asking(CUSTOMERS, type)).rejects.toMatchObject({ code: 'MISSING_DEPENDENCY' })
    },
  )

  test('of a function that makes a class are known as unread', async () => {
    await expect(asking('storeOf<Customer>()', 'Store<Invoice>')).rejects.toThrow(
      /Row is a type parameter of storeOf/,
    )
  })
})
