import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, vi } from 'vitest'
import { isCollected, refusal, resource } from '../fixtures/support.ts'
import { createContainer, currentScope, factory, injected, instance } from '../index.ts'

const scoped = { lifetime: 'scoped' }
const boom = new Error('boom')
const failingToClose = (as, options) =>
  factory(
    async function* () {
      try {
        yield as
      } finally {
        await Promise.reject(new Error(`${as} failed`))
      }
    },
    { as, ...scoped, ...options },
  )

describe('closing a scope', () => {
  it('resumes a generator on success, and throws the error in on failure', async () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, scoped)
    const container = createContainer({ injectables: [tx] })
    await container.scope((scope) => scope.get(Tx))
    await expect(container.scope((scope) => scope.get(Tx) && Promise.reject(boom))).rejects.toBe(boom)
    await expect(container.scope((scope) => scope.get(Tx) && Promise.reject())).rejects.toBeUndefined()
    const byHand = container.openScope()
    byHand.get(Tx)
    await byHand.close(boom)
    expect(log.filter((line) => line !== 'open Tx')).toEqual([
      'close Tx',
      'abort Tx: boom',
      'abort Tx: undefined',
      'abort Tx: boom',
    ])
  })

  it('does not let a generator swallow the error', async () => {
    const swallowing = factory(
      function* () {
        try {
          yield 1
        } catch {}
      },
      { as: 'x', ...scoped },
    )
    const container = createContainer({ injectables: [swallowing] })
    await expect(container.scope((scope) => scope.get('x') && Promise.reject(boom))).rejects.toBe(boom)
  })

  it('disposes what it built, but not what a generator yielded or an instance', async () => {
    const log = []
    const disposable = (name) => ({ [Symbol.dispose]: () => log.push(name) })
    class Both {
      [Symbol.dispose]() {
        log.push('the sync method')
      }
      async [Symbol.asyncDispose]() {
        log.push(await setImmediate('class'))
      }
    }
    class Field {
      [Symbol.dispose] = () => log.push('field')
    }
    const container = createContainer({
      injectables: [
        factory(Both, scoped),
        factory(Field, { lifetime: 'transient' }),
        factory(async () => disposable('returned'), { as: 'returned', ...scoped }),
        factory(
          function* () {
            yield disposable('yielded')
          },
          { as: 'yielded', ...scoped },
        ),
        instance('given', disposable('given')),
        factory((given) => given, { as: 'passed on', deps: ['given'], ...scoped }),
      ],
    })
    {
      await using scope = container.openScope()
      for (const key of [Field, Field, Both, 'returned', 'yielded', 'passed on']) await scope.getAsync(key)
    }
    await container.close()
    expect(log).toEqual(['returned', 'class', 'field', 'field'])
  })

  it('closes dependents first and one at a time, where a sync generator depends on an async one', async () => {
    const log = []
    async function* database() {
      const db = { open: await setImmediate(true) }
      yield db
      db.open = false
      log.push('database')
    }
    function* repository(db) {
      yield db
      log.push(`repository, open: ${db.open}`)
    }
    async function* service(db) {
      yield db
      log.push(await setImmediate('service'))
    }
    const container = createContainer({
      injectables: [
        factory(service, { as: 'service', deps: ['repository'], ...scoped }),
        factory(repository, { as: 'repository', deps: ['database'], ...scoped }),
        factory(database, { as: 'database', ...scoped }),
      ],
    })
    await container.scope(async (scope) => expect(await scope.getAsync('service')).toEqual({ open: true }))
    expect(log).toEqual(['service', 'repository, open: true', 'database'])
  })

  it.each([
    [
      'finished without yielding',
      function* () {
        yield* []
      },
    ],
    [
      'finished without yielding',
      async function* () {
        yield* []
      },
    ],
    [
      'yielded twice',
      function* () {
        yield* [1, 2]
      },
    ],
    [
      'yielded twice',
      async function* () {
        yield* [1, 2]
      },
    ],
  ])('names a generator that %s', async (what, generator) => {
    const container = createContainer({ injectables: [factory(generator, { as: 'odd', ...scoped })] })
    await expect(container.scope((scope) => scope.getAsync('odd'))).rejects.toMatchObject({
      code: 'INVALID_GENERATOR',
      message: expect.stringContaining(`'odd' ${what}`),
    })
  })

  it('runs every cleanup, and loses no error', async () => {
    const log = []
    const onError = vi.fn()
    const [Last, last] = resource('Last', log, scoped)
    const container = createContainer({
      onError,
      injectables: [last, failingToClose('a'), failingToClose('b')],
    })
    const open = async (scope) => {
      for (const key of [Last, 'a', 'b']) await scope.getAsync(key)
    }
    const reported = () => onError.mock.calls.map(([error, { service }]) => `${service}: ${error.message}`)
    await expect(container.scope(open)).rejects.toThrow('b failed')
    expect([log, reported()]).toEqual([['open Last', 'close Last'], ["'a': a failed"]])
    await expect(container.scope((scope) => open(scope).then(() => Promise.reject(boom)))).rejects.toBe(boom)
    expect(reported().slice(1)).toEqual(["'b': b failed", "'a': a failed"])
  })

  it('rolls a transaction back when something that writes through it fails to close', async () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, { ...scoped, close: 'before-response' })
    const container = createContainer({ injectables: [tx, failingToClose('outbox', { deps: [Tx] })] })
    await expect(container.scope((scope) => scope.getAsync('outbox'))).rejects.toThrow('outbox failed')
    expect(log).toEqual(['open Tx', 'abort Tx: outbox failed'])
  })

  it('runs a cleanup in its own scope, whichever scope closes it', async () => {
    const seen = []
    function* spy() {
      yield 1
      seen.push(currentScope())
    }
    const container = createContainer({ injectables: [factory(spy, { as: 'spy', ...scoped })] })
    const scope = container.openScope()
    scope.get('spy')
    await container.scope(() => scope.close())
    expect(seen.map((each) => each === scope)).toEqual([true])
  })

  it('lets a cleanup use what its scope has, but builds nothing for it', async () => {
    function* audited() {
      yield 1
      expect([injected('user'), injected('log')]).toEqual(['ada', 'log'])
      injected('unused')
    }
    const values = ['user', 'unused'].map((as) => factory(() => 'ada', { as, ...scoped }))
    const container = createContainer({
      injectables: [
        values,
        instance('log', 'log'),
        factory(audited, { as: 'audited', deps: ['user'], ...scoped }),
      ],
    })
    await expect(container.scope((scope) => scope.get('audited'))).rejects.toMatchObject({
      code: 'SCOPE_CLOSED',
      message: expect.stringContaining('unused'),
    })
  })

  it('counts what took the transaction through injected() among its dependents', async () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, { ...scoped, close: 'before-response' })
    class Repository {
      tx = injected(Tx)
    }
    const outbox = failingToClose('outbox', { deps: [Repository] })
    const container = createContainer({ injectables: [tx, factory(Repository, scoped), outbox] })
    await expect(container.scope((scope) => scope.getAsync('outbox'))).rejects.toThrow('outbox failed')
    expect(log).toEqual(['open Tx', 'abort Tx: outbox failed'])
  })

  it('prints both errors if onError throws', async () => {
    using printed = vi.spyOn(console, 'error').mockImplementation(() => {})
    const container = createContainer({
      onError() {
        throw boom
      },
    })
    await container.scope((scope) => scope.waitUntil(Promise.reject('late')))
    expect(printed).toHaveBeenCalledWith('Wireup:', 'late', boom)
  })

  it('waits for factories in flight and for waitUntil, and closes once however often it is asked', async () => {
    const log = []
    const [Slow, slow] = resource('Slow', log, { ...scoped, deps: ['gate'] })
    const gate = factory(async () => setImmediate(), { as: 'gate', ...scoped })
    const scope = createContainer({ injectables: [slow, gate] }).openScope()
    scope.waitUntil(
      scope
        .getAsync(Slow)
        .then(() => setImmediate())
        .then(() => log.push(`used ${scope.get(Slow).name}`)),
    )
    await Promise.all([scope.close(), scope.close()])
    await scope.close()
    expect(log).toEqual(['open Slow', 'used Slow', 'close Slow'])
  })

  it('refuses to resolve afterwards, and keeps nothing alive', async () => {
    const [Tx, tx] = resource('Tx', [], scoped)
    const scope = createContainer({ injectables: [tx, instance('constant', 1)] }).openScope()
    const value = new WeakRef(scope.get(Tx))
    await scope.close()
    expect(await isCollected(value)).toBe(true)
    for (const key of [Tx, 'constant']) refusal('SCOPE_CLOSED', () => scope.get(key))
    refusal('SCOPE_CLOSED', () => scope.waitUntil(Promise.resolve()))
  })
})
