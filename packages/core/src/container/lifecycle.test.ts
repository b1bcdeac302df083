import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { isCollected, refusal, resource } from '../fixtures/support.ts'
import { createContainer, factory, injected, instance, setDefaultContainer } from '../index.ts'

const never = () => new Promise(() => {})
const messages = (onError) => onError.mock.calls.map(([{ message }]) => message)

function useFakeTimers() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] })
  onTestFinished(() => vi.useRealTimers())
}

describe('start', () => {
  it.each([
    [undefined, ['open Default', 'open Eager']],
    [true, ['open Eager']],
  ])('builds the singletons that are not lazy, once (lazy: %s)', async (lazy, expected) => {
    const log = []
    const options = {
      Default: {},
      Eager: { lazy: false },
      Lazy: { lazy: true },
      Scoped: { lifetime: 'scoped' },
    }
    const container = createContainer({
      lazy,
      injectables: Object.keys(options).map((name) => resource(name, log, options[name])[1]),
    })
    await Promise.all([container.start(), container.start()])
    await container.start()
    expect(log).toEqual(expected)
  })

  it('closes what was built and what was in flight if one fails, and can be tried again', async () => {
    const log = []
    const connect = vi.fn().mockRejectedValueOnce(new Error('refused'))
    const container = createContainer({
      injectables: [
        resource('Early', log)[1],
        factory(async () => setImmediate(), { as: 'delay' }),
        resource('Late', log, { deps: ['delay'] })[1],
        factory(async () => connect(), { as: 'broken' }),
      ],
    })
    setDefaultContainer(container)
    await expect(container.start()).rejects.toThrow('refused')
    expect(log.splice(0)).toEqual(['open Early', 'open Late', 'close Late', 'close Early'])
    await container.start()
    expect(injected('delay')).toBeUndefined()
    setDefaultContainer(undefined)
    await container.close()
    expect(log).toEqual(['open Early', 'open Late', 'close Late', 'close Early'])
  })

  it('rejects without waiting for the others, and closes each as it arrives, before what it depends on', async () => {
    const log = []
    const gate = Promise.withResolvers()
    const [Pool, pool] = resource('Pool', log)
    async function* broker(_pool) {
      yield await gate.promise
      await setImmediate()
      log.push('close Broker')
    }
    const container = createContainer({
      injectables: [
        pool,
        resource('Cache', log)[1],
        factory(broker, { as: 'broker', deps: [Pool] }),
        factory(never, { as: 'stuck' }),
        factory(() => Promise.reject(new Error('wrong password')), { as: 'database' }),
      ],
    })
    await expect(container.start()).rejects.toThrow('wrong password')
    expect(log.splice(0)).toEqual(['open Pool', 'open Cache', 'close Cache'])
    gate.resolve()
    await vi.waitFor(() => expect(log).toEqual(['close Broker', 'close Pool']))
  })

  it('leaves the singletons open, when it fails, until the scopes that were open have closed', async () => {
    const log = []
    const [Pool, pool] = resource('Pool', log)
    const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped', deps: [Pool] })
    const container = createContainer({
      injectables: [pool, tx, factory(() => JSON.parse(''), { as: 'broken' })],
    })
    const scope = container.child().openScope()
    scope.get(Tx)
    await expect(container.start()).rejects.toThrow(SyntaxError)
    await scope.close()
    expect(log).toEqual(['open Pool', 'open Tx', 'close Tx', 'close Pool'])
  })

  it('names a slow singleton, and not those that wait for it, in a warning and in the errors of close', async () => {
    useFakeTimers()
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warning.mockRestore())
    const onError = vi.fn()
    const container = createContainer({
      onError,
      injectables: [
        factory((broker) => broker, { as: 'consumer', deps: ['broker'] }),
        factory(never, { as: 'broker' }),
        factory(async () => 1, { as: 'quick' }),
      ],
    })
    const named = expect.stringContaining("Still being built: 'broker'.")
    const starting = expect(container.start()).rejects.toMatchObject({
      code: 'CLOSE_TIMEOUT',
      message: named,
    })
    container.openScope()
    await vi.advanceTimersByTimeAsync(20_000)
    expect(warning.mock.calls).toEqual([
      [expect.stringMatching(/^'broker' is still/), 'WireupWarning', 'SLOW_SINGLETON'],
    ])
    await Promise.all([container.close(), starting, vi.advanceTimersByTimeAsync(31_000)])
    expect([messages(onError), vi.getTimerCount()]).toEqual([[named, named], 0])
  })

  it('gives a singleton as long as slowAfter says, in a child too', async () => {
    useFakeTimers()
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warning.mockRestore())
    const injectables = [factory(never, { as: 'broker' })]
    createContainer({ slowAfter: 60_000 }).child({ injectables }).start()
    createContainer({ slowAfter: Number.POSITIVE_INFINITY, injectables }).start()
    await vi.advanceTimersByTimeAsync(59_999)
    expect(warning).not.toHaveBeenCalled()
    await vi.advanceTimersByTimeAsync(1)
    expect([warning.mock.calls[0][0], vi.getTimerCount()]).toEqual([expect.stringContaining('after 60 s'), 0])
    expect(() => createContainer({ slowAfter: '1m' })).toThrow('`slowAfter` must be a number')
  })
})

describe('close', () => {
  function setUp(options) {
    const log = []
    const [Pool, pool] = resource('Pool', log)
    const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped', deps: [Pool] })
    return { log, Pool, Tx, container: createContainer({ injectables: [pool, tx], ...options }) }
  }

  it('refuses new scopes, lets open ones finish, then closes the singletons', async () => {
    const { log, Tx, container } = setUp()
    const running = container.scope((scope) => setImmediate().then(() => scope.get(Tx)))
    const closing = container.close()
    refusal('CONTAINER_CLOSED', () => container.openScope())
    await Promise.all([running, closing, container.close()])
    expect(log).toEqual(['open Pool', 'open Tx', 'close Tx', 'close Pool'])
  })

  it('closes a scope by force when the time is up, and does not let it pass for a success', async () => {
    const onError = vi.fn()
    const { log, Tx, container } = setUp({ closeTimeout: 0, onError })
    const stuck = container.scope((scope) => {
      scope.get(Tx)
      return new Promise((resolve) => scope.signal.addEventListener('abort', resolve))
    })
    await Promise.all([container.close(), expect(stuck).rejects.toMatchObject({ code: 'CLOSE_TIMEOUT' })])
    expect(log.slice(2)).toEqual(['abort Tx: CLOSE_TIMEOUT', 'close Pool'])
    expect(onError.mock.calls.map(([{ code }]) => code)).toEqual(['CLOSE_TIMEOUT'])
  })

  it.each(['singleton', 'scoped'])(
    'closes a %s resource that arrives after the time is up',
    async (lifetime) => {
      const gate = Promise.withResolvers()
      const closed = vi.fn()
      async function* slow() {
        try {
          yield await gate.promise
        } finally {
          closed()
        }
      }
      const container = createContainer({
        injectables: [factory(slow, { as: 'slow', lifetime })],
        closeTimeout: 0,
        onError() {},
      })
      const asked = container.openScope().getAsync('slow')
      await container.close()
      gate.resolve()
      await expect(asked).rejects.toMatchObject({ code: expect.stringMatching(/_CLOSED$/) })
      expect(closed).toHaveBeenCalledOnce()
    },
  )

  it('fails every scope that it stopped waiting for, and aborts its signal', async () => {
    const { Tx, container } = setUp({ closeTimeout: 0, onError() {} })
    const [idle, listening] = [container.openScope(), container.openScope()]
    const { signal } = listening
    const lingering = container.scope((scope) => scope.get(Tx) && scope.waitUntil(new Promise(() => {})))
    const timedOut = (promise) => expect(promise).rejects.toMatchObject({ code: 'CLOSE_TIMEOUT' })
    await Promise.all([container.close(), timedOut(lingering)])
    expect(signal.aborted).toBe(true)
    await timedOut(idle.close())
  })

  it('gives up on each cleanup that never ends, names it, and closes the rest in order, in time', async () => {
    useFakeTimers()
    const log = []
    const onError = vi.fn()
    const stuck = (as, lifetime, dep) =>
      factory((_) => ({ [Symbol.asyncDispose]: () => log.push(`stuck ${as}`) && never() }), {
        as,
        lifetime,
        deps: [dep],
      })
    const [Pool, pool] = resource('Pool', log)
    const container = createContainer({
      onError,
      injectables: [
        pool,
        instance('url', 'real'),
        stuck('cache', 'singleton', Pool),
        stuck('tx', 'scoped', 'cache'),
        stuck('mailer', 'singleton', 'url'),
      ],
    })
    container.override('url', 'fake', () => container.get('mailer'))
    const child = container.child({ injectables: [stuck('tenant', 'singleton', Pool)] })
    child.get('tenant')
    const job = expect(container.scope((scope) => scope.get('tx'))).rejects.toMatchObject({
      code: 'CLOSE_TIMEOUT',
    })
    const closed = vi.fn()
    container.close().then(closed)
    await vi.advanceTimersByTimeAsync(31_000)
    await job
    expect(closed).toHaveBeenCalled()
    expect(log).toEqual([
      'stuck mailer',
      'open Pool',
      'stuck tx',
      'stuck tenant',
      'stuck cache',
      'close Pool',
    ])
    expect(messages(onError).flatMap((message) => message.match(/cleanup of '(\w+)'/)?.[1] ?? [])).toEqual([
      'mailer',
      'tx',
      'tenant',
      'cache',
    ])
  })

  it('lets a rollback that begins when the time is up finish before the pool closes', async () => {
    useFakeTimers()
    const log = []
    const [Pool, pool] = resource('Pool', log)
    const rollBack = () =>
      new Promise((resolve) => setTimeout(resolve, 100)).then(() => log.push('rolled back'))
    const tx = factory((_) => ({ [Symbol.asyncDispose]: rollBack }), {
      as: 'tx',
      lifetime: 'scoped',
      deps: [Pool],
    })
    const container = createContainer({ injectables: [pool, tx], closeTimeout: 0, onError() {} })
    container.openScope().get('tx')
    await Promise.all([container.close(), vi.advanceTimersByTimeAsync(200)])
    expect(log).toEqual(['open Pool', 'rolled back', 'close Pool'])
  })

  it('closes a child that a last scope makes, and refuses one after that', async () => {
    const log = []
    const refused = []
    function* pool() {
      yield {}
      refused.push(refusal('CONTAINER_CLOSED', () => container.child()))
    }
    const container = createContainer({ injectables: [factory(pool, { as: 'pool' })] })
    await container.start()
    const scope = container.openScope()
    const closing = container.close()
    await container.child({ injectables: [resource('Tenant', log)[1]] }).start()
    await Promise.all([scope.close(), closing])
    expect([log, refused.length]).toEqual([['open Tenant', 'close Tenant'], 1])
  })

  it('rejects with the error of a cleanup, once', async () => {
    const broken = factory(
      () => ({
        [Symbol.dispose]() {
          throw new Error('stuck')
        },
      }),
      { as: 'broken' },
    )
    const container = createContainer({ injectables: [broken] })
    await container.start()
    await expect(container.close()).rejects.toThrow('stuck')
    await container.close()
  })

  it('refuses to resolve afterwards, and keeps nothing alive', async () => {
    const { Pool, container } = setUp()
    const pool = new WeakRef(container.get(Pool))
    await container.close()
    expect(await isCollected(pool)).toBe(true)
    refusal('CONTAINER_CLOSED', () => container.get(Pool))
    await expect(container.getAsync(Pool)).rejects.toMatchObject({ code: 'CONTAINER_CLOSED' })
    await expect(container.start()).rejects.toMatchObject({ code: 'CONTAINER_CLOSED' })
  })

  it('lets go of the instances that it was given', async () => {
    const given = new WeakRef({})
    const container = (() => createContainer({ injectables: [instance('given', given.deref())] }))()
    await container.close()
    expect([await isCollected(given), typeof container.get]).toEqual([true, 'function'])
  })

  it.each([{ closeTimeout: -1 }, { closeTimeout: '5s' }, { injectable: [] }, [[]]])(
    'refuses the options %o',
    (options) => {
      refusal('INVALID_ARGUMENT', () => createContainer(options))
    },
  )
})
