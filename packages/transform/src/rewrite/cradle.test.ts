import { cradle } from '@wireup/core'
import { expect, test } from 'vitest'
import { run } from '../fixtures/project.ts'

const IMPORTS = `import { type Config, type Lazy, cradle, createContainer, factory, instance, named } from '@wireup/core'
  const codeOf = (fn) => { try { fn() } catch (error) { return error.code } }`
const app = (main: string, files = {}) => run({ ...files, 'main.ts': `${IMPORTS}\n${main}` }, 'main.ts')

const SERVICES = {
  'services.ts': `export interface Shared { clock: Clock }
    export interface Services extends Shared { region: string; job: Job }
    export class Clock {}
    export class Base {
      clock: Clock
      constructor({ clock }: Shared) { this.clock = clock }
    }
    export class Job extends Base {
      region: string
      constructor(services: Services) { super(services); this.region = services.region }
    }`,
}
const LISTED = `import { Clock, Job, type Services } from './services.ts'
  const listed = [cradle<Services>(), named({ clock: Clock, job: Job })]`

test('gives a class the whole object, which may hold that class, and follows overrides', async () => {
  const result = await app(
    `${LISTED}
    const container = createContainer({ injectables: [listed, instance('region', 'eu')], strict: true })
    await container.start()
    const job = container.get(Job)
    const faked = container.override(Clock, 'fake', () => container.get(Job).clock)
    export const result = [job.region, job.clock === container.get(Clock), faked, container.get(Job) === job]`,
    SERVICES,
  )
  expect(result).toEqual(['eu', true, 'fake', true])
})

test('checks every field at start-up, and says where it is declared', async () => {
  await expect(app(`${LISTED}; createContainer({ injectables: listed })`, SERVICES)).rejects.toThrow(
    /field region.*services\.ts:2/s,
  )
})

test('is advised for a class that takes such an object whole', async () => {
  const main = `${LISTED}; createContainer({ injectables: [Clock, Job] })`
  await expect(app(main, SERVICES)).rejects.toThrow('list cradle<Services>()')
})

test('builds a field only when it is read, and has each kind of field', async () => {
  const result = await app(`
    const built: string[] = []
    class Report { constructor() { built.push('report') } }
    class Absent {}
    type Services = {
      report: Report; later: Lazy<Report>; port: Config<'port', number>; absent?: Absent; none: Absent | null
      send: (to: string) => string; limits: { tries: number }; first: string; second: string
    }
    class User { constructor(readonly services: Services) {} }
    const values = [instance('send', (to) => to), instance('limits', { tries: 3 }), instance('first', 'a'), instance('second', 'b')]
    const injectables = [cradle<Services>(), User, factory(Report, { lifetime: 'transient' }), values]
    const { services } = createContainer({ injectables, config: { port: 80 } }).get(User)
    const before = [...built]
    const { report, later, send, ...rest } = services
    export const result = [before, report instanceof Report, report !== services.report, later() instanceof Report, send('ada'), rest]`)
  const rest = { port: 80, none: null, limits: { tries: 3 }, first: 'a', second: 'b' }
  expect(result).toEqual([[], true, true, true, 'ada', rest])
})

const SCOPED = `
  let count = 0
  class Visit { id = ++count }
  interface Services { visit: Visit }
  const visit = factory(Visit, { lifetime: 'scoped' })
  class Keeps { visit: Visit; constructor(services: Services) { this.visit = services.visit } }`

test("reads a scoped field from the reader's scope, whether or not that is ambient", async () => {
  const result = await app(`${SCOPED}
    class Reads { constructor(readonly services: Services) {} }
    const container = createContainer({ injectables: [cradle<Services>(), visit, Reads, factory(Keeps, { lifetime: 'scoped' })] })
    const ids = (scope) => [scope.get(Keeps).visit.id, container.get(Reads).services.visit.id]
    const byHand = container.openScope()
    export const result = [await container.scope(ids), await container.scope(ids), byHand.get(Keeps).visit.id,
      await container.scope(() => byHand.get(Keeps).visit.id), codeOf(() => container.get(Reads).services.visit)]`)
  expect(result).toEqual([[1, 1], [2, 2], 3, 3, 'SCOPE_REQUIRED'])
})

test("never lets a singleton's constructor keep a scoped field, though a request builds it", async () => {
  const result = await app(`${SCOPED}
    const container = createContainer({ injectables: [cradle<Services>(), visit, Keeps], lazy: true })
    export const result = [await container.scope((scope) => codeOf(() => scope.get(Keeps))), count]`)
  expect(result).toEqual([expect.stringMatching(/^(SCOPE_REQUIRED|LIFETIME_MISMATCH)$/), 0])
})

test('still gives a destructured parameter its fields one by one, and so checks their lifetimes', async () => {
  const result = await app(`${SCOPED}
    class Picks { constructor({ visit }: Services) {} }
    export const result = codeOf(() => createContainer({ injectables: [cradle<Services>(), visit, Picks] }))`)
  expect(result).toBe('LIFETIME_MISMATCH')
})

test('waits for the async singletons below its fields, which close after their readers', async () => {
  const result = await app(`
    const log: string[] = []
    class Pool {}
    class Cache {}
    class Index {}
    class Users { constructor(readonly pool: Pool) {} }
    interface Services { users: Users; cache: Cache; index: Index; job: Job; helper: Helper }
    class Helper { constructor(services: Services) { services.cache } }
    class Job {
      constructor(services: Services) { log.push(services.users.pool.constructor.name, services.cache.constructor.name); services.helper }
      [Symbol.dispose]() { log.push('job closed') }
    }
    async function* pool(): AsyncGenerator<Pool> { await new Promise(setImmediate); try { yield new Pool() } finally { log.push('pool closed') } }
    const cache = (): Promise<Cache> => new Promise((resolve) => setImmediate(resolve, new Cache()))
    const index = async (job: Job): Promise<Index> => new Index()
    const container = createContainer({ injectables: [Job, Helper, cradle<Services>(), Users, factory(pool), factory(cache), factory(index)] })
    await container.start()
    await container.close()
    export const result = log`)
  expect(result).toEqual(['Pool', 'Cache', 'job closed', 'pool closed'])
})

test('warns of an async scoped field, unless it is typed Lazy<Promise<T>>', async () => {
  const result = await app(`
    class Tx {}
    interface Plain { tx: Tx }
    interface Awaiting { tx: Lazy<Promise<Tx>> }
    class Job { constructor(readonly services: Awaiting) {} }
    const tx = factory(async (): Promise<Tx> => new Tx(), { lifetime: 'scoped' })
    const container = createContainer({ injectables: [cradle<Awaiting>(), tx, Job], strict: true })
    export const result = [
      codeOf(() => createContainer({ injectables: [cradle<Plain>(), tx], strict: true })),
      (await container.scope(() => container.get(Job).services.tx())) instanceof Tx,
    ]`)
  expect(result).toEqual(['ASYNC_DEPENDENCY', true])
})

test('leaves a lazy singleton unbuilt, if it need not be awaited', async () => {
  const result = await app(`
    let built = 0
    interface Services { typed: Date; untyped: object }
    const lazy = named({ typed: factory((): Date => new Date(++built), { lazy: true }), untyped: factory(() => ++built, { lazy: true }) })
    await createContainer({ injectables: [cradle<Services>(), lazy] }).start()
    export const result = built`)
  expect(result).toBe(0)
})

test('refuses two constructors that read each other', async () => {
  const main = `interface Services { hen: Hen; egg: Egg }
    class Hen { constructor(services: Services) { services.egg } }
    class Egg { constructor(services: Services) { services.hen } }
    await createContainer({ injectables: [cradle<Services>(), Hen, Egg] }).start()`
  await expect(app(main)).rejects.toMatchObject({
    code: 'CYCLE',
    message: expect.stringContaining('Egg was asked for while it was being built'),
  })
})

test.for([
  ['cradle()', 'needs a type'],
  ['cradle<{ a: string }>()', 'no named object type'],
  ['interface Open { [name: string]: unknown }; cradle<Open>()', 'Not every field of `Open`'],
])('refuses %s', async ([main, message]) => {
  await expect(app(main)).rejects.toThrow(message)
})

test('needs the transform', () => {
  expect(() => cradle()).toThrow(expect.objectContaining({ code: 'TRANSFORM_MISSING' }))
})
