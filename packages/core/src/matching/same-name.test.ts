import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { declare, key, maybe, returning, typedClass, warnings } from '../fixtures/typed.ts'
import { createContainer, decorate, factory, instance, named } from '../index.ts'

const Storage = declare('Storage')()
const Store = typedClass('Store', {}, { implements: [Storage] })
const StoreType = declare('Store', { value: Store })()
const wrap = (label) => (inner) => ({ label, inner })

describe.each([
  ['its class', StoreType, Store],
  ['an interface that it implements', Storage, Store],
  ['an interface in `as`', Storage, factory(Store, { as: key(Storage) })],
  ['its return type', Storage, returning(Storage, () => new Store())],
])('a parameter that has the name of the provider that fills it by %s', (_, type, provider) => {
  const Billing = typedClass('Billing', { store: type, other: type })
  const store = named({ store: provider })
  const parent = () => createContainer({ injectables: [store] })

  it('gets the latest override of the name or the type, and then the original again', () => {
    const container = createContainer({ injectables: [store, Billing] })
    const original = container.get(Billing)
    container.override('store', 'by name', () => {
      expect(container.get(Billing)).toMatchObject({ store: 'by name', other: original.other })
      container.override(key(type), 'by type', () => {
        expect(container.get(Billing)).toMatchObject({ store: 'by type', other: 'by type' })
        container.override('store', 'again', () => expect(container.get(Billing).store).toBe('again'))
      })
    })
    expect(container.get(Billing)).toBe(original)
  })

  it("gets a child's override of the name, though its owner is the parent's singleton", () => {
    const container = createContainer({ injectables: [store, Billing] })
    const child = container.child()
    child.override('store', 'fake')
    expect(child.get(Billing).store).toBe('fake')
    expect(container.get(Billing).store).toBeInstanceOf(Store)
  })

  it('gets the decorators of the name', () => {
    const billing = createContainer({
      injectables: [store, Billing, decorate('store', wrap('named'), { deps: [] })],
    }).get(Billing)
    expect(billing.other).toBeInstanceOf(Store)
    expect(billing.store).toEqual({ label: 'named', inner: billing.other })
  })

  it('gets what a child lists under the name', () => {
    const billing = parent()
      .child({ injectables: [Billing, instance('store', 'replaced')] })
      .get(Billing)
    expect(billing).toMatchObject({ store: 'replaced', other: expect.any(Store) })
  })

  it('is warned of, where a child gives the name to something that is declared as another type', () => {
    const seen = warnings()
    parent().child({ injectables: [Billing, named({ store: typedClass('Shop') })] })
    expect(seen).toEqual([
      expect.stringMatching(
        /^LOOSE_TYPE_MATCH: Billing \(parameter store\) .* gets Shop because that is named/,
      ),
    ])
  })

  it('gets nothing in a child that hides the name, or in its descendants', () => {
    const Plugin = typedClass('Plugin', { store: maybe(type), other: type })
    const child = parent().child({ hide: ['store'] })
    expect({ ...child.child({ injectables: [Plugin] }).get(Plugin) }).toEqual({ other: expect.any(Store) })
    const { message } = refusal('MISSING_DEPENDENCY', () => child.child({ injectables: [Billing] }))
    expect(message).toContain("hides 'store'")
  })
})

describe('a name that does not reach its parameter', () => {
  const Billing = typedClass('Billing', { store: StoreType })
  const warningsFor = (...injectables) => {
    const seen = warnings()
    createContainer({ injectables })
    return seen
  }

  it.each([
    ['an instance of the class', instance('store', new Store())],
    ['a factory with no return type', factory(() => new Store(), { as: 'store', deps: [] })],
  ])('is warned of, where it is that of %s', (_, provider) => {
    expect(warningsFor(Billing, Store, provider)).toEqual([
      expect.stringMatching(
        /^LOOSE_TYPE_MATCH: Billing \(parameter store\) gets Store by its type, .* named 'store'/,
      ),
    ])
  })

  it('is not, where it has another type, or leads to the same value', () => {
    const value = new Store()
    expect(warningsFor(Billing, Store, instance('store', 'eu-1'))).toEqual([])
    expect(warningsFor(Billing, Store, named({ store: returning(declare('Shop')(), {}) }))).toEqual([])
    expect(warningsFor(Billing, instance(Store, value), instance('store', value))).toEqual([])
    expect(
      warningsFor(
        Billing,
        Store,
        factory((store) => store, { as: 'store', deps: [Store] }),
      ),
    ).toEqual([])
  })

  it('is warned of, where the name and the interface each have decorators of their own', () => {
    const decorators = [key(Storage), 'store'].map((each) => decorate(each, wrap(''), { deps: [] }))
    expect(
      warningsFor(typedClass('Billing', { store: Storage }), named({ store: Store }), decorators),
    ).toEqual([expect.stringContaining("gets the decorators of Storage, and not those of 'store'")])
  })
})
