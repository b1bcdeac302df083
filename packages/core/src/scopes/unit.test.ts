import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import {
  createContainer,
  currentScope,
  factory,
  inject,
  injected,
  lazy,
  Scope,
  scopeToken,
  token,
} from '../index.ts'

const scoped = { lifetime: 'scoped' }
const Tx = token('Tx')

function ledger(...more) {
  const events = []
  let count = 0
  async function* transaction() {
    const tx = { id: ++count }
    try {
      yield tx
      if (tx.conflict) throw tx.conflict
      events.push(`commit ${tx.id}`)
    } catch (error) {
      events.push(`rollback ${tx.id}: ${error.message}`)
      throw error
    }
  }
  function* session() {
    events.push('session opened')
    try {
      yield {}
    } finally {
      events.push('session closed')
    }
  }
  const container = createContainer({
    onError: (error) => events.push(error.code),
    injectables: [
      factory(transaction, { as: Tx, ...scoped, close: 'before-response' }),
      factory(session, { as: 'session', ...scoped }),
      factory((tx, session) => ({ tx, session }), { as: 'orders', deps: [Tx, 'session'], ...scoped }),
      ...more,
    ],
  })
  return { container, events }
}

describe('a unit of work', () => {
  it('has its own transaction and dependents, and shares the rest with its scope', async () => {
    const { container, events } = ledger()
    await container.scope(async (scope) => {
      const first = await scope.unit((unit) => unit.getAsync('orders'))
      const own = await scope.getAsync('orders')
      const second = await scope.unit(() => scope.getAsync('orders'))
      expect([first, own, second].map(({ tx }) => tx.id)).toEqual([1, 2, 3])
      expect(new Set([first, own, second].map(({ session }) => session)).size).toBe(1)
    })
    expect(events).toEqual(['session opened', 'commit 1', 'commit 3', 'commit 2', 'session closed'])
  })

  it('rolls back alone if it throws, beside others that run at the same time', async () => {
    const { container, events } = ledger()
    const place = inject(['orders'], async (refused, orders) => {
      await setImmediate()
      expect(injected(Tx)).toBe(orders.tx)
      if (refused) throw new Error('refused')
      return orders.tx.id
    })
    // Often enough for the function to be compiled.
    for (let round = 0; round < 40; round++) await container.scope(() => place(false))
    events.length = 0
    const outcomes = await container.scope((scope) =>
      Promise.allSettled([false, true, false].map((refused) => scope.unit(() => place(refused)))),
    )
    expect(outcomes.map(({ value, reason }) => value ?? reason.message)).toEqual([41, 'refused', 43])
    expect(events).toEqual([
      'session opened',
      'commit 41',
      'rollback 42: refused',
      'commit 43',
      'session closed',
    ])
  })

  it('rejects with the error of a commit that fails, and leaves its scope a success', async () => {
    const { container, events } = ledger()
    const conflict = new Error('conflict')
    await container.scope(async (scope) => {
      await scope.getAsync(Tx)
      const work = scope.unit(async (unit) => Object.assign(await unit.getAsync(Tx), { conflict }))
      await expect(work).rejects.toBe(conflict)
    })
    expect(events).toEqual(['rollback 2: conflict', 'commit 1'])
  })

  it('is a unit of its own inside another', async () => {
    const { container, events } = ledger()
    const work = container.scope((scope) =>
      scope.unit(async (outer) => {
        await outer.getAsync(Tx)
        await currentScope().unit(() => currentScope().getAsync(Tx))
        throw new Error('later')
      }),
    )
    await expect(work).rejects.toThrow('later')
    expect(events).toEqual(['commit 2', 'rollback 1: later'])
  })

  it('builds anew what takes the transaction without declaring it', async () => {
    class Repository {
      tx = injected(Tx)
    }
    class Service {
      constructor(repository) {
        this.tx = repository.tx
      }
    }
    async function outbox(scope) {
      await setImmediate()
      return { tx: await scope.getAsync(Tx) }
    }
    const { container } = ledger(
      factory(Repository, scoped),
      factory(Service, { deps: [Repository], ...scoped }),
      factory(outbox, { as: 'outbox', deps: [Scope], ...scoped }),
    )
    const isOwn = async (scope) => {
      const { tx } = await scope.getAsync('outbox')
      return [tx === scope.get(Tx), scope.get(Service).tx === tx]
    }
    const seen = await container.scope((scope) =>
      Promise.all([scope.unit(isOwn), isOwn(scope), scope.unit(isOwn)]),
    )
    expect(seen.flat()).toEqual(Array(6).fill(true))
  })

  it('builds a shared async service once, however many units race for it', async () => {
    let builds = 0
    const { container } = ledger(factory(() => setImmediate(++builds), { as: 'user', ...scoped }))
    const users = await container.scope((scope) =>
      Promise.all([1, 2, 3].map(() => scope.unit((unit) => unit.getAsync('user')))),
    )
    expect(users).toEqual([1, 1, 1])
  })

  it('is reached by a scope or Lazy that a shared service kept from an earlier unit', async () => {
    const keeper = (scope, getTx) => ({ scope, getTx, current: currentScope() })
    const { container } = ledger(factory(keeper, { as: 'keeper', deps: [Scope, lazy(Tx)], ...scoped }))
    await container.scope(async (scope) => {
      await scope.unit((unit) => unit.get('keeper'))
      await scope.unit(async (unit) => {
        const { scope: kept, getTx, current } = unit.get('keeper')
        const tx = await unit.getAsync(Tx)
        expect([kept.get(Tx), getTx(), current.get(Tx)].map((each) => each === tx)).toEqual([
          true,
          true,
          true,
        ])
      })
    })
  })

  it("sees what its scope was given, and has its scope's signal", async () => {
    const Job = scopeToken('Job')
    await ledger().container.scope(async (scope) => {
      scope.set(Job, 7)
      scope.set('orders', 'given')
      const seen = await scope.unit((unit) => [
        unit.get(Job),
        unit.get('orders'),
        unit.signal === scope.signal,
      ])
      expect(seen).toEqual([7, 'given', true])
    })
  })

  it('refuses its transaction to work that outlives it, which may start another', async () => {
    const { container, events } = ledger()
    async function later() {
      await setImmediate()
      expect(refusal('SCOPE_CLOSED', () => injected(Tx)).message).toContain(
        'after its unit of work had ended',
      )
      injected('session')
      await currentScope().unit((unit) => unit.getAsync(Tx))
    }
    await container.scope((scope) => scope.unit((unit) => unit.waitUntil(later())))
    expect(events).toEqual(['session opened', 'commit 1', 'session closed'])
  })

  it('keeps its scope open, and cannot start once that has closed', async () => {
    const { container, events } = ledger()
    const scope = container.openScope()
    const work = scope.unit(async (unit) => setImmediate(await unit.getAsync('orders')))
    await Promise.all([scope.close(), work])
    expect(events).toEqual(['session opened', 'commit 1', 'session closed'])
    await expect(scope.unit(() => {})).rejects.toMatchObject({ code: 'SCOPE_CLOSED' })
  })

  it('is rolled back before its scope closes, when the container stops waiting', async () => {
    const { container, events } = ledger()
    const [opened, resumed] = [Promise.withResolvers(), Promise.withResolvers()]
    const work = container.openScope().unit(async (unit) => {
      opened.resolve(await unit.getAsync('orders'))
      await resumed.promise
    })
    await opened.promise
    vi.useFakeTimers()
    onTestFinished(() => vi.useRealTimers())
    await Promise.all([container.close(), vi.runAllTimersAsync()])
    resumed.resolve()
    await expect(work).rejects.toMatchObject({ code: 'CLOSE_TIMEOUT' })
    expect(events.map((event) => event.split(':')[0])).toEqual([
      'session opened',
      'CLOSE_TIMEOUT',
      'rollback 1',
      'session closed',
    ])
  })
})

describe('scope.fail', () => {
  it('rolls a scope back with the first error, and throws nothing', async () => {
    const { container, events } = ledger()
    const result = await container.scope(async (scope) => {
      await scope.getAsync(Tx)
      scope.fail(new Error('first'))
      scope.fail(new Error('second'))
      return 'refused'
    })
    expect([result, events]).toEqual(['refused', ['rollback 1: first']])
  })

  it('fails only the unit that it is called on', async () => {
    const { container, events } = ledger()
    await container.scope(async (scope) => {
      await scope.getAsync(Tx)
      await scope.unit(async (unit) => {
        await unit.getAsync(Tx)
        currentScope().fail(new Error('refused'))
      })
    })
    expect(events).toEqual(['rollback 2: refused', 'commit 1'])
  })

  it('fails the current unit along with its scope', async () => {
    const { container, events } = ledger()
    const refuse = inject([Scope, Tx], (scope, _tx) => scope.fail(new Error('refused')))
    await container.scope((scope) => scope.unit(() => refuse()))
    expect(events).toEqual(['rollback 1: refused'])
  })
})
