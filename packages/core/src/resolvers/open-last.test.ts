import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { all, createContainer, factory, inject, Scope } from '../index.ts'

function app(events, ...more) {
  async function* transaction() {
    events.push('begin')
    yield 'tx'
    events.push('commit')
  }
  const slow = (name) => async () => {
    events.push(await setImmediate(name))
    return name
  }
  return createContainer({
    injectables: [
      factory(transaction, { as: 'tx', lifetime: 'scoped', close: 'before-response' }),
      factory(slow('user'), { as: 'user', lifetime: 'scoped' }),
      factory(slow('stamp'), { as: 'stamp', lifetime: 'transient' }),
      factory(slow('cache'), { as: 'cache', lazy: true }),
      ...more,
    ],
  })
}

const service = (as, deps) => factory((...values) => values, { as, deps, lifetime: 'scoped' })

describe('a before-response resource', () => {
  it.each([
    ['beside it', ['tx', 'user'], ['user'], ['tx', 'user']],
    ['in a dependent', ['both'], ['user'], [['tx', 'user']]],
    ['beside a dependent', ['writer', 'user', 'writer'], ['user'], [['tx'], 'user', ['tx']]],
    ['beside a list of it', [all('tx'), 'user'], ['user'], [['tx'], 'user']],
    ['that is transient', ['stamp', 'tx', 'stamp'], ['stamp', 'stamp'], ['stamp', 'tx', 'stamp']],
  ])('opens after an async dependency %s, cold or hot', async (_, deps, before, values) => {
    const events = []
    const container = app(events, service('both', ['tx', 'user']), service('writer', ['tx']))
    const handler = inject(deps, (...given) => given)
    for (let round = 0; round < 40; round++) {
      events.length = 0
      expect(await container.scope(() => handler())).toEqual(values)
      expect(events).toEqual([...before, 'begin', 'commit'])
    }
  })

  it('opens after a lazy singleton', async () => {
    const events = []
    await app(events).inject(['tx', 'cache'], (_tx, _cache) => {})()
    expect(events).toEqual(['cache', 'begin', 'commit'])
  })

  it('is never opened if another dependency fails', async () => {
    const events = []
    const refuse = factory(() => Promise.reject(new Error('who?')), { as: 'guard', lifetime: 'scoped' })
    await expect(app(events, refuse).inject(['tx', 'guard'], (_tx, _guard) => {})()).rejects.toThrow('who?')
    expect(events).toEqual([])
  })

  it('opens once, for a dependency that asks for it while it is put off', async () => {
    const events = []
    const asks = factory(async (scope) => scope.getAsync(await setImmediate('tx')), {
      as: 'outbox',
      lifetime: 'scoped',
      deps: [Scope],
    })
    expect(await app(events, asks).inject(['tx', 'outbox'], (tx, outbox) => [tx, outbox])()).toEqual([
      'tx',
      'tx',
    ])
    expect(events).toEqual(['begin', 'commit'])
  })

  it('builds nothing below a dependent that the scope was given', async () => {
    const events = []
    await app(events, service('both', ['tx', 'user'])).scope((scope) => {
      scope.set('both', 'given')
      expect(inject(['both'], (both) => both)()).toBe('given')
    })
    expect(events).toEqual([])
  })
})
