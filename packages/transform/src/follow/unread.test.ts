import { describe, expect, test } from 'vitest'
import { type Files, PRELUDE, run } from '../fixtures/project.ts'
import { transform } from '../index.ts'

const TYPES = `export interface Repository<Row> { name: string }
  export interface Audited {}
  export class Customer { email = '' }
  export class Invoice { total = 0 }
  export type Constructor<T = object> = new (...args: any[]) => T`

/** Evaluates `result` with a strict container of two repositories and `list`. */
const wired = (declarations: string, list: string, result: string, files: Files = {}) =>
  run({
    'types.ts': TYPES,
    ...files,
    'main.ts': `${PRELUDE}
      import { type Audited, type Constructor, Customer, Invoice, type Repository } from './types.ts'
      const customers = factory((): Repository<Customer> => ({ name: 'customers' }))
      const invoices = factory((): Repository<Invoice> => ({ name: 'invoices' }))
      ${declarations}
      const container = createContainer({ injectables: [${list}], strict: true })
      export const result = ${result}`,
  })

describe('a mixin', () => {
  const crud = (parameter: string) => `function Crud<Row>(${parameter}) {
    class Service { constructor(readonly repository: Repository<Row>) {} }
    return Service
  }`
  const NAME = 'container.get(Invoices).repository.name'

  test.for([
    ['entity: new () => Row', 'Crud(Invoice)'],
    ['entity: Constructor<Row>', 'Crud(Invoice)'],
    ['', 'Crud<Invoice>()'],
  ])('that takes (%s) has its type argument read from %s', async ([parameter = '', call]) => {
    const subclass = `class Invoices extends ${call} {}`
    expect(await wired(crud(parameter) + subclass, 'customers, invoices, Invoices', NAME)).toBe('invoices')
    const files = {
      'crud.ts': `import type { Constructor, Repository } from './types.ts'; export ${crud(parameter)}`,
    }
    const imported = `import { Crud } from './crud.ts'; ${subclass}`
    expect(await wired(imported, 'customers, invoices, Invoices', NAME, files)).toBe('invoices')
  })

  test('whose type argument is inferred in another way is doubted', async () => {
    const declarations = `${crud('example: Row')}; class Invoices extends Crud(new Invoice()) {}`
    await expect(wired(declarations, 'customers, Invoices', NAME)).rejects.toThrow(
      /needs Repository<Row>, and gets Repository<Customer>, though Row is a type parameter of Crud/,
    )
  })

  test('passes on what it implements, and the constructor of its argument', async () => {
    const declarations = `const Audit = <B extends Constructor>(Base: B) => class extends Base implements Audited {}
      const Timed = <B extends Constructor>(Base: B) => class extends Base { constructor(...args: any[]) { super(...args) } }
      class Base<Row> { constructor(readonly repository: Repository<Row>) {} }
      class Billing extends Base<Invoice> {}
      class Invoices extends Timed(Audit(Billing)) {}`
    expect(
      await wired(
        declarations,
        'customers, invoices, Invoices',
        'container.get(keyOf<Audited>()).repository.name',
      ),
    ).toBe('invoices')
  })

  test('whose key is its own parameter still gets it', async () => {
    const declarations = `function Keyed<Row>(entity: Constructor<Row>) {
        return class { constructor(readonly row: unknown = injected(entity)) {} }
      }
      class Invoices extends Keyed(Invoice) {}`
    expect(await wired(declarations, 'Invoice, Invoices', 'container.get(Invoices).row')).toEqual({
      total: 0,
    })
  })

  test('that cannot be read is named where it could have filled a parameter', async () => {
    const declarations = `function Maybe(on: boolean) { if (on) return class implements Audited {}; return class {} }
      class Ledger extends Maybe(true) {}
      class Reports { constructor(audited?: Audited) {} }`
    await expect(wired(declarations, 'Ledger, Reports', '0')).rejects.toThrow(
      /gets no Audited: one may be Ledger \(its base class, Maybe\(true\), could not be read\)/,
    )
  })
})

test("a method that takes its class's type parameter is doubted, since a subclass may mean another argument", async () => {
  const declarations = `class Routes<Row> { list(repository: Injected<Repository<Row>>) { return repository.name } }
    class InvoiceRoutes extends Routes<Invoice> {}`
  await expect(
    wired(declarations, 'customers', 'container.run(() => new InvoiceRoutes().list())'),
  ).rejects.toThrow(/Row is a type parameter of Routes/)
})

test('a provider that a generic function makes is doubted, unless it states its key', async () => {
  const declarations = `const of = <Row>(options?: object) => factory((): Repository<Row> => ({ name: 'any' }), options)
    class Billing { constructor(readonly repository: Repository<Invoice>) {} }`
  const name = 'container.get(Billing).repository.name'
  await expect(wired(declarations, 'of<Customer>(), Billing', name)).rejects.toMatchObject({
    code: 'LOOSE_TYPE_MATCH',
  })
  expect(await wired(declarations, 'of<Invoice>({ as: keyOf<Repository<Invoice>>() }), Billing', name)).toBe(
    'any',
  )
})

test('an alias that puts its parameter inside a type with no name keeps its arguments apart', async () => {
  const declarations = `type Table<Fields> = Repository<Fields & { id: number }>
    const table = factory((): Table<Customer> => ({ name: 'table' }))
    class Billing { constructor(readonly table: Table<Invoice>) {} }
    class Mail { constructor(readonly table: Table<Customer>) {} }`
  expect(await wired(declarations, 'table, Mail', 'container.get(Mail).table.name')).toBe('table')
  await expect(wired(declarations, 'table, Billing', '0')).rejects.toMatchObject({ code: 'LOOSE_TYPE_MATCH' })
})

test('types with no name that are written alike, of declarations that differ, are doubted', async () => {
  const files = {
    'other.ts': `import type { Repository } from './types.ts'; interface Invoice {}
      export const make = (): Repository<[Invoice]> => ({ name: 'other' })`,
  }
  const declarations =
    "import { make } from './other.ts'; class Billing { constructor(table: Repository<[Invoice]>) {} }"
  await expect(wired(declarations, 'factory(make), Billing', '0', files)).rejects.toMatchObject({
    code: 'LOOSE_TYPE_MATCH',
  })
})

test("a subclass's own rest parameter is refused, and does not get its base's arguments", async () => {
  const declarations = `@injectable class Policy { constructor(db: Db) {} }
    @injectable class AllOf extends Policy { constructor(...rules: Audited[]) { super(new Db()) } }`
  await expect(wired(declarations, 'Db, AllOf', '0')).rejects.toThrow(/rest parameter/)
})

test.for([
  ['class Policy {}', '...given: Audited[]', '', 0],
  ['class Policy { constructor(db: Db) {} }', '...given: Db[]', 'given[0]', 1],
  ['type Deps = [Db]; class Policy { constructor(db: Db) {} }', '...given: Deps', 'given[0]', 1],
])(
  "a subclass's rest parameter still gets its base's arguments where they fit: %s %s",
  async ([base, rest, given, count]) => {
    const declarations = `${base}
    @injectable class AllOf extends Policy { count: number; constructor(${rest}) { super(${given}); this.count = given.length } }`
    expect(await wired(declarations, 'Db, AllOf', 'container.get(AllOf).count')).toBe(count)
    const warnings = transform(PRELUDE + declarations, 'main.ts')?.warnings.map(({ code }) => code)
    expect(warnings).toEqual(`${rest}`.endsWith('[]') ? ['MISPLACED_INJECTION'] : [])
  },
)

describe('a field that starts as injected()', () => {
  test.for([
    'audited: Audited = injected()',
    'audited = injected(keyOf<Audited>())',
    'deps: { audited: Audited } = injected()',
  ])('is checked at start-up, also in a base class: %s', async (field) => {
    const declarations = `class Base { ${field} }; @injectable({ lifetime: 'scoped' }) class Notes extends Base {}
        class Log implements Audited {}`
    await expect(wired(declarations, 'Notes', '0')).rejects.toThrow(/Notes.*audited.*needs Audited/)
    expect(await wired(declarations, 'Notes, Log', '0')).toBe(0)
  })

  test('has its key worked out only once, if that calls a function', async () => {
    const declarations =
      'let calls = 0; const key = () => (calls++, Db); class Notes { db = injected(key()) }'
    expect(await wired(declarations, 'Db, Notes', '[container.get(Notes).db.id, calls]')).toEqual(['db', 1])
  })
})

test("an async function's default builds a transient once, though its factory turns out to give a promise", async () => {
  const declarations = `let built = 0
    const invoice = factory((): Promise<Invoice> => Promise.resolve({ total: ++built }), { lifetime: 'transient' })
    async function job(invoice: Invoice = injected()) { return [invoice.total, built] }`
  expect(await wired(declarations, 'invoice', 'await container.scope(() => job())')).toEqual([1, 1])
})
