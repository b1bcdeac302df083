import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { createContainer, factory, lazy, optional, scopeToken, token } from '../index.ts'

const Tx = token('Tx')
const User = scopeToken('User')

/** A container whose singleton `'later'` is the `Lazy` itself. */
function setUp(dependency, options) {
  const log = []
  async function* transaction() {
    const rows = []
    log.push('begin')
    yield rows
    log.push(`commit ${rows}`)
  }
  const injectables = [
    factory(transaction, { as: Tx, lifetime: 'scoped', close: 'before-response' }),
    factory((rows) => rows, { as: 'repository', deps: [Tx], lifetime: 'scoped' }),
    factory((user) => `log of ${user}`, { as: 'log', deps: [User], lifetime: 'scoped' }),
    factory(() => JSON.parse('{'), { as: 'broken', lifetime: 'scoped' }),
    factory((later) => later, { as: 'later', deps: [dependency] }),
  ]
  const container = createContainer({ injectables, ...options })
  return { container, log, later: container.get('later') }
}

describe('a Lazy of a promise', () => {
  it('gives the transaction of whichever scope or unit calls it, and opens none before', async () => {
    const { container, log, later } = setUp(lazy(Tx, { async: true }), { strict: true })
    const write = async (row) => (await later()).push(row)
    await container.scope(() => {})
    await container.scope(async (scope) => {
      await scope.unit(() => write('a'))
      await Promise.all([write('b'), setImmediate().then(() => write('c'))])
    })
    expect(log).toEqual(['begin', 'commit a', 'begin', 'commit b,c'])
  })

  it('rejects outside a scope, and never throws', async () => {
    await expect(setUp(lazy(Tx, { async: true })).later()).rejects.toMatchObject({ code: 'SCOPE_REQUIRED' })
  })

  it.each([Tx, 'repository'])('is what start-up asks for in place of a plain Lazy of %s', (key) => {
    const { message } = refusal('ASYNC_DEPENDENCY', () => setUp(lazy(key), { strict: true }))
    expect(message).toMatch(/Tx has to be awaited.*Lazy<Promise</s)
  })
})

describe.each([undefined, { async: true }])('a Lazy of something optional (%j)', (options) => {
  it.each([
    ['log', 'log of ada'],
    [User, 'ada'],
  ])(
    'gives its fallback with no scope, after the scope, and where nothing was supplied (%#)',
    async (key, value) => {
      const { container, later } = setUp(lazy(optional(key, 'none'), options))
      const [inside, late] = await container.scope(async (scope) => {
        scope.set(User, 'ada')
        return [await later(), setImmediate().then(later)]
      })
      expect([inside, await late, await later(), await container.scope(later)]).toEqual([
        value,
        'none',
        'none',
        'none',
      ])
    },
  )

  it.each([User, 'log'])('gives its fallback after a unit, for what that unit owned (%#)', async (key) => {
    const { container, later } = setUp(lazy(optional(key, 'none'), options))
    const late = await container.scope(async (scope) => {
      const [pending] = await scope.unit(async (unit) => {
        unit.set(User, 'ada')
        await unit.getAsync(key)
        return [setImmediate().then(later)]
      })
      return pending
    })
    expect(late).toBe('none')
  })

  it('hides no other error', async () => {
    const { container, later } = setUp(lazy(optional('broken'), options))
    await expect(container.scope(later)).rejects.toThrow(SyntaxError)
  })
})

it('still throws outside a scope if only the Lazy itself is optional', () => {
  refusal('SCOPE_REQUIRED', setUp(optional(lazy('log'))).later)
})

it('gives a singleton again and again, until a child, an override or the closing changes that', async () => {
  const named = (name) => factory(() => ({ name }), { as: 'db' })
  const container = createContainer({
    injectables: [named('real'), factory((later) => later, { as: 'later', deps: [lazy('db')] })],
  })
  const later = container.get('later')
  const names = () => [later(), later(), later()].map(({ name }) => name).join()
  expect(names()).toBe('real,real,real')
  expect(container.override('db', { name: 'fake' }, names)).toBe('fake,fake,fake')
  expect(names()).toBe('real,real,real')
  {
    await using child = container.child({ injectables: [named('own')] })
    expect([await child.scope(names), names(), await child.scope(names)]).toEqual([
      'own,own,own',
      'real,real,real',
      'own,own,own',
    ])
  }
  expect(names()).toBe('real,real,real')
  await container.close()
  refusal('CONTAINER_CLOSED', later)
})
