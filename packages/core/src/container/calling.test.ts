import { describe, expect, it, vi } from 'vitest'
import { described, refusal, resource } from '../fixtures/support.ts'
import {
  config,
  createContainer,
  describeGraph,
  factory,
  inject,
  injected,
  instance,
  lazy,
  optional,
} from '../index.ts'

class Clock {}

describe('container.inject', () => {
  it('validates at once, and runs each call in a scope of its own', async () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped' })
    const container = createContainer({ injectables: [tx] })
    refusal('MISSING_DEPENDENCY', () => container.inject([Clock], (_clock) => {}))
    const job = container.inject([Tx], (json, { name }) => name + JSON.parse(json))
    expect([job.length, await job('1', 'extra')]).toEqual([1, 'Tx1'])
    await expect(container.inject(inject([Tx], (_tx) => Promise.reject(new Error('no'))))()).rejects.toThrow(
      'no',
    )
    expect(log).toEqual(['open Tx', 'close Tx', 'open Tx', 'abort Tx: no'])
  })

  describe.each([
    function* sync(tx) {
      const answer = yield tx.name
      yield [answer, injected('same')]
      return 'end'
    },
    async function* async(tx) {
      const answer = yield await tx.name
      yield [answer, injected('same')]
      return 'end'
    },
  ])('with a generator (%#)', (generator) => {
    const setUp = () => {
      const log = []
      const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped', deps: ['slow'] })
      const container = createContainer({
        injectables: [
          tx,
          factory(async () => 1, { as: 'slow', lifetime: 'scoped' }),
          factory(({ name }) => name, { as: 'same', lifetime: 'scoped', deps: [Tx] }),
        ],
      })
      return { log, steps: container.inject([Tx], generator)() }
    }

    it('has one scope, which is ambient, from the first step to the last', async () => {
      const { log, steps } = setUp()
      expect(log).toEqual([])
      expect([(await steps.next()).value, (await steps.next(42)).value]).toEqual(['Tx', [42, 'Tx']])
      expect(log).toEqual(['open Tx'])
      expect([await steps.next(), log]).toEqual([{ done: true, value: 'end' }, ['open Tx', 'close Tx']])
    })

    it('closes it when the caller stops early, and as a failure after a throw', async () => {
      const [stopped, failed] = [setUp(), setUp()]
      for await (const _ of stopped.steps) break
      await failed.steps.next()
      await expect(failed.steps.throw(new Error('no'))).rejects.toThrow('no')
      expect([stopped.log[1], failed.log[1]]).toEqual(['close Tx', 'abort Tx: no'])
    })
  })

  it('says when the transform was left out', () => {
    refusal('TRANSFORM_MISSING', () => createContainer().inject((_users) => {}))
  })
})

describe('call and create', () => {
  const params = [
    { name: 'clock', key: () => Clock },
    { name: 'title', type: 'string' },
  ]
  const container = createContainer({
    injectables: [
      Clock,
      factory(async () => 'late', { as: 'slow', lifetime: 'transient' }),
      factory(() => ({}), { as: 'session', lifetime: 'scoped' }),
    ],
  })

  it('injects what the named arguments leave open', () => {
    const fn = described((...args) => args, { params })
    expect(container.call(fn, { title: 'x' })).toStrictEqual([new Clock(), 'x'])
    expect(container.call(fn, { title: undefined, clock: 0 })).toEqual([0, undefined])
    expect(
      container.call(
        inject([Clock, 'title'], (_clock, title) => title),
        { title: 'y' },
      ),
    ).toBe('y')
    refusal('MISSING_DEPENDENCY', () => container.call(fn))
    expect(refusal('INVALID_PROVIDER', () => container.call(fn, { title: 1, clok: 1 })).message).toContain(
      'Did you mean clock?',
    )
  })

  it('makes a new instance each time, from a class or a provider', () => {
    class Report {
      constructor(clock, title) {
        Object.assign(this, { clock, title })
      }
    }
    const explicit = container.create(factory(Report, { deps: [Clock, 'title'] }), { title: 'a' })
    const inferred = container.create(described(Report, { params }), { title: 'b' })
    expect([explicit.title, inferred.title, inferred.clock]).toEqual(['a', 'b', container.get(Clock)])
    expect(container.create(Clock)).not.toBe(container.get(Clock))
  })

  it("takes a listed class's deps and args from its provider", () => {
    class Client {
      constructor(...args) {
        this.args = args
      }
    }
    const listed = factory(Client, { deps: ['host', 'retries'], args: { host: 'a', retries: 3 } })
    expect(createContainer({ injectables: [listed] }).create(Client, { retries: 0 }).args).toEqual(['a', 0])
  })

  it('refuses a generator that nothing would close', () => {
    refusal('INVALID_ARGUMENT', () => container.create(resource('Tx', [])[1]))
  })

  it('uses the current scope, and awaits dependencies only for an async function', async () => {
    const session = inject(['session'], (value) => value)
    await container.scope((scope) => expect(container.call(session)).toBe(scope.get('session')))
    refusal('SCOPE_REQUIRED', () => container.call(session))
    expect(await container.call(inject(['slow'], async (slow) => slow))).toBe('late')
    refusal('ASYNC_DEPENDENCY', () => container.call(inject(['slow'], (slow) => slow)))
  })
})

describe('pick', () => {
  it('validates at once, resolves on first use, and follows scopes and overrides', async () => {
    const build = vi.fn(() => ({}))
    const container = createContainer({
      injectables: [
        Clock,
        ...['transient', 'scoped'].map((lifetime) => factory(() => build(), { as: lifetime, lifetime })),
      ],
    })
    refusal('MISSING_DEPENDENCY', () => container.pick({ nope: 'nope' }))
    const picked = container.pick({
      clock: Clock,
      id: 'transient',
      session: 'scoped',
      none: optional('nope'),
    })
    expect(build).not.toHaveBeenCalled()
    expect(picked.id).toBe(picked.id)
    expect([picked.clock, picked.none]).toStrictEqual([new Clock(), undefined])
    await container.scope((scope) => expect(picked.session).toBe(scope.get('scoped')))
    container.override(Clock, 'fake', () => expect(picked.clock).toBe('fake'))
  })
})

describe('describeGraph', () => {
  it('gives services, edges and entries, and no config value, without building anything', () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped', close: 'before-response', deps: ['pool'] })
    const pool = factory(async () => log.push('pool'), { as: 'pool', deps: [config('url'), lazy(Tx)] })
    const container = createContainer({
      injectables: [tx, pool, instance(Clock, {})],
      config: { url: 'secret' },
    })
    container.inject([Tx], function job(_tx) {})
    const graph = describeGraph(container)
    expect(graph).toMatchObject({
      services: [
        {
          name: "'pool'",
          kind: 'factory',
          async: true,
          resource: false,
          config: ['url'],
          dependencies: [{ service: 1, lazy: true }],
        },
        {
          name: 'Tx',
          lifetime: 'scoped',
          resource: true,
          closesBeforeResponse: true,
          dependencies: [{ service: 0, parameter: 'pool' }],
        },
        { name: 'Clock', kind: 'instance', keys: [{ key: Clock }] },
      ],
      entries: [{ name: 'job', dependencies: [{ service: 1 }] }],
    })
    expect([JSON.stringify(graph).includes('secret'), log]).toEqual([false, []])
  })
})
