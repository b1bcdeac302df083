import { describe, expect, it, vi } from 'vitest'
import { described, refusal } from '../fixtures/support.ts'
import { declare, key, listOf, mapOf, maybe, returning, typedClass, warnings } from '../fixtures/typed.ts'
import {
  all,
  createContainer,
  decorate,
  describeGraph,
  factory,
  handlers,
  instance,
  keyOf,
  lazy,
  named,
  qualified,
  scopeToken,
  token,
} from '../index.ts'

const Mailer = declare('Mailer')()
const Signup = typedClass('Signup', { sender: Mailer })
const Smtp = typedClass('Smtp', {}, { implements: [Mailer] })
const Ses = typedClass('Ses', {}, { implements: [Mailer] })
const make = (...injectables) => createContainer({ injectables })
const messageOf = (code, ...injectables) => refusal(code, () => make(...injectables)).message

describe('the key of a type', () => {
  it('is one value for one declaration, also in another copy of core, and another for a namesake', async () => {
    expect(key(Mailer)).toBe(key(declare('Mailer')()))
    expect(key(Mailer)).not.toBe(key(declare('Mailer', { file: 'other.ts' })()))
    vi.resetModules()
    const copy = await import('../index.ts')
    expect(copy.keyOf).not.toBe(keyOf)
    expect(copy.keyOf(Mailer)).toBe(key(Mailer))
  })

  it('is the class or token, where the type has one', () => {
    const Clock = token('Clock')
    expect(key(declare('Clock', { value: Clock })())).toBe(Clock)
    expect(key(declare('Smtp', { value: Smtp })())).toBe(Smtp)
  })

  it('finds a class that the asking file could not import, and the other way round', () => {
    const NeedsSmtp = typedClass('NeedsSmtp', { smtp: declare('Smtp')() })
    expect(make(Smtp, NeedsSmtp).get(NeedsSmtp).smtp).toBeInstanceOf(Smtp)
    expect(make(returning(declare('Ses')(), 'made')).get(Ses)).toBe('made')
  })

  it('gives way to a provider of the alias that it was written as', () => {
    const Made = declare('ReturnType<typeof makeMailer>')()
    const User = typedClass('User', { sender: { ...Mailer, alias: Made.ref } })
    expect(make(User, returning(Mailer, 'type')).get(User).sender).toBe('type')
    expect(make(User, returning(Mailer, 'type'), returning(Made, 'alias')).get(User).sender).toBe('alias')
  })

  it('needs the transform', () => {
    expect(refusal('TRANSFORM_MISSING', () => keyOf()).message).toMatch(/^The transform did not run/)
  })

  it('works with qualifiers, collections and Lazy', () => {
    const Alerts = typedClass('Alerts', {
      one: { ...Mailer, qualifier: 'b' },
      list: listOf(Mailer),
      map: mapOf(Mailer),
      later: { ...Mailer, qualifier: 'a', lazy: true },
    })
    const container = make(
      Alerts,
      returning(Mailer, 1, { qualifier: 'a' }),
      instance(qualified(key(Mailer), 'b'), 2),
    )
    const { one, list, map, later } = container.get(Alerts)
    expect([one, list, Object.fromEntries(map), later()]).toEqual([2, [1, 2], { a: 1, b: 2 }, 1])
    expect(container.get(key(listOf(Mailer)))).toEqual([1, 2])
    expect(container.get(lazy(key({ ...Mailer, qualifier: 'b' })))()).toBe(2)
  })

  it('works with decorate, overrides, children and handlers', () => {
    class Routes extends Signup {
      show() {
        return this.sender
      }
    }
    const loud = decorate(key(Mailer), (inner) => inner.toUpperCase())
    const container = make(Signup, returning(Mailer, 'real'), loud)
    const { show } = handlers(Routes)
    expect(container.run(show)).toBe('REAL')
    expect(container.override(key(Mailer), 'fake', () => container.get(Signup).sender)).toBe('fake')
    expect(container.child({ injectables: [instance(key(Mailer), 'own')] }).get(key(Mailer))).toBe('OWN')
    expect(container.child({ hide: [key(Mailer)] }).has(key(Mailer))).toBe(false)
  })

  it('works with scope.set', async () => {
    const container = make(returning(Mailer, 'built', { lifetime: 'scoped' }))
    await container.scope((scope) => {
      scope.set(key(Mailer), 'given')
      expect(scope.get(key(Mailer))).toBe('given')
    })
  })

  it('points to scopeToken when scope.set is given a type that is not listed', () => {
    const { message } = refusal('MISSING_DEPENDENCY', () => make().openScope().set(key(Mailer), 'given'))
    expect(message).toContain('scopeToken(keyOf<Mailer>())')
  })

  it('is given to each scope, with no factory, once scopeToken lists it', async () => {
    const Guest = typedClass('Guest', { sender: maybe(Mailer) })
    const scoped = [Signup, Guest].map((each) => factory(each, { lifetime: 'scoped' }))
    const container = make(scopeToken(key(Mailer)), scoped)
    await container.scope((scope) => {
      scope.set(key(Mailer), 'given')
      expect([scope.get(Signup).sender, scope.get(Guest).sender]).toEqual(['given', 'given'])
    })
    await container.scope((scope) => {
      expect([scope.has(key(Mailer)), scope.get(Guest).sender]).toEqual([false, undefined])
      refusal('NOT_SUPPLIED', () => scope.get(Signup))
    })
    messageOf('LIFETIME_MISMATCH', scopeToken(key(Mailer)), Signup)
  })

  it('shares a container with format 1, which goes on matching an interface by name', () => {
    const Old = described(
      class {
        constructor(mailer, smtp) {
          Object.assign(this, { mailer, smtp })
        }
      },
      { params: [{ name: 'mailer', type: 'Mailer', key: () => undefined }, { key: () => Smtp }] },
    )
    const container = make(Old, Signup, Smtp, named({ mailer: returning(Mailer, 'new') }))
    expect(container.get(Old)).toMatchObject({ mailer: 'new', smtp: container.get(Smtp) })
    expect(container.get(Signup).sender).toBe('new')
  })
})

describe('implements', () => {
  it('lets the one class that implements a type stand in, also by inheritance', () => {
    class Pooled extends Smtp {}
    const container = make(Signup, Pooled)
    expect(container.get(Signup).sender).toBe(container.get(Pooled))
  })

  it('does so for an abstract class, but not for a token', () => {
    class Abstract {}
    const [AbstractType, TokenType] = [Abstract, token('Sender')].map((value) =>
      declare(value.name, { value })(),
    )
    const Both = typedClass('Both', {}, { implements: [AbstractType, TokenType] })
    expect(make(Both).get(key(AbstractType))).toBeInstanceOf(Both)
    expect(messageOf('MISSING_DEPENDENCY', Both, typedClass('User', { sender: TokenType }))).toContain(
      'Both implements it: give that provider `as: Sender`.',
    )
  })

  it('fills a list with several, and names them all when one is wanted', () => {
    expect(make(Smtp, Ses).get(all(key(Mailer)))).toEqual([expect.any(Smtp), expect.any(Ses)])
    expect(messageOf('AMBIGUOUS_DEPENDENCY', Signup, Smtp, Ses)).toMatchInlineSnapshot(`
      "Signup (parameter sender) needs Mailer, but Smtp and Ses each fit.
        Path: Signup → Mailer
        Fix: Give the one that you mean \`as: keyOf<Mailer>()\`, or take them all as Mailer[]."
    `)
  })

  it('gives way to a provider of the type itself', () => {
    warnings()
    const container = make(Signup, Smtp, factory(Ses, { as: key(Mailer) }))
    expect(container.get(Signup).sender).toBeInstanceOf(Ses)
    expect(container.get(all(key(Mailer)))).toHaveLength(1)
  })

  it('leaves an optional parameter absent when several fit, and warns', () => {
    const seen = warnings()
    const Quiet = typedClass('Quiet', { sender: maybe(Mailer) })
    expect(make(Quiet, Smtp, Ses).get(Quiet).sender).toBeUndefined()
    expect(seen).toEqual([expect.stringMatching(/^AMBIGUOUS_DEPENDENCY: Quiet .* Smtp and Ses each fit/)])
  })

  it('keeps the qualifier of the class', () => {
    const container = make(factory(Smtp, { qualifier: 'smtp' }), factory(Ses, { qualifier: 'ses' }))
    expect(container.get(qualified(key(Mailer), 'ses'))).toBeInstanceOf(Ses)
    expect([...container.get(key(mapOf(Mailer))).keys()]).toEqual(['smtp', 'ses'])
  })

  it('never hands a class to itself: alone, in a list, through Lazy or from create', () => {
    const takes = { inner: Mailer, every: listOf(Mailer), later: { ...Mailer, lazy: true } }
    const Retrying = typedClass('Retrying', takes, { implements: [Mailer] })
    const container = make(Retrying, Smtp)
    const { inner, every, later } = container.get(Retrying)
    expect([inner, ...every, later(), container.create(Retrying).inner]).toEqual(
      Array(4).fill(expect.any(Smtp)),
    )
    const chosen = make(factory(Retrying, { as: key(Mailer) }), Smtp, Signup).get(Signup).sender
    expect([chosen, chosen.inner, ...chosen.every]).toEqual(
      [Retrying, Smtp, Smtp].map((type) => expect.any(type)),
    )
    expect(messageOf('MISSING_DEPENDENCY', Retrying)).toContain('Retrying cannot be handed itself')
  })

  it('passes an override of the class on, and keeps an override of the type to the type', () => {
    const container = make(Signup, Smtp)
    expect(container.override(Smtp, 'fake', () => container.get(Signup).sender)).toBe('fake')
    container.override(key(Mailer), 'fake')
    expect([container.get(Signup).sender, container.get(Smtp)]).toEqual(['fake', expect.any(Smtp)])
  })

  it.each([
    ['the class', Smtp],
    ['the type', key(Mailer)],
  ])("lets a child's override of %s reach the parent's singleton", (_, overridden) => {
    const parent = make(Signup, Smtp)
    const child = parent.child()
    child.override(overridden, 'fake')
    expect([child.get(Signup).sender, parent.get(Signup).sender]).toEqual(['fake', expect.any(Smtp)])
  })

  it("prefers a child's class, and follows what the child replaces, lists again or hides", () => {
    const parent = make(Smtp)
    const inChild = (options) => parent.child(options).get(all(key(Mailer)))
    expect(parent.child({ injectables: [Ses] }).get(key(Mailer))).toBeInstanceOf(Ses)
    expect(inChild({ injectables: [Ses] })).toHaveLength(2)
    expect(inChild({ injectables: [instance(Smtp, 'own')] })).toEqual(['own'])
    expect(inChild({ injectables: [Smtp] })).toHaveLength(1)
    expect(inChild({ hide: [Smtp] })).toEqual([])
  })

  it('is decorated under the type alone', () => {
    const container = make(
      Signup,
      named({ sender: Smtp }),
      decorate(key(Mailer), (inner) => [inner]),
    )
    expect(container.get(Signup).sender).toEqual([container.get(Smtp)])
  })
})

describe('names', () => {
  class Store {}
  const StoreType = declare('Store', { value: Store })()
  const Reports = typedClass('Reports', { replica: StoreType, primary: { ...StoreType, lazy: true } })

  it('fill a parameter whose type has no provider', () => {
    const { replica, primary } = make(Reports, instance('replica', 1), instance('primary', 2)).get(Reports)
    expect([replica, primary()]).toEqual([1, 2])
  })

  it('settle a tie, for each Lazy too', () => {
    const Both = typedClass('Both', { a: { ...StoreType, lazy: true }, b: { ...StoreType, lazy: true } })
    const container = make(Both, named({ a: returning(StoreType, 'A'), b: returning(StoreType, 'B') }))
    expect([container.get(Both).a(), container.get(Both).b()]).toEqual(['A', 'B'])
  })

  it('settle a tie among many, also for one of those', () => {
    const Chained = typedClass('Chained', { b: Mailer }, { implements: [Mailer] })
    expect(make(named({ a: Smtp, b: Ses, c: Chained })).get(Chained).b).toBeInstanceOf(Ses)
  })

  it('are listed when none of them settles it', () => {
    const stores = named({ first: factory(Store), second: factory(Store) })
    expect(messageOf('AMBIGUOUS_DEPENDENCY', Reports, stores)).toMatch(
      /Store \('first'\) and Store \('second'\) each fit.*Give the parameter the name of the one/s,
    )
  })

  it("give way to the type's own provider", () => {
    expect(make(Signup, returning(Mailer, 'typed'), instance('sender', 'named')).get(Signup).sender).toBe(
      'typed',
    )
  })

  it('keep filling an interface that they filled before it was a key', () => {
    const container = make(
      Signup,
      Smtp,
      named({ other: returning(Mailer, 'other'), sender: factory(() => 'named') }),
    )
    expect(container.get(Signup).sender).toBe('named')
    expect(container.override('sender', 'fake', () => container.get(Signup).sender)).toBe('fake')
    expect(container.override(key(Mailer), 'fake', () => container.get(Signup).sender)).toBe('fake')
    const Hub = typedClass('Hub', { mailers: listOf(Mailer) })
    expect(make(Hub, Smtp, instance('mailers', [1])).get(Hub).mailers).toEqual([1])
  })

  it('warn where they put a provider of another type before one of the right type', () => {
    const seen = warnings()
    const Other = typedClass('Other')
    make(Signup, Smtp, named({ sender: Ses }))
    make(Signup, named({ sender: Other }))
    expect(seen).toEqual([])
    expect(make(Signup, Smtp, named({ sender: Other })).get(Signup).sender).toBeInstanceOf(Other)
    expect(seen).toEqual([
      expect.stringMatching(/needs Mailer, and gets Other because that is named 'sender', though Smtp/),
    ])
  })

  it('fill an optional parameter of a class, except in format 1', () => {
    const filled = (type) => {
      const Taker = typedClass('Taker', { store: maybe(type) })
      return make(Taker, instance('store', 1)).get(Taker).store
    }
    expect([filled(StoreType), filled({ key: () => Store })]).toEqual([1, undefined])
  })

  it('play no part in the explicit form', () => {
    refusal('MISSING_DEPENDENCY', () => make(instance('store', 1)).pick({ store: Store }))
  })
})

describe('a type that cannot be followed', () => {
  const Ambient = { type: 'Env', unfollowed: 'is a global type' }

  it('is matched by name, and explained when nothing has the name', () => {
    const Worker = typedClass('Worker', { env: Ambient })
    expect(make(Worker, instance('env', 1)).get(Worker).env).toBe(1)
    expect(messageOf('MISSING_DEPENDENCY', Worker)).toMatch(
      /needs Env, which is a global type.*named\(\{ env: … \}\)/s,
    )
  })

  it('is never an empty list, and is absent only with a warning', () => {
    const seen = warnings()
    messageOf('MISSING_DEPENDENCY', typedClass('Many', { envs: listOf(Ambient) }))
    const Worker = typedClass('Worker', { env: maybe(Ambient), mailer: maybe(Mailer) })
    make(Worker, instance('env', 1))
    make(factory(Worker, { args: { env: undefined } }))
    expect(seen).toEqual([])
    make(Worker).child().create(Worker)
    expect(seen).toEqual([
      expect.stringMatching(/^UNFOLLOWED_TYPE: Worker \(parameter env\).*Env, is a global type/),
    ])
  })
})

describe('messages and graphs', () => {
  const Other = declare('Mailer', { file: 'legacy/mail.ts' })()

  it('tell a scoped service that its missing type may need a scope token', () => {
    expect(messageOf('MISSING_DEPENDENCY', factory(Signup, { lifetime: 'scoped' }))).toContain(
      'If it comes from scope.set, list scopeToken(keyOf<Mailer>()).',
    )
  })

  it('give the one fix for a type with no provider', () => {
    expect(messageOf('MISSING_DEPENDENCY', Signup)).toMatchInlineSnapshot(`
      "Signup (parameter sender) needs Mailer, which has no provider.
        Path: Signup → Mailer
        Fix: List a factory that returns Mailer, or a class that implements it."
    `)
    expect(messageOf('MISSING_DEPENDENCY', typedClass('Db', { url: { type: 'string' } }))).toContain(
      "Fix: For a setting, write Config<'url', string>.",
    )
  })

  it.each([
    ['an object that is not destructured', declare('SignupDeps')(), 'Destructure the parameter'],
    ['a service that is', { ...Mailer, fields: [{ name: 'send' }] }, 'List a factory that returns Mailer'],
  ])('give the one fix for %s', (_, type, fix) => {
    expect(messageOf('MISSING_DEPENDENCY', typedClass('Taker', { taken: type }))).toContain(`Fix: ${fix}`)
  })

  it('point from a utility type to the provided type inside it', () => {
    const Taker = typedClass('Taker', {
      taken: { type: "Pick<Mailer, 'send'>", unfollowed: 'is a global type' },
    })
    expect(messageOf('MISSING_DEPENDENCY', Taker, Smtp)).toContain('Fix: Ask for Mailer itself.')
  })

  it('tell two types of one name apart by their files', () => {
    expect(messageOf('MISSING_DEPENDENCY', Signup, returning(Other, 1))).toContain(
      'This is Mailer (types.ts), and the provider is for Mailer (legacy/mail.ts).',
    )
    const { services } = describeGraph(make(returning(Mailer, 1), returning(Other, 2)))
    expect(services.map(({ name }) => name)).toEqual(['Mailer (types.ts)', 'Mailer (legacy/mail.ts)'])
  })

  it('show the types that a class stands in for', () => {
    const keysOf = (...injectables) => describeGraph(make(...injectables)).services[0].keys
    expect(keysOf(Smtp)).toMatchObject([{ key: Smtp }, { key: key(Mailer), name: 'Mailer', implied: true }])
    expect(keysOf(Smtp, returning(Mailer, 1))).toMatchObject([{ key: Smtp }])
  })
})
