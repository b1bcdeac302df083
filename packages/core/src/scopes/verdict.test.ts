import { once } from 'node:events'
import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { hasCommit, joinScope } from '../adapter/index.ts'
import { factory, inject, Scope } from '../index.ts'
import { setUp, setUpImpatient, Transaction } from '../requests/fixtures/serve.ts'

const boom = new Error('boom')
const failLater = (_service) => setImmediate().then(() => Promise.reject(boom))

describe.each([
  ['a scope', (container, work) => container.scope(work)],
  ['a unit', (container, work) => container.scope((scope) => scope.unit(work))],
])('the commit of %s', (kind, run) => {
  it.each(
    Object.entries({
      'waitUntil work': (scope, work) => scope.waitUntil(work()),
      'an injected function': (_scope, work) => inject([Transaction], (_tx) => work())(),
      'joined work': joinScope,
    }),
  )('waits for %s', async (_, start) => {
    const { container, events, note } = setUp()
    await run(container, async (scope) => {
      await scope.getAsync(Transaction)
      start(scope, () => setImmediate().then(() => note('write')))
    })
    expect(events).toEqual(['write', 'commit'])
  })

  it.each(
    Object.entries({
      'an injected function': (_scope, work) => inject([Transaction], (_tx) => work())().catch(() => {}),
      'a function that asked for the transaction': (_scope, work) =>
        inject([Scope], (scope) => scope.getAsync(Transaction).then(work))().catch(() => {}),
      'joined work': joinScope,
    }),
  )('is a rollback, and no success, if %s that it waits for fails', async (_, start) => {
    const { container, events } = setUp()
    const job = run(container, async (scope) => {
      await scope.getAsync(Transaction)
      start(scope, () => setImmediate().then(() => Promise.reject(boom)))
    })
    await expect(job).rejects.toMatchObject({ code: 'COMMIT_FAILED', cause: boom })
    expect(events).toEqual(['rollback: boom'])
  })

  it.each(
    Object.entries({
      'that was never handed the transaction': () => inject([Scope], failLater)().catch(() => {}),
      'whose caller deals with it': () =>
        inject([Transaction], (_tx) => inject([Transaction], failLater)().catch(() => {}))(),
      'whose caller is an injected function under waitUntil, and deals with it': (scope) =>
        scope.waitUntil(inject([Scope], (_scope) => inject([Transaction], failLater)().catch(() => {}))()),
      'whose caller is joined work, and deals with it': (scope) =>
        joinScope(scope, () => inject([Transaction], failLater)().catch(() => {})),
    }),
  )('is not spoilt by the error of a function %s', async (_, start) => {
    const { container, events } = setUp()
    await run(container, async (scope) => {
      await scope.getAsync(Transaction)
      start(scope)
    })
    expect(events).toEqual(['commit'])
  })

  it("is a rollback if a function that asked a child for its parent's transaction fails", async () => {
    const { container, events } = setUp()
    const ask = inject([Scope], (scope) => scope.getAsync(Transaction).then(failLater))
    const job = run(container.child({}), () => void ask().catch(() => {}))
    await expect(job).rejects.toMatchObject({ code: 'COMMIT_FAILED', cause: boom })
    expect(events).toEqual(['rollback: boom'])
  })

  it('is a rollback if the cleanup of a dependent calls fail', async () => {
    function* invariants(_tx, scope) {
      yield {}
      scope.fail(boom)
    }
    const { container, events } = setUp(
      factory(invariants, { as: 'invariants', deps: [Transaction, Scope], lifetime: 'scoped' }),
    )
    await run(container, (scope) => scope.getAsync('invariants'))
    expect(events).toEqual(['rollback: boom'])
  })

  it.each([
    ['resolves if it ends in the extra time', (scope) => once(scope.signal, 'abort'), 'done'],
    ['rejects if it is given up on', () => new Promise(() => {}), 'CLOSE_TIMEOUT'],
  ])('under a close by force %s', async (_, commit, outcome) => {
    const committing = Promise.withResolvers()
    async function* slow(scope) {
      const ends = commit(scope)
      yield {}
      committing.resolve()
      await ends
    }
    const provider = factory(slow, {
      as: 'slow',
      deps: [Scope],
      lifetime: 'scoped',
      close: 'before-response',
    })
    const { container } = setUpImpatient(provider)
    const work = (scope) => scope.getAsync('slow').then(() => 'done')
    const job = kind === 'a scope' ? container.scope(work) : container.openScope().unit(work)
    const told = job.catch(({ code }) => code)
    await committing.promise
    await container.close()
    expect(await told).toBe(outcome)
  })

  it('shows in hasCommit until it has run', async () => {
    const seen = []
    const [ended] = await run(setUp().container, async (scope) => {
      seen.push(hasCommit(scope), (await scope.getAsync(Transaction)) && hasCommit(scope))
      return [scope]
    })
    expect([...seen, hasCommit(ended)]).toEqual([false, true, false])
  })
})
