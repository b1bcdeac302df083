import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { declare, key, listOf, maybe, typedClass, warnings } from '../fixtures/typed.ts'
import { createContainer, instance } from '../index.ts'

describe.each([undefined, null])('an instance of %s', (nothing) => {
  const Cache = { ...declare('Cache')(), nonNull: true }
  const Prices = typedClass('Prices', { cache: Cache })
  const stub = instance(key(Cache), nothing)

  it('fills a required parameter with a warning, and not under strict', () => {
    const seen = warnings()
    expect(createContainer({ injectables: [Prices, stub] }).get(Prices).cache).toBe(nothing)
    expect(seen).toEqual([expect.stringMatching(`^MISSING_DEPENDENCY: Prices .* Cache is ${nothing}`)])
    refusal('MISSING_DEPENDENCY', () => createContainer({ injectables: [Prices, stub], strict: true }))
  })

  it('leaves an optional parameter absent and a list empty, with no warning', () => {
    const Report = typedClass('Report', { cache: maybe(Cache), all: listOf(Cache) })
    const report = createContainer({ injectables: [Report, stub], strict: true }).get(Report)
    expect({ ...report }).toStrictEqual({ cache: undefined, all: [] })
  })

  it('is no doubt where an override put it', () => {
    const container = createContainer({ injectables: [Prices, instance(key(Cache), {})], strict: true })
    container.override(key(Cache), nothing)
    expect(container.get(Prices).cache).toBe(nothing)
  })
})
