import { describe, expect, it } from 'vitest'
import { declare, key, listOf, maybe, returning, typedClass, unnamed, warnings } from '../fixtures/typed.ts'
import { createContainer, factory, instance, named } from '../index.ts'

const Check = declare('Check')()
const Queue = declare('Queue')
const User = declare('User')()

function warningsFor(...injectables) {
  const seen = warnings()
  createContainer({ injectables })
  return seen
}

describe('a list', () => {
  const Health = typedClass('Health', { checks: listOf(Check) })
  const Disk = typedClass('Disk', {}, { implements: [Check] })

  it.each([
    ['a class that gave way to a factory', 'Disk', [Disk, returning(Check, 1)]],
    ['a subtype', 'DeepCheck', [returning(declare('DeepCheck', { extends: [Check] })(), 1)]],
  ])('warns that it lacks %s', (_, name, providers) => {
    expect(warningsFor(Health, providers)).toEqual([
      expect.stringMatching(`^INCOMPLETE_LIST: Health \\(parameter checks\\) .* without ${name},`),
    ])
  })

  it('is complete once the fix is applied', () => {
    const fixed = factory(Disk, { as: key(Check), qualifier: 'disk' })
    expect(warningsFor(Health, fixed, returning(Check, 1))).toEqual([])
  })

  it('misses neither what a member wraps, nor other type arguments, nor what a child replaces', () => {
    const Timed = typedClass('Timed', { inner: Check }, { implements: [Check] })
    const Workers = typedClass('Workers', { queues: listOf(Queue(User)) })
    const seen = warningsFor(
      Health,
      Disk,
      factory(Timed, { as: key(Check) }),
      Workers,
      returning(Queue(Check), 1),
    )
    createContainer({ injectables: [Disk] }).child({ injectables: [Health, instance(key(Check), 1)] })
    expect(seen).toEqual([])
  })
})

describe('a type argument with no name', () => {
  const between = (provided, wanted) =>
    warningsFor(returning(Queue(provided), 1), typedClass('Worker', { queue: Queue(wanted) }))

  it.each([
    [unnamed('[User]'), unnamed('[Order]')],
    [User, unnamed('Order | null')],
    [unnamed('{ id: string }'), User],
  ])('warns where the two sides are written differently (%#)', (provided, wanted) => {
    expect(between(provided, wanted)).toEqual([
      expect.stringContaining(`gets Queue<${provided.ref.text}>, because a type argument with no name`),
    ])
  })

  it.each([
    [unnamed('{ id: string; }'), unnamed('{id: string}')],
    [unnamed('User | Order'), User],
    [User, unnamed('any')],
    [User, unnamed('T')],
  ])('is quiet where they agree, or one means anything (%#)', (provided, wanted) => {
    expect(between(provided, wanted)).toEqual([])
  })
})

describe('a default of a built-in type', () => {
  const taking = (type) => typedClass('Client', { given: maybe({ type, unfollowed: 'is a global type' }) })

  it.each(['Date', 'typeof fetch', 'Record<string, string>', 'Partial<Options>'])(
    'is no surprise: %s',
    (type) => {
      expect(warningsFor(taking(type))).toEqual([])
    },
  )

  it.each([
    ['that type', taking('URL'), named({ other: returning({ type: 'URL' }, 1) })],
    ['the type inside it', taking('Readonly<Check>'), returning(Check, 1)],
  ])('is warned of beside a provider of %s', (_, taker, provider) => {
    expect(warningsFor(taker, provider)).toEqual([expect.stringMatching(/^UNFOLLOWED_TYPE/)])
  })
})
