import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { declare, key, listOf, returning, typedClass } from '../fixtures/typed.ts'
import { all, byQualifier, createContainer, decorate, factory, instance, qualified, token } from '../index.ts'

const Plugin = declare('Plugin')()
const Host = typedClass('Host', { every: listOf(Plugin) })
const make = (...injectables) => createContainer({ injectables })

describe('a provider of a whole collection', () => {
  it.each([
    ['a return type', returning(listOf(Plugin), async () => [1, 2])],
    ['as', factory(() => [1, 2], { as: all(key(Plugin)) })],
    ['an instance', instance(key(listOf(Plugin)), [1, 2])],
  ])('is declared by %s, and is no member', async (_, provider) => {
    const container = make(Host, provider)
    expect((await container.getAsync(Host)).every).toEqual([1, 2])
    expect(container.has(key(Plugin))).toBe(false)
  })

  it('may be a map, or be written as an alias', () => {
    const map = new Map([['a', 1]])
    expect(make(instance(byQualifier('key'), map)).get(byQualifier('key'))).toBe(map)
    const Plugins = declare('Plugins')()
    const Aliased = typedClass('Aliased', { every: { ...listOf(Plugin), alias: Plugins.ref } })
    expect(make(Aliased, returning(Plugins, [1])).get(Aliased).every).toEqual([1])
  })

  it('gets the members itself, and can be decorated', () => {
    const members = ['b', 'a'].map((name) => returning(Plugin, name, { qualifier: name }))
    const sorted = returning(listOf(Plugin), (found) => found.toSorted(), {}, { found: listOf(Plugin) })
    const more = decorate(all(key(Plugin)), (list) => [...list, 'c'])
    expect(make(Host, members, sorted, more).get(Host).every).toEqual(['a', 'b', 'c'])
  })

  it('clashes with another', () => {
    const twice = [1, 2].map((each) => returning(listOf(Plugin), [each]))
    expect(refusal('DUPLICATE_PROVIDER', () => make(twice)).message).toContain('Plugin[] has two providers')
  })

  it('is replaced by an override of the whole, as members are', () => {
    for (const provider of [returning(listOf(Plugin), [1]), returning(Plugin, 1)]) {
      const container = make(Host, provider)
      expect(container.override(all(key(Plugin)), [2], () => container.get(Host).every)).toEqual([2])
      expect(container.get(Host).every).toEqual([1])
    }
  })
})

describe('many providers of one key', () => {
  const many = (count, each) => Array.from({ length: count }, (_, index) => each(index))
  const Database = token('Database')

  it('are listed only in part by an error', () => {
    const tenants = many(1000, (index) => instance(qualified(Database, `tenant${index}`), index))
    const askers = many(50, (index) => factory((db) => db, { as: `asker${index}`, deps: [Database] }))
    const { problems } = refusal('MISSING_DEPENDENCY', () => make(tenants, askers))
    expect(problems[0].message).toContain("Database('tenant4') or 995 more?")
    expect(Math.max(...problems.map(({ message }) => message.length))).toBeLessThan(400)
    const slip = refusal('MISSING_DEPENDENCY', () => make(tenants).get(qualified(Database, 'tenent777')))
    expect(slip.message).toContain("Did you mean Database('tenant777')?")

    class Base {}
    const injectables = many(1000, () => class Derived extends Base {})
    const tie = refusal('AMBIGUOUS_DEPENDENCY', () =>
      createContainer({ autowire: true, injectables }).get(Base),
    )
    expect(tie.message).toContain('and 995 more each fit')
  })
})
