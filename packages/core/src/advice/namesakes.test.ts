import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { declare, key, listOf, returning, typedClass, warnings } from '../fixtures/typed.ts'
import { all, createContainer, decorate, describeGraph, factory, optional } from '../index.ts'

const make = (...injectables) => createContainer({ injectables })
const messageOf = (code, ...injectables) => refusal(code, () => make(...injectables)).message
const type = (id, file, text = 'Logger') => ({ ref: { id, file, text } })
const takes = (log) => typedClass('Signup', { log })

describe('two types of one name', () => {
  const Pino = type('pino#Logger', 'pino/pino.d.ts')
  const Winston = type('winston#Logger', 'winston/index.d.ts')

  it('are told apart by their packages, where their files have one path', () => {
    const [Mail, Shop] = [type('mail#Logger', 'src/log.ts'), type('shop:log#Logger', 'src/log.ts')]
    expect(messageOf('MISSING_DEPENDENCY', takes(Mail), returning(Shop, {}))).toContain(
      'This is Logger (mail), and the provider is for Logger (shop:log).',
    )
    const { services } = describeGraph(make(returning(Mail, {}), returning(Shop, {})))
    expect(services.map(({ name }) => name)).toEqual(['Logger (mail)', 'Logger (shop:log)'])
  })

  it('are told apart by their ids, where one file declares both', () => {
    const [One, Other] = [type('app:log#A.Logger', 'log.ts'), type('app:log#B.Logger', 'log.ts')]
    expect(messageOf('MISSING_DEPENDENCY', takes(One), returning(Other, {}))).toContain(
      'This is Logger (app:log#A.Logger), and the provider is for Logger (app:log#B.Logger).',
    )
  })

  it('are told apart where one is only implemented, and so comes with no file', () => {
    const Console = typedClass('Console', {}, { implements: [type('bunyan#Logger', undefined)] })
    expect(messageOf('MISSING_DEPENDENCY', takes(Pino), Console)).toContain(
      'This is Logger (pino/pino.d.ts), and the provider is for Logger (bunyan).',
    )
  })

  it.each(['Log', 'winston.Logger'])('are seen to be namesakes where one is written as %s', (text) => {
    const provider = returning({ ref: { ...Winston.ref, text } }, {})
    expect(messageOf('MISSING_DEPENDENCY', takes(Pino), provider)).toContain(
      `This is Logger (pino/pino.d.ts), and the provider is for ${text} (winston/index.d.ts).`,
    )
  })

  it('have their files in every path', () => {
    const [pino, winston] = ['Logger (pino/pino.d.ts)', 'Logger (winston/index.d.ts)']
    const wrapper = returning(Pino, {}, {}, { inner: Winston })
    expect(messageOf('LIFETIME_MISMATCH', wrapper, returning(Winston, {}, { lifetime: 'scoped' }))).toContain(
      `Path: ${pino} → ${winston}\n  Fix: Give ${pino} lifetime: 'scoped'.`,
    )
    expect(messageOf('CYCLE', wrapper, returning(Winston, {}, {}, { inner: Pino }))).toContain(
      `${pino} depends on itself.\n  Path: ${pino} → ${winston} → ${pino}`,
    )
    const lacking = returning(Winston, {}, {}, { sink: declare('Sink')() })
    expect(messageOf('MISSING_DEPENDENCY', wrapper, lacking)).toContain(`Path: ${pino} → ${winston} → Sink`)
  })

  it('are told apart where a decorator has nothing to wrap', () => {
    const decorator = decorate(key(Pino), (inner) => inner, { deps: [] })
    expect(messageOf('MISSING_DEPENDENCY', returning(Winston, {}), decorator)).toContain(
      'This is Logger (pino/pino.d.ts), and the provider is for Logger (winston/index.d.ts).',
    )
  })

  it('are not suspected where the provider is of a list of the very type', () => {
    expect(messageOf('MISSING_DEPENDENCY', takes(Pino), returning(listOf(Pino), []))).toContain(
      'Fix: List a factory that returns Logger',
    )
  })
})

describe('an abstract class that is only implemented', () => {
  const FIX =
    'Fix: Postgres implements a type called Store, and is found only by that type. Write keyOf<Store>() in place of Store.'

  function setUp(...args) {
    class Store {}
    const Postgres = typedClass('Postgres', {}, { implements: [declare('Store')(...args)] })
    return { Store, Postgres, keyOfStore: () => key(declare('Store', { value: Store })(...args)) }
  }

  it('is refused as a bare class, with a fix that works', () => {
    const { Store, Postgres, keyOfStore } = setUp()
    const container = make(Postgres)
    const uses = [
      () => container.get(Store),
      () => container.override(Store, {}),
      () => make(Postgres, factory(class Users {}, { deps: [Store] })),
      () =>
        make(
          Postgres,
          decorate(Store, (inner) => inner, { deps: [] }),
        ),
    ]
    for (const use of uses) expect(refusal('MISSING_DEPENDENCY', use).message).toContain(FIX)
    expect(container.get(keyOfStore())).toBeInstanceOf(Postgres)
  })

  it('has its type arguments in the fix', () => {
    const { Store, Postgres } = setUp(declare('User')())
    expect(refusal('MISSING_DEPENDENCY', () => make(Postgres).get(Store)).message).toContain(
      'Write keyOf<Store<User>>() in place of Store.',
    )
  })

  it.each([
    ['UNFOLLOWED_TYPE', optional, undefined],
    ['INCOMPLETE_LIST', all, []],
  ])('warns with %s where it gets nothing and no error', (code, describe, nothing) => {
    const seen = warnings()
    const { Store, Postgres, keyOfStore } = setUp()
    const container = make(Postgres)
    expect(container.get(describe(Store))).toEqual(nothing)
    expect(seen).toEqual([`${code}: get(…) gets no Store.\n  ${FIX}`])
    expect([container.get(describe(keyOfStore()))].flat()).toEqual([container.get(Postgres)])
    expect(seen).toHaveLength(1)
  })

  it('gives no warning where nothing implements it, or where it is known to be another type', () => {
    const seen = warnings()
    const { Store, Postgres } = setUp()
    expect(make(Postgres).get(all(class Cache {}))).toEqual([])
    const other = key(declare('Store', { value: Store, file: 'other.ts' })())
    expect(make(Postgres).get(optional(other))).toBeUndefined()
    expect(seen).toEqual([])
  })
})
