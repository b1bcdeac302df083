import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, vi } from 'vitest'
import { isCollected, refusal, resource } from '../fixtures/support.ts'
import {
  all,
  byQualifier,
  Container,
  config,
  createContainer,
  decorate,
  factory,
  inject,
  injected,
  instance,
  lazy,
  qualified,
  scopeToken,
} from '../index.ts'

class Database {}
class Clock {}
const holder = (as, dep, options) => factory((held) => ({ held }), { as, deps: [dep], ...options })
const app = (...more) =>
  createContainer({
    injectables: [Database, Clock, holder('repository', Database), holder('service', 'repository'), more],
    config: { db: { host: 'real', port: 1 } },
  })

describe('override', () => {
  it('reaches singletons that were built, leaves the others alone, and brings the originals back', async () => {
    const container = app()
    await container.start()
    const [service, clock] = [container.get('service'), container.get(Clock)]
    {
      using _ = container.override(Database, 'fake')
      expect(container.get('service').held.held).toBe('fake')
      expect(container.get(Clock)).toBe(clock)
    }
    expect(container.get('service')).toBe(service)
  })

  it('leaves nothing that holds the fake, and closes what was built on it', async () => {
    const log = []
    const [Cache, cache] = resource('Cache', log, { deps: [Database, lazy(Database)] })
    const container = app(cache)
    const handler = inject([Cache], (value) => value)
    const fake = new WeakRef({})
    const override = container.override(Database, fake.deref())
    const clock = container.get(Clock)
    container.run(handler)
    await override.restore()
    expect([await isCollected(fake), log]).toEqual([true, ['open Cache', 'close Cache']])
    expect(container.run(handler).deps[0]).toBeInstanceOf(Database)
    expect(container.get(Clock)).toBe(clock)
    await Promise.all([override.restore(), container.close()])
    expect(log).toEqual(['open Cache', 'close Cache', 'open Cache', 'close Cache'])
  })

  it('closes a singleton whose factory was still running when the override ended', async () => {
    const closed = vi.fn()
    async function* slow(db) {
      yield await setImmediate(db)
      closed()
    }
    const container = app(factory(slow, { as: 'slow', deps: [Database] }))
    const [building] = container.override(Database, 'fake', () => [container.getAsync('slow')])
    await building
    await setImmediate()
    expect(closed).toHaveBeenCalledOnce()
    expect(await container.getAsync('slow')).toBeInstanceOf(Database)
  })

  it('never runs the async factory that it replaces, under any of its keys', async () => {
    const connect = vi.fn()
    const container = createContainer({
      injectables: [
        factory(async () => connect(), { as: 'pool' }),
        factory(Database, { as: 'db', deps: ['pool'] }),
        holder('user', 'db'),
      ],
    })
    container.override('pool', 'plain')
    container.override('db', 'fake')
    await container.start()
    expect([container.get('user').held, container.get('pool')]).toEqual(['fake', 'plain'])
    expect(connect).not.toHaveBeenCalled()
  })

  it('nests, accepts falsy values, and can be restored in any order', () => {
    const container = app()
    const held = () => container.get('repository').held
    const outer = container.override(Database, 0)
    const underOuter = container.get('repository')
    container.override(Database, undefined, () => expect(held()).toBeUndefined())
    expect(container.get('repository')).toBe(underOuter)
    const inner = container.override(Database, null)
    outer.restore()
    expect(held()).toBeNull()
    inner.restore()
    expect(held()).toBeInstanceOf(Database)
  })

  it('lasts for a callback, whether that is async or throws', async () => {
    const container = app()
    expect(
      await container.override(Database, 'fake', () => setImmediate().then(() => container.get(Database))),
    ).toBe('fake')
    expect(() => container.override(Database, 'fake', () => JSON.parse(''))).toThrow(SyntaxError)
    await expect(container.override(Database, 'fake', () => Promise.reject(new Error('no')))).rejects.toThrow(
      'no',
    )
    expect(container.get(Database)).toBeInstanceOf(Database)
  })

  it('works on a config path, seen from above, from below and in a template', () => {
    // biome-ignore lint/suspicious/noTemplateCurlyInString: a config template is a plain string
    const container = app(holder('url', config('${db.host}:${db.port}')), holder('settings', config('db')))
    const original = container.get('url')
    container.override(config('db.host'), 'fake', () => {
      expect([container.get('url').held, container.get('settings').held]).toEqual([
        'fake:1',
        { host: 'fake', port: 1 },
      ])
    })
    container.override(config('db'), { host: 'other', port: 2 }, () =>
      expect(container.get('url').held).toBe('other:2'),
    )
    expect(container.get('url')).toBe(original)
    expect(container.get('settings').held.host).toBe('real')
  })

  it('reaches the other keys of a class, but from one of those, only that key', () => {
    const container = createContainer({ injectables: [factory(Clock, { as: 'time', qualifier: 'utc' })] })
    container.override(Clock, 'fake', () => expect(container.get(all('time'))).toEqual(['fake']))
    container.override(qualified('time', 'utc'), 'fake', () => {
      expect([container.get(all('time')), container.get(Clock)]).toStrictEqual([['fake'], new Clock()])
    })
  })

  it('replaces a list or a map as a whole, in a child too, and leaves the members as they are', () => {
    const container = app(
      factory(() => 'real', { as: 'plugin', qualifier: 'a' }),
      holder('list', all('plugin')),
      holder('map', byQualifier('plugin')),
    )
    const read = (from) => [from.get('list').held, from.get('map').held, from.get(qualified('plugin', 'a'))]
    const real = read(container)
    for (const owner of [container.child(), container]) {
      const fakes = new Map([['b', 'fake']])
      owner.override(all('plugin'), [], () => expect(read(owner)).toEqual([[], real[1], 'real']))
      owner.override(byQualifier('plugin'), fakes, () =>
        expect(read(owner)).toEqual([['real'], fakes, 'real']),
      )
      expect(read(owner)[0]).toBe(real[0])
    }
  })

  it('replaces a decorated service whole', () => {
    const container = app(decorate(Database, (inner) => ({ inner })))
    container.override(Database, 'fake', () => expect(container.get('repository').held).toBe('fake'))
  })

  it.each([
    ['injected()', () => ({ held: injected(Database) }), []],
    [
      'injected() after an await',
      async () => ({ held: await setImmediate().then(() => injected('repository').held) }),
      [],
    ],
    ['the container', (container) => ({ held: container.get(Database) }), [Container]],
    [
      'a scope of its own',
      (container) => container.scope((scope) => ({ held: scope.get(Database) })),
      [Container],
    ],
    ['a Lazy', (get) => ({ held: get() }), [lazy(Database)]],
  ])('follows what a singleton took through %s while it was built', async (_, make, deps) => {
    for (const warm of [true, false]) {
      const container = app(factory(make, { as: 'sly', deps }), holder('user', 'sly'))
      const held = async () => (await container.getAsync('user')).held.held
      const original = warm && (await container.getAsync('user'))
      expect(await container.override(Database, 'fake', held)).toBe('fake')
      expect(await held()).toBeInstanceOf(Database)
      if (warm) expect(container.get('user')).toBe(original)
    }
  })

  it('takes effect in a scope that is open, which keeps its other values', async () => {
    const User = scopeToken('User')
    const container = app(holder('session', Database, { lifetime: 'scoped' }))
    await container.scope((scope) => {
      scope.set(User, 'ada')
      const session = scope.get('session')
      container.override(Database, 'fake', () =>
        expect([scope.get('session').held, scope.get(User)]).toEqual(['fake', 'ada']),
      )
      expect(scope.get('session')).toBe(session)
      container.override(User, 'bob', () => {
        scope.set(User, 'eve')
        expect(scope.get(User)).toBe('bob')
      })
    })
  })

  it.each([
    ['as a parameter', ({ Pool }) => [[Pool], (_pool) => {}]],
    ['through injected()', ({ Pool }) => [[], () => injected(Pool)]],
    ['from the container', ({ Pool }) => [[Container], (container) => container.get(Pool)]],
  ])('keeps a singleton open for a scope that took it %s, and for no other', async (_, way) => {
    const log = []
    const [Pool, pool] = resource('Pool', log, { deps: [Database] })
    const [Cache, cache] = resource('Cache', log, { deps: [Database] })
    const [deps, take] = way({ Pool })
    async function* tx(...args) {
      take(...args)
      yield await setImmediate()
      log.push('close Tx')
    }
    const container = app(pool, cache, factory(tx, { as: 'tx', lifetime: 'scoped', deps }))
    const override = container.override(Database, 'fake')
    container.get(Cache)
    container.openScope().get(Clock)
    const scope = container.openScope()
    // Its factory is still running when the override ends.
    scope.getAsync('tx')
    await override.restore()
    expect(log.splice(0)).toEqual(['open Cache', 'open Pool', 'close Cache'])
    await scope.close()
    expect(log).toEqual(['close Tx', 'close Pool'])
  })

  it('waits for a scope that is closing, so that all is closed when a request has been answered', async () => {
    const log = []
    const [Pool, pool] = resource('Pool', log, { deps: [Database] })
    const tx = factory((_) => ({ [Symbol.asyncDispose]: setImmediate }), {
      as: 'tx',
      lifetime: 'scoped',
      deps: [Pool],
    })
    const container = app(pool, tx)
    const override = container.override(Database, 'fake')
    const scope = container.openScope()
    scope.get('tx')
    scope.close()
    await override.restore()
    expect(log).toEqual(['open Pool', 'close Pool'])
  })

  it('gives up on a cleanup that never ends, and names it', async () => {
    const log = []
    const onError = vi.fn()
    const [Pool, pool] = resource('Pool', log, { deps: [Database] })
    const stuck = factory((_) => ({ [Symbol.asyncDispose]: () => new Promise(() => {}) }), {
      as: 'stuck',
      deps: [Pool],
    })
    const container = createContainer({ injectables: [Database, pool, stuck], closeTimeout: 0, onError })
    await container.override(Database, 'fake', () => container.getAsync('stuck'))
    expect(log).toEqual(['open Pool', 'close Pool'])
    expect(onError.mock.calls).toMatchObject([[{ code: 'CLOSE_TIMEOUT' }, { service: "'stuck'" }]])
  })

  it('refuses a key that the container does not have', () => {
    expect(refusal('MISSING_DEPENDENCY', () => app().override('servise', 1)).message).toContain(
      "Did you mean 'service'?",
    )
    refusal('MISSING_CONFIG', () => app().override(config('db.Host'), 1))
    refusal('INVALID_ARGUMENT', () => app().override(lazy(Database), () => {}))
  })
})

it("settles a callback's lazy thenable under the override, and inside run", async () => {
  const container = createContainer({ injectables: [instance('mode', 'real')] })
  const then = vi.fn((resolve) => resolve(container.get('mode')))
  expect(await container.override('mode', 'fake', () => ({ then }))).toBe('fake')
  expect([container.get('mode'), then.mock.calls.length]).toEqual(['real', 1])
  then.mockImplementation((resolve) => resolve(injected('mode')))
  expect(await container.run(() => ({ then }))).toBe('real')
})
