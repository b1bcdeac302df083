import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { currentScope, factory, Scope, scopeToken } from '../index.ts'
import { setUp, Transaction } from '../requests/fixtures/serve.ts'

const boom = new Error('boom')

describe.each([
  ['a scope', (container, work) => container.scope(work)],
  ['a unit', (container, work) => container.scope((scope) => scope.unit(work))],
])('afterCommit in %s', (_, run) => {
  it('runs in order after the commit, each callback in a unit of its own', async () => {
    const { container, events, note } = setUp()
    await run(container, async (scope) => {
      const tx = await scope.getAsync(Transaction)
      scope.afterCommit(async (unit) => {
        await setImmediate()
        note(`first: ${(await unit.getAsync(Transaction)) !== tx}`)
      })
      scope.afterCommit(() => note('second'))
    })
    expect(events).toEqual(['commit', 'first: true', 'commit', 'second'])
  })

  it('runs after a success with nothing to commit', async () => {
    const { container, events, note } = setUp()
    await run(container, (scope) => scope.afterCommit(() => note('ran')))
    expect(events).toEqual(['ran'])
  })

  it.each(
    Object.entries({
      'a throw': () => Promise.reject(boom),
      fail: (scope) => scope.fail(boom),
      'a failed commit': async (scope) =>
        Object.assign(await scope.getAsync(Transaction), { failsToCommit: true }),
    }),
  )('is dropped after %s', async (_, spoil) => {
    const { container, events, note } = setUp()
    await run(container, (scope) => {
      scope.afterCommit(() => note('ran'))
      return spoil(scope)
    }).catch(() => {})
    await container.close()
    expect(events).toEqual([])
  })

  it('reports an error, rolls that callback back, and goes on', async () => {
    const { container, events, reports, note } = setUp()
    await run(container, (scope) => {
      scope.afterCommit((unit) => unit.getAsync(Transaction).then(() => Promise.reject(boom)))
      scope.afterCommit(() => note('next'))
    })
    expect([events, reports]).toEqual([['rollback: boom', 'next'], [boom]])
  })

  it('may be called by the cleanup of a service that uses the transaction', async () => {
    function* outbox(_tx, scope) {
      yield {}
      scope.afterCommit(() => note('flushed'))
    }
    const { container, events, note } = setUp(
      factory(outbox, { as: 'outbox', deps: [Transaction, Scope], lifetime: 'scoped' }),
    )
    await run(container, (scope) => scope.getAsync('outbox'))
    expect(events).toEqual(['commit', 'flushed'])
  })

  it("still has the scope's other resources, and what was given with set", async () => {
    const Tenant = scopeToken('Tenant')
    function* session() {
      yield 'open'
      note('session closed')
    }
    const { container, events, note } = setUp(factory(session, { as: 'session', lifetime: 'scoped' }))
    await run(container, (scope) => {
      scope.set(Tenant, 'acme')
      scope.get('session')
      scope.afterCommit((unit) => note(`${unit.get(Tenant)}, ${unit.get('session')}`))
    })
    expect(events).toEqual(['acme, open', 'session closed'])
  })
})

it('follows the unit that it is called in, whatever becomes of the scope', async () => {
  const { container, events, note } = setUp()
  const job = container.scope(async (scope) => {
    await scope.unit(() => scope.afterCommit(() => note('stood')))
    await scope.unit(() => scope.afterCommit(() => note('fell')) ?? currentScope().fail(boom))
    throw boom
  })
  await expect(job).rejects.toBe(boom)
  expect(events).toEqual(['stood'])
})

it('refuses a promise, and a scope that has closed', async () => {
  const scope = setUp().container.openScope()
  refusal('INVALID_ARGUMENT', () => scope.afterCommit(Promise.resolve()))
  await scope.close()
  expect(refusal('SCOPE_CLOSED', () => scope.afterCommit(() => {})).message).toContain('afterCommit')
})
