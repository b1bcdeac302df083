import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, vi } from 'vitest'
import { described, isCollected, refusal, resource } from '../fixtures/support.ts'
import {
  all,
  Container,
  config,
  createContainer,
  decorate,
  factory,
  injected,
  instance,
  optional,
  qualified,
} from '../index.ts'

const holder = (as, dep, lifetime) => factory((held) => ({ held }), { as, deps: [dep], lifetime })
const shared = holder('shared', 'db')
const family = () => {
  const parent = createContainer({
    injectables: [instance('db', 'parent'), shared, holder('session', 'db', 'scoped')],
    config: { tenant: { name: 'none', plan: 'free' } },
  })
  return {
    parent,
    child: parent.child({ injectables: [instance('db', 'child')], config: { tenant: { name: 'acme' } } }),
  }
}

describe('child', () => {
  it("gives its replacements to scoped services, while a parent's singleton stays the parent's", () => {
    const { parent, child } = family()
    expect([child.get('db'), child.openScope().get('session').held, parent.get('db')]).toEqual([
      'child',
      'child',
      'parent',
    ])
    expect(child.get('shared')).toBe(parent.get('shared'))
    expect(child.child().get('shared').held).toBe('parent')
  })

  it('builds a singleton of its own if that is listed again', () => {
    expect(
      family()
        .child.child({ injectables: [shared] })
        .get('shared').held,
    ).toBe('child')
  })

  it("merges its config over the parent's", () => {
    expect(family().child.get(config('tenant'))).toEqual({ name: 'acme', plan: 'free' })
  })

  it('replaces a member of a collection in place, and adds others at the end', () => {
    const member = (qualifier, value) => instance(qualified('plugin', qualifier), value)
    const parent = createContainer({ injectables: [member('a', 1), member('b', 2), member('c', 3)] })
    const child = parent.child({
      injectables: [member('d', 4), member('a', 5)],
      hide: [qualified('plugin', 'b')],
    })
    expect([parent.get(all('plugin')), child.get(all('plugin'))]).toEqual([
      [1, 2, 3],
      [5, 3, 4],
    ])
  })

  it('hides keys, and is validated like any container', () => {
    const { parent } = family()
    const child = parent.child({ hide: ['db', 'session'] })
    expect([child.has('db'), child.get(optional('db')), child.get('shared').held]).toEqual([
      false,
      undefined,
      'parent',
    ])
    expect(refusal('MISSING_DEPENDENCY', () => parent.child({ hide: ['db'] })).message).toContain(
      "hides 'db'",
    )
    refusal('LIFETIME_MISMATCH', () => parent.child({ injectables: [holder('captor', 'session')] }))
  })

  it("decorates a parent's service for itself alone", () => {
    const { parent } = family()
    const child = parent.child({ injectables: [decorate('shared', (inner) => ({ inner }))] })
    expect(child.get('shared').inner).toBe(parent.get('shared'))
    parent.override('shared', 'fake', () => expect(child.get('shared').inner).toBe('fake'))
  })

  it('shares an autowired class with its parent, unless only the child can build it', () => {
    const needing = (key) => described(class {}, { params: [{ key: () => key }] })
    const [Common, Special] = [needing('db'), needing('extra')]
    const parent = createContainer({ autowire: true, injectables: [instance('db', 1)] })
    const child = parent.child({ injectables: [instance('extra', 2)] })
    expect(child.get(Common)).toBe(parent.get(Common))
    expect(child.get(Special)).toBeInstanceOf(Special)
  })

  it('builds an unlisted class itself if its replacements or its config reach that class', () => {
    const holding = (param) =>
      described(
        class {
          constructor(held) {
            this.held = held
          }
        },
        { params: [param] },
      )
    const Repository = holding({ key: () => 'db' })
    const [Service, Named, Free] = [{ key: () => Repository }, { config: 'name' }, { config: 'plan' }].map(
      holding,
    )
    const parent = createContainer({
      autowire: true,
      injectables: [instance('db', 'parent')],
      config: { name: 'none', plan: 'free' },
    })
    const child = parent.child({
      injectables: [instance('db', 'child'), holder('own', Free)],
      config: { name: 'acme' },
    })
    expect([parent.get(Service).held.held, child.get(Service).held.held, child.get(Named).held]).toEqual([
      'parent',
      'child',
      'acme',
    ])
    const own = child.get('own')
    child.override('db', 'fake').restore()
    expect(child.get('own')).toBe(own)
    expect(own.held).toBe(parent.get(Free))
  })

  it("keeps the parent's decorators around a replacement, and leads a class's other keys to it", () => {
    class Email {}
    const parent = createContainer({
      injectables: [factory(Email, { as: 'notifier' }), decorate(Email, (inner) => ({ inner }))],
    })
    const child = parent.child({ injectables: [instance(Email, 'fake')] })
    expect([child.get(Email), child.get('notifier')]).toEqual([{ inner: 'fake' }, { inner: 'fake' }])
    expect(parent.child().get('notifier').inner).toBeInstanceOf(Email)
  })

  it("never lets a class that is listed under another key, or a subclass, push out the parent's", () => {
    class Base {}
    const [One, Two, Three] = [1, 2, 3].map(() => class extends Base {})
    const parent = createContainer({ autowire: true, injectables: [One, Two] })
    const child = parent.child({ injectables: [factory(One, { as: 'spare' })] })
    expect(child.get(One)).toBe(parent.get(One))
    const [one] = parent.get(all(Base))
    const changed = parent.child({ injectables: [Three, instance(Two, 'fake')] })
    expect(changed.get(all(Base))).toStrictEqual([one, 'fake', new Three()])
  })

  it('merges its config over process.env, and over an override of its parent', () => {
    const parent = createContainer({ config: { env: process.env, db: { url: 'real' } } })
    const child = parent.child({ config: { env: { EXTRA: '1' }, db: { schema: 'acme' } } })
    expect(child.get(config('env.PATH'))).toBe(process.env.PATH)
    expect(
      createContainer({ config: process.env })
        .child({ config: { a: 1 } })
        .get(config('PATH')),
    ).toBe(process.env.PATH)
    using _ = parent.override(config('db'), { url: 'fake', schema: 'none' })
    expect(child.child().get(config('db'))).toEqual({ url: 'fake', schema: 'acme' })
  })

  it("takes `lazy`, or else its parent's", async () => {
    const log = []
    const options = (name, lazy) => ({ lazy, injectables: [resource(name, log)[1]] })
    await createContainer().child(options('Lazy', true)).start()
    await createContainer({ lazy: true }).child(options('Inherited')).start()
    await createContainer({ lazy: true }).child(options('Eager', false)).start()
    expect(log).toEqual(['open Eager'])
  })

  it('closes only what it built, and is closed before its parent', async () => {
    const log = []
    const [Pool, pool] = resource('Pool', log)
    const parent = createContainer({ injectables: [pool] })
    const tenant = (name) => parent.child({ injectables: [resource(name, log, { deps: [Pool] })[1]] })
    const first = new WeakRef(tenant('First'))
    await first.deref().start()
    await tenant('Second').start()
    await first.deref().close()
    expect([await isCollected(first), log.slice(3)]).toEqual([true, ['close First']])
    await parent.close()
    expect(log.slice(4)).toEqual(['close Second', 'close Pool'])
    refusal('CONTAINER_CLOSED', () => parent.child())
  })

  it("keeps its overrides to itself, even where they reach a parent's singleton", () => {
    const { parent } = family()
    const [one, two] = [parent.child(), parent.child()]
    const original = parent.get('shared')
    two.override('db', 'two')
    one.override('db', 'one', () => {
      expect([one, two, parent].map((each) => each.get('shared').held)).toEqual(['one', 'two', 'parent'])
    })
    expect(one.get('shared')).toBe(original)
  })

  it("follows a parent's override, except for what it replaced", () => {
    const { parent, child } = family()
    const plain = parent.child({ injectables: [holder('own', 'shared')] })
    const own = plain.get('own')
    {
      using _ = parent.override('db', 'fake')
      using __ = parent.override(config('tenant.name'), 'fake')
      expect([plain.get('own').held.held, child.get('db')]).toEqual(['fake', 'child'])
      expect([plain, child].map((each) => each.get(config('tenant.name')))).toEqual(['fake', 'acme'])
    }
    expect(plain.get('own')).toBe(own)
  })
})

describe.each([
  ['injected()', () => injected('mailer')],
  ['injected() after an await', () => setImmediate().then(() => injected('mailer'))],
  ['another singleton that does', () => injected('inner').held],
  ['the container', () => setImmediate().then(() => injected(Container).getAsync('mailer'))],
  ['a scope of its own', () => injected(Container).scope((scope) => scope.get('mailer'))],
])("a parent's singleton that takes a key through %s", (_, take) => {
  function setUp() {
    const log = []
    const real = vi.fn(() => 'real')
    async function* signup() {
      const held = await take()
      log.push(`open ${held}`)
      yield { held }
      log.push(`close ${held}`)
    }
    const parent = createContainer({
      injectables: [
        factory(() => real(), { as: 'mailer' }),
        factory(() => ({ held: injected('mailer') }), { as: 'inner' }),
        factory(signup, { as: 'signup' }),
        holder('above', 'signup'),
        holder('session', 'above', 'scoped'),
        instance('unrelated', 0),
      ],
    })
    const childWith = (key, fake) => {
      const child = parent.child()
      child.override(key, fake)
      return child
    }
    const mailerOf = (container) =>
      container.scope(async (scope) => (await scope.getAsync('session')).held.held.held)
    return { log, real, parent, childWith, mailerOf }
  }

  it("is built once with a child's override, which the child closes, and the real one never runs", async () => {
    const { log, real, childWith, mailerOf } = setUp()
    const child = childWith('mailer', 'fake')
    expect(await Promise.all([mailerOf(child), mailerOf(child), mailerOf(child.child())])).toEqual([
      'fake',
      'fake',
      'fake',
    ])
    await child.override('unrelated', 1).restore()
    expect(await mailerOf(child)).toBe('fake')
    await child.close()
    expect([log, real.mock.calls]).toEqual([['open fake', 'close fake'], []])
  })

  it.each([0, 1, 2, 3])(
    'gives each their own when parent and children race for it (%i first)',
    async (first) => {
      const { log, parent, childWith, mailerOf } = setUp()
      const racers = [
        [parent, 'real'],
        [childWith('mailer', 'a'), 'a'],
        [childWith('mailer', 'b'), 'b'],
        [childWith('unrelated', 1), 'real'],
      ]
      racers.push(...racers.splice(0, first))
      expect(await Promise.all(racers.map(([each]) => mailerOf(each)))).toEqual(
        racers.map(([, expected]) => expected),
      )
      await parent.close()
      expect(log.sort()).toEqual(['close a', 'close b', 'close real', 'open a', 'open b', 'open real'])
    },
  )

  it("stays the parent's if the child's overrides don't reach it", async () => {
    const { log, parent, childWith } = setUp()
    const child = childWith('unrelated', 1)
    await child.start()
    const signup = child.get('signup')
    await child.close()
    expect(parent.get('signup')).toBe(signup)
    expect(log).toEqual(['open real'])
  })

  it('is reached though the parent built it after the child had linked to it', async () => {
    const { parent, childWith, mailerOf } = setUp()
    const child = childWith('mailer', 'fake')
    child.pick({ session: 'session' })
    await parent.start()
    expect(await mailerOf(child)).toBe('fake')
  })
})
