import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, vi } from 'vitest'
import { isCollected, refusal, resource } from '../fixtures/support.ts'
import { createContainer, factory, injected, instance, setDefaultContainer } from '../index.ts'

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
