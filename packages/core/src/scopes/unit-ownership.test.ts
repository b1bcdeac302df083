import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { currentScope, factory, injected, scopeToken } from '../index.ts'
import { setUp, Transaction } from '../requests/fixtures/serve.ts'

const scoped = { lifetime: 'scoped' }
const Tenant = scopeToken('Tenant')

describe("a unit's transients", () => {
  function withLocks(...more) {
    let count = 0
    function* lock() {
      const id = ++count
      try {
        yield id
      } finally {
        world.note(`unlock ${id}`)
      }
    }
    const world = setUp(factory(lock, { as: 'lock', lifetime: 'transient' }), ...more)
    return world
  }

  it('close with it, after its commit', async () => {
    const { container, events } = withLocks()
    await container.scope(async (scope) => {
      await scope.unit(async (unit) => [await unit.getAsync(Transaction), unit.get('lock')])
      expect(events).toEqual(['commit', 'unlock 1'])
    })
  })

  it.each(
    Object.entries({
      'a parameter': factory((lock) => ({ lock }), { as: 'cache', deps: ['lock'], ...scoped }),
      'injected()': factory(() => ({ lock: injected('lock') }), { as: 'cache', ...scoped }),
      'an ask after an await': factory(() => setImmediate().then(() => ({ lock: injected('lock') })), {
        as: 'cache',
        ...scoped,
      }),
    }),
  )('leave open the one that a shared service took by %s', async (_, cache) => {
    const orders = factory((...parts) => parts, {
      as: 'orders',
      deps: ['lock', 'cache', Transaction],
      ...scoped,
    })
    const { container, events } = withLocks(cache, orders)
    await container.scope(async (scope) => {
      await scope.unit((unit) => unit.getAsync('orders'))
      expect([scope.get('cache').lock, events]).toEqual([2, ['commit', 'unlock 1']])
    })
    expect(events.at(-1)).toBe('unlock 2')
  })

  it('that fail to close are reported, as the unit has committed', async () => {
    const stuck = new Error('stuck')
    const lock = () => ({ [Symbol.asyncDispose]: () => Promise.reject(stuck) })
    const { container, reports } = setUp(factory(lock, { as: 'lock', lifetime: 'transient' }))
    const result = await container.scope((scope) => scope.unit((unit) => unit.get('lock') && 'done'))
    expect([result, reports]).toEqual(['done', [stuck]])
  })
})

describe('unit.set', () => {
  it.each(
    Object.entries({
      'a parameter': factory((tenant) => ({ tenant }), { as: 'rows', deps: [Tenant], ...scoped }),
      'injected()': factory(() => ({ tenant: injected(Tenant) }), { as: 'rows', ...scoped }),
    }),
  )(
    'reaches no unit beside it, nor its scope, even through a service that takes it by %s',
    async (_, rows) => {
      await setUp(rows).container.scope(async (scope) => {
        const read = (tenant) =>
          scope.unit(async (unit) => {
            unit.set(Tenant, tenant)
            await setImmediate()
            return [unit.get(Tenant), unit.get('rows').tenant]
          })
        expect((await Promise.all(['a', 'b'].map(read))).flat()).toEqual(['a', 'a', 'b', 'b'])
        expect(scope.has(Tenant)).toBe(false)
        refusal('NOT_SUPPLIED', () => scope.get('rows'))
      })
    },
  )

  it("lies over its scope's value, and is what a unit inside it starts with", async () => {
    await setUp().container.scope(async (scope) => {
      scope.set(Tenant, 'scope')
      await scope.unit(async (outer) => {
        outer.set(Tenant, 'outer')
        expect(await scope.unit((inner) => inner.get(Tenant))).toBe('outer')
        await scope.unit((inner) => inner.set(Tenant, 'inner'))
        expect(outer.get(Tenant)).toBe('outer')
      })
      expect(scope.get(Tenant)).toBe('scope')
    })
  })

  it("is not replaced by the scope's value for code that outlives the unit", async () => {
    await setUp().container.scope(async (scope) => {
      scope.set(Tenant, 'scope')
      const [ended] = await scope.unit((unit) => [unit, unit.set(Tenant, 'unit')])
      refusal('SCOPE_CLOSED', () => ended.get(Tenant))
    })
  })
})

it('a shared service that kept currentScope() acts for whichever unit calls it', async () => {
  class Orders {
    scope = currentScope()
  }
  await setUp(factory(Orders, scoped)).container.scope(async (scope) => {
    const isOwn = async (each) => {
      const kept = each.get(Orders).scope
      await setImmediate()
      return (await kept.getAsync(Transaction)) === (await each.getAsync(Transaction))
    }
    expect(await Promise.all([scope.unit(isOwn), scope.unit(isOwn), isOwn(scope)])).toEqual([
      true,
      true,
      true,
    ])
  })
})
