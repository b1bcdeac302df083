import { createHook } from 'node:async_hooks'
import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, vi } from 'vitest'
import { isCollected, refusal, resource } from '../fixtures/support.ts'
import { createContainer, currentScope, factory, inject, injected, lazy } from '../index.ts'

const LIFETIMES = ['singleton', 'scoped']
class Clock {}

describe('building', () => {
  it('shares a singleton, shares a scoped service within its scope, and never shares a transient', async () => {
    const injectables = [...LIFETIMES, 'transient'].map((lifetime) =>
      factory(Clock, { as: lifetime, lifetime }),
    )
    const container = createContainer({ injectables })
    const [one, two] = [container.openScope(), container.openScope()]
    const distinct = (key) => new Set([one.get(key), one.get(key), two.get(key)]).size
    expect([distinct('singleton'), distinct('scoped'), distinct('transient')]).toEqual([1, 2, 3])
  })

  it('keeps hundreds of scoped values apart', () => {
    const keys = Array.from({ length: 700 }, (_, n) => `${n}`)
    const scope = createContainer({
      injectables: keys.map((as) => factory(() => ({ as }), { as, lifetime: 'scoped' })),
    }).openScope()
    const asked = keys.filter((key) => key % 16 === 0 || key % 3 === 0)
    const first = asked.map((key) => scope.get(key))
    expect(first.map(({ as }) => as)).toEqual(asked)
    expect(asked.filter((key, index) => scope.get(key) !== first[index])).toEqual([])
  })

  it.each(LIFETIMES)('builds an async %s once for 100 racing callers', async (lifetime) => {
    const build = vi.fn(() => setImmediate({}))
    const scope = createContainer({
      injectables: [factory(async () => build(), { as: 'slow', lifetime })],
    }).openScope()
    const values = await Promise.all(Array.from({ length: 100 }, () => scope.getAsync('slow')))
    expect([new Set(values).size, build.mock.calls.length]).toEqual([1, 1])
  })

  it.each(LIFETIMES.flatMap((lifetime) => [null, undefined, 0, false].map((value) => [lifetime, value])))(
    'runs a %s factory that returns %s once, and injects the value',
    (lifetime, value) => {
      const build = vi.fn(() => value)
      const user = factory((...args) => args, { as: 'user', deps: ['falsy', 'falsy'], lifetime })
      const scope = createContainer({
        injectables: [factory(() => build(), { as: 'falsy', lifetime }), user],
      }).openScope()
      expect([scope.get('user'), scope.get('falsy')]).toStrictEqual([[value, value], value])
      expect(build).toHaveBeenCalledOnce()
    },
  )

  it.each(LIFETIMES)(
    'does not cache the failure of a %s, and passes its error on unchanged',
    async (lifetime) => {
      const error = new Error('not yet')
      const build = vi
        .fn()
        .mockImplementationOnce(() => {
          throw error
        })
        .mockRejectedValueOnce(error)
        .mockResolvedValue('up')
      const scope = createContainer({
        injectables: [factory(() => build(), { as: 'flaky', lifetime })],
      }).openScope()
      await expect(scope.getAsync('flaky')).rejects.toBe(error)
      await expect(scope.getAsync('flaky')).rejects.toBe(error)
      expect(await scope.getAsync('flaky')).toBe('up')
    },
  )

  it('closes the transients of a singleton that failed, each time', async () => {
    const log = []
    const [Socket, socket] = resource('Socket', log, { lifetime: 'transient' })
    const container = createContainer({
      injectables: [socket, factory(() => JSON.parse(''), { as: 'client', deps: [Socket] })],
    })
    for (const _ of [1, 2]) expect(() => container.get('client')).toThrow(SyntaxError)
    expect(log).toEqual(['open Socket', 'close Socket', 'open Socket', 'close Socket'])
  })

  it('reports an async singleton that would wait for itself', async () => {
    const waiting = factory(async () => setImmediate().then(() => container.getAsync('above')), {
      as: 'below',
    })
    const container = createContainer({
      injectables: [waiting, factory(() => 1, { as: 'above', deps: ['below'] })],
    })
    await expect(container.start()).rejects.toMatchObject({ code: 'CYCLE' })
  })

  it('starts independent async dependencies together', async () => {
    const gate = Promise.withResolvers()
    const container = createContainer({
      injectables: [
        factory(async () => gate.promise, { as: 'waits' }),
        factory(async () => gate.resolve('opened'), { as: 'opens' }),
        factory((waits) => waits, { as: 'both', deps: ['waits', 'opens'] }),
      ],
    })
    expect(await container.getAsync('both')).toBe('opened')
  })

  it('gives the first failure to the caller, and one that follows to onError', async () => {
    const onError = vi.fn()
    const failing = (as, wait) =>
      factory(
        async () => {
          await wait()
          throw new Error(as)
        },
        { as, lifetime: 'scoped' },
      )
    const both = factory(() => 1, { as: 'both', deps: ['first', 'second', 'first'], lifetime: 'scoped' })
    const container = createContainer({
      onError,
      injectables: [failing('first', () => {}), failing('second', setImmediate), both],
    })
    await expect(container.scope((scope) => scope.getAsync('both'))).rejects.toThrow('first')
    await setImmediate()
    expect(onError.mock.calls.map(([error]) => error.message)).toEqual(['second'])
  })

  it('refuses to get what would have to be awaited, without starting it, until it is built', async () => {
    const connect = vi.fn()
    const container = createContainer({
      injectables: [
        factory(async () => connect(), { as: 'db' }),
        factory(() => 'users', { as: 'users', deps: ['db'] }),
      ],
    })
    expect(refusal('ASYNC_DEPENDENCY', () => container.get('users')).message).toContain("'users' → 'db'")
    expect(connect).not.toHaveBeenCalled()
    await container.start()
    expect(container.get('users')).toBe('users')
  })

  it('makes no promise for a graph with nothing async left in it', async () => {
    const [Session, session] = resource('Session', [], { lifetime: 'scoped', deps: ['pool', Clock] })
    const container = createContainer({
      injectables: [session, Clock, factory(async () => 1, { as: 'pool' })],
    })
    await container.start()
    let promises = 0
    const hook = createHook({
      init(_, type) {
        if (type === 'PROMISE') promises++
      },
    }).enable()
    container.openScope().get(Session)
    container.openScope().close()
    container.run(inject([Clock, 'pool'], (_clock, _pool) => {}))
    const withoutAsync = promises
    Promise.resolve()
    hook.disable()
    expect([withoutAsync, promises]).toEqual([0, 1])
  })

  it('refuses a scoped service to the container', () => {
    const container = createContainer({ injectables: [factory(Clock, { lifetime: 'scoped' })] })
    refusal('SCOPE_REQUIRED', () => container.get(Clock))
  })
})

describe('a singleton that a request caused to be built', () => {
  it('cannot see that scope, and nor can its transients', async () => {
    const peek = async () => {
      await setImmediate()
      return refusal('SCOPE_REQUIRED', currentScope).code
    }
    class Helper {
      seen = peek()
    }
    const owner = factory(async (helper) => [await helper.seen, await peek()], {
      as: 'owner',
      deps: [Helper],
    })
    const container = createContainer({ injectables: [owner, factory(Helper, { lifetime: 'transient' })] })
    expect(await container.scope((scope) => scope.getAsync('owner'))).toEqual([
      'SCOPE_REQUIRED',
      'SCOPE_REQUIRED',
    ])
  })

  it('is not closed with it, and does not keep it', async () => {
    const log = []
    const [Socket, socket] = resource('Socket', log, { lifetime: 'transient' })
    function* pool(_socket) {
      const timer = setInterval(() => {}, 60_000)
      yield 'pool'
      clearInterval(timer)
    }
    const container = createContainer({
      injectables: [socket, factory(pool, { as: 'pool', deps: [Socket] })],
    })
    const scope = await container.scope((each) => each.get('pool') && new WeakRef(each))
    expect([await isCollected(scope), log]).toEqual([true, ['open Socket']])
    await container.close()
    expect(log).toEqual(['open Socket', 'close Socket'])
  })
})

describe('Lazy', () => {
  const holding = (as, key, lifetime) => factory((get) => ({ get }), { as, deps: [lazy(key)], lifetime })
  const clock = factory(Clock, { lifetime: 'scoped' })

  it('lets a singleton reach the services of whichever scope is current', async () => {
    const container = createContainer({ injectables: [holding('audit', Clock), clock] })
    const { get } = container.get('audit')
    const check = (scope) => setImmediate().then(() => expect(get()).toBe(scope.get(Clock)))
    await Promise.all([container.scope(check), container.scope(check), container.child().scope(check)])
    refusal('SCOPE_REQUIRED', get)
  })

  it('falls back on the scope that built it, and ignores that of another container', async () => {
    const scope = createContainer({ injectables: [holding('audit', Clock, 'scoped'), clock] }).openScope()
    expect(await createContainer({ injectables: [clock] }).scope(() => scope.get('audit').get())).toBe(
      scope.get(Clock),
    )
  })

  it('gives a singleton even after the scope has closed, and can put its key off', async () => {
    const late = holding('audit', () => Late)
    class Late {}
    const container = createContainer({ injectables: [late, Late] })
    const [afterwards] = await container.scope(() => [setImmediate().then(container.get('audit').get)])
    expect(await afterwards).toBe(container.get(Late))
  })

  it('breaks a cycle', () => {
    const container = createContainer({
      injectables: [holding('a', 'b'), factory((a) => ({ a }), { as: 'b', deps: ['a'] })],
    })
    expect(container.get('a').get().a).toBe(container.get('a'))
  })

  it.each([
    ['singleton', 'CYCLE'],
    ['scoped', 'TOO_DEEP'],
  ])('reports a %s that closes the cycle while it is built', (lifetime, code) => {
    const scope = createContainer({
      injectables: [
        factory((b) => b(), { as: 'a', deps: [lazy('b')], lifetime }),
        factory(() => injected('a'), { as: 'b', lifetime }),
      ],
    }).openScope()
    refusal(code, () => scope.get('a'))
  })
})
