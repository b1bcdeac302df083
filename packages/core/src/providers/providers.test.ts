import { EventEmitter } from 'node:events'
import { describe, expect, it, vi } from 'vitest'
import { described, refusal, resource } from '../fixtures/support.ts'
import {
  all,
  byQualifier,
  Container,
  createContainer,
  decorate,
  discover,
  factory,
  injectable,
  instance,
  named,
  optional,
  qualified,
  Scope,
  scopeToken,
  token,
} from '../index.ts'

class Database {}
class Users {
  constructor(db) {
    this.db = db
  }
}
const users = factory(Users, { deps: [Database] })
const Notifier = token('Notifier')
class Email {}
class Sms {}

describe('kinds of provider', () => {
  const Value = token('Value')

  it.each([
    ['a function', () => 1],
    ['an async function', async () => 1],
    ['a plain function that returns a promise', () => Promise.resolve(1)],
    [
      'a generator',
      function* () {
        yield 1
      },
    ],
    [
      'an async generator',
      async function* () {
        yield 1
      },
    ],
  ])('builds %s', async (_, make) => {
    const container = createContainer({ injectables: [factory(make, { as: Value })] })
    expect(await container.getAsync(Value)).toBe(1)
    expect(container.get(Value)).toBe(1)
  })

  it('builds a constructor function in the old style', () => {
    function Pool() {
      this.size = 2
    }
    Pool.prototype.take = () => {}
    expect(createContainer({ injectables: [factory(Pool)] }).get(Pool).size).toBe(2)
  })

  it.each([0, 1, 2, 3, 4, 5, 9])('passes %i arguments in order', (count) => {
    class Takes {
      constructor(...args) {
        this.args = args
      }
    }
    const deps = Array.from({ length: count }, (_, index) => `value${index}`)
    const injectables = [
      deps.map((key) => instance(key, key)),
      factory(Takes, { deps, lifetime: 'transient' }),
    ]
    expect(createContainer({ injectables }).get(Takes).args).toEqual(deps)
  })

  it('leaves the argument of factory untouched', () => {
    const frozen = Object.freeze(class Frozen {})
    expect(createContainer({ injectables: [factory(frozen)] }).get(frozen)).toBeInstanceOf(frozen)
    expect(Object.getOwnPropertySymbols(Users)).toEqual([])
  })

  it('injects a thenable as it is, beside a dependency that is awaited', async () => {
    // biome-ignore lint/suspicious/noThenProperty: that is the case under test
    const thenable = { then: vi.fn() }
    const container = createContainer({
      injectables: [
        factory(async () => 1, { as: 'slow' }),
        factory(() => thenable, { as: 'thenable', deps: ['slow'] }),
        factory((value) => [value], { as: 'user', deps: ['thenable'] }),
      ],
    })
    expect((await container.getAsync('user'))[0] === thenable).toBe(true)
    expect(thenable.then).not.toHaveBeenCalled()
  })

  it('takes a client that has every method for a value, not a promise or a generator', () => {
    const client = new Proxy({}, { get: (_, name) => (typeof name === 'string' ? () => name : undefined) })
    expect(
      createContainer({ injectables: [factory(() => client, { as: Value })] })
        .get(Value)
        .ping(),
    ).toBe('ping')
  })

  it('inherits the dependencies of a parent class, but asks nothing of EventEmitter or Error', () => {
    class Base {
      constructor(db) {
        this.db = db
      }
    }
    injectable({ deps: [Database] })(Base)
    class Derived extends Base {}
    class Bus extends EventEmitter {}
    class Oops extends Error {}
    const container = createContainer({ injectables: [Database, Derived, Bus, Oops] })
    expect(container.get(Derived).db).toBe(container.get(Database))
    expect(container.get(Bus)).toBeInstanceOf(EventEmitter)
  })

  it('refuses a subclass whose parent takes parameters that nothing describes', () => {
    class Derived extends Users {}
    refusal('TRANSFORM_MISSING', () => createContainer({ injectables: [Derived] }))
  })

  it('makes the container and the scope injectable', async () => {
    const job = factory((...args) => args, { as: 'job', deps: [Container, Scope], lifetime: 'scoped' })
    const container = createContainer({ injectables: [job] })
    await container.scope((scope) => {
      expect(scope.get('job')[0]).toBe(container)
      expect(scope.get('job')[1]).toBe(scope)
    })
  })
})

describe('injectables', () => {
  it('takes nested arrays, modules and records of modules, and skips their other exports', () => {
    class Marked {}
    injectable(Marked)
    const module = { users, Marked, Email, limit: 3, helper() {}, nothing: undefined }
    const container = createContainer({
      injectables: [[[Database]], { './services.ts': module }, users, module],
    })
    expect(container.get(Users).db).toBeInstanceOf(Database)
    expect([container.has(Marked), container.has(Email)]).toEqual([true, false])
  })

  it('takes what an eager import.meta.glob gives, and explains a lazy one', () => {
    const eager = import.meta.glob('../fixtures/services/*.ts', { eager: true })
    expect(createContainer({ injectables: eager }).get('greeting')).toBe('hello')
    const lazy = import.meta.glob('../fixtures/services/*.ts')
    expect(refusal('INVALID_PROVIDER', () => createContainer({ injectables: [lazy] })).message).toContain(
      'eager: true',
    )
  })

  it('registers one sub-graph twice from a bundle', () => {
    const bundle = (qualifier) => [
      factory(Database, { qualifier }),
      factory(Users, { qualifier, deps: [qualified(Database, qualifier)] }),
    ]
    const container = createContainer({ injectables: [bundle('primary'), bundle('analytics')] })
    expect(container.get(qualified(Users, 'analytics')).db).toBe(
      container.get(qualified(Database, 'analytics')),
    )
    expect(container.get(qualified(Users, 'primary')).db).not.toBe(
      container.get(qualified(Database, 'analytics')),
    )
  })

  it.each([
    [() => [], 'call it if it is a bundle'],
    [new Database(), 'instance(key, value)'],
    [Promise.resolve({}), 'Await the import'],
    [factory(() => 1), 'Give it `as`'],
    [factory(Email, { lifetime: 'request' }), "Use 'singleton', 'scoped' or 'transient'"],
    [factory(Email, { lifetme: 'scoped' }), 'Did you mean lifetime?'],
    [factory(Email, { close: 'before-response' }), "with lifetime: 'scoped'"],
    [factory(Users, { deps: [] }), 'takes 1 parameters, but `deps` lists 0'],
    [named({ port: 80 }), "instance('port', value)"],
  ])('explains what is no provider (%#)', (item, fix) => {
    expect(refusal('INVALID_PROVIDER', () => createContainer({ injectables: [item] })).message).toContain(fix)
  })

  it('says that discover needs the transform', () => {
    refusal('TRANSFORM_MISSING', () => discover('./services'))
  })
})

describe('abstractions', () => {
  const notifiers = [
    factory(Sms, { as: Notifier, qualifier: 'sms' }),
    factory(Email, { as: Notifier, qualifier: 'email' }),
  ]

  it('serves one instance under all its keys and its own class', () => {
    const container = createContainer({ injectables: [factory(Email, { as: [Notifier, 'mail'] })] })
    expect(container.get(Notifier)).toBe(container.get(Email))
    expect(container.get('mail')).toBe(container.get(Email))
  })

  it('lists every implementation in the order of registration, or by qualifier', () => {
    const container = createContainer({ injectables: [notifiers, instance(Notifier, 'default')] })
    const [sms, email] = [container.get(Sms), container.get(Email)]
    expect(container.get(all(Notifier))).toStrictEqual([sms, email, 'default'])
    expect([...container.get(byQualifier(Notifier))]).toStrictEqual([
      ['sms', sms],
      ['email', email],
    ])
    expect(container.get(qualified(Notifier, 'email'))).toBe(email)
    expect(container.get(all(Database))).toEqual([])
  })

  it('gives the fallback of an optional collection that has no member', () => {
    const container = createContainer({ injectables: [notifiers] })
    expect(container.get(optional(all(Database), 'none'))).toBe('none')
    expect(container.get(optional(all(Notifier), 'none'))).toHaveLength(2)
  })

  it('awaits the members of a collection', async () => {
    const container = createContainer({
      injectables: [factory(async () => 1, { as: Notifier, qualifier: 'a' })],
    })
    expect(await container.getAsync(byQualifier(Notifier))).toEqual(new Map([['a', 1]]))
  })

  it('lets one class serve two keys, and calls only the class itself ambiguous', () => {
    const container = createContainer({
      injectables: [factory(Database, { as: 'a' }), factory(Database, { as: 'b' })],
    })
    expect(container.get('a')).not.toBe(container.get('b'))
    refusal('AMBIGUOUS_DEPENDENCY', () => container.get(Database))
  })

  it('gives an optional dependency if there is one, and otherwise the fallback', () => {
    const container = createContainer({
      injectables: [Database, factory(Users, { deps: [optional(Email)] })],
    })
    expect(container.get(Users).db).toBeUndefined()
    expect(container.get(optional(Email, null))).toBeNull()
    expect(container.get(optional(Database))).toBeInstanceOf(Database)
  })
})

describe('decorate', () => {
  const wrapIn =
    (label) =>
    (inner, ...deps) => ({ label, inner, deps })

  it('wraps in the order of listing, with dependencies of its own, for every consumer', () => {
    const container = createContainer({
      injectables: [
        decorate(Database, wrapIn('first'), { deps: [Email] }),
        decorate(Database, wrapIn('second')),
        Database,
        Email,
        users,
      ],
    })
    expect(container.get(Users).db).toStrictEqual({
      label: 'second',
      deps: [],
      inner: { label: 'first', deps: [new Email()], inner: new Database() },
    })
  })

  it('wraps one key of several, and one member of a collection', () => {
    const container = createContainer({
      injectables: [
        factory(Email, { as: Notifier, qualifier: 'email' }),
        decorate(qualified(Notifier, 'email'), wrapIn('logged')),
      ],
    })
    expect(container.get(all(Notifier))[0].inner).toBe(container.get(Email))
  })

  it('keeps the lifetime, and disposes an object that is passed through only once', async () => {
    const dispose = vi.fn()
    const connection = factory(() => ({ [Symbol.dispose]: dispose }), {
      as: 'connection',
      lifetime: 'scoped',
    })
    const container = createContainer({ injectables: [connection, decorate('connection', (inner) => inner)] })
    const open = () => container.scope((scope) => scope.get('connection'))
    expect(await open()).not.toBe(await open())
    expect(dispose).toHaveBeenCalledTimes(2)
  })

  it.each([
    [
      'a proxy',
      (inner) => new Proxy(inner, { get: (target, name) => target[name]?.bind?.(target) }),
      ['inner'],
    ],
    ['an heir', (inner) => Object.create(inner), ['inner']],
    ['another instance', (inner) => new inner.constructor('outer'), ['outer', 'inner']],
  ])('disposes each object once when it gives %s', async (_, wrap, expected) => {
    const log = []
    class Socket {
      constructor(name = 'inner') {
        this.name = name
      }
      [Symbol.dispose]() {
        log.push(this.name)
      }
    }
    const container = createContainer({
      injectables: [factory(Socket, { deps: [] }), decorate(Socket, wrap)],
    })
    await container.start()
    await container.close()
    expect(log).toEqual(expected)
  })

  it('wraps what a scope is given', async () => {
    const User = scopeToken('User')
    await createContainer({ injectables: [decorate(User, wrapIn('checked'))] }).scope((scope) => {
      scope.set(User, 'ada')
      expect(scope.get(User)).toMatchObject({ label: 'checked', inner: 'ada' })
    })
  })

  it('hides neither a singleton from start, nor itself from validation', async () => {
    const broken = factory(() => JSON.parse(''), { as: 'broken' })
    const scoped = decorate('broken', wrapIn('scoped'), { lifetime: 'scoped' })
    await expect(createContainer({ injectables: [broken, scoped] }).start()).rejects.toThrow(SyntaxError)
    const needy = decorate(described(class {}, { params: [] }), wrapIn('needy'), { deps: [Email] })
    refusal('MISSING_DEPENDENCY', () => createContainer({ autowire: true, injectables: [needy] }))
  })

  it('needs something to wrap', () => {
    refusal('MISSING_DEPENDENCY', () => createContainer({ injectables: [decorate(Database, wrapIn('x'))] }))
  })
})

describe('provides', () => {
  const provides = { db: Database, notifier: Notifier }

  it('runs and closes one factory once for all its keys', async () => {
    const log = []
    async function* connect() {
      log.push('open')
      yield { db: 1, notifier: 2 }
      log.push('close')
    }
    const container = createContainer({ injectables: [factory(connect, { provides, lifetime: 'scoped' })] })
    const values = await container.scope((scope) =>
      Promise.all([scope.getAsync(Database), scope.getAsync(Notifier)]),
    )
    expect([values, log]).toEqual([
      [1, 2],
      ['open', 'close'],
    ])
  })

  it('disposes the parts, asked for or not', async () => {
    const notifier = { [Symbol.dispose]: vi.fn() }
    const container = createContainer({ injectables: [factory(() => ({ db: 1, notifier }), { provides })] })
    container.get(Database)
    await container.close()
    expect(notifier[Symbol.dispose]).toHaveBeenCalledOnce()
  })

  it('names a field that was not returned', () => {
    const container = createContainer({ injectables: [factory(() => ({ db: 1 }), { provides })] })
    expect(refusal('INVALID_PROVIDER', () => container.get(Notifier)).message).toContain(
      'no field named notifier',
    )
  })
})

describe('by name', () => {
  it('answers to the name as well as the key, with one instance', () => {
    const container = createContainer({
      injectables: [Database, users, named({ users, answer: factory(() => 42) })],
    })
    expect(container.get('users')).toBe(container.get(Users))
    expect(container.get('answer')).toBe(42)
  })

  it('lets a provider be named after its own key', () => {
    const container = createContainer({
      injectables: [named({ a: instance('a', 1), b: factory(() => 2, { as: 'b' }) })],
    })
    expect([container.get('a'), container.get('b')]).toEqual([1, 2])
  })

  it('matches a parameter with no usable type by its name', () => {
    const make = described((a) => [a], { params: [{ name: 'dsn', type: 'string' }] })
    const container = createContainer({
      injectables: [instance('dsn', 'pg:'), factory(make, { as: 'made' })],
    })
    expect(container.get('made')).toEqual(['pg:'])
  })

  it('passes fixed args, and refuses one that names no parameter', () => {
    const fixed = (args) => createContainer({ injectables: [factory(Users, { deps: ['retries'], args })] })
    expect(fixed({ retries: 0 }).get(Users).db).toBe(0)
    expect(refusal('INVALID_PROVIDER', () => fixed({ retries: 0, retrys: 1 })).message).toContain(
      'Did you mean retries?',
    )
  })
})

describe('scope tokens', () => {
  const User = scopeToken('User')

  it('gives what the scope was given, and never closes it', async () => {
    const user = { [Symbol.dispose]: vi.fn() }
    const container = createContainer({
      injectables: [factory((each) => each, { as: 'me', deps: [User], lifetime: 'scoped' })],
    })
    await container.scope((scope) => {
      expect([scope.has(User), scope.get(optional(User))]).toEqual([false, undefined])
      expect(refusal('NOT_SUPPLIED', () => scope.get('me')).message).toContain('scope.set(User, value)')
      scope.set(User, user)
      expect([scope.has(User), scope.get(optional(User)), scope.get('me')]).toEqual([true, user, user])
    })
    expect(container.has(User)).toBe(false)
    expect(user[Symbol.dispose]).not.toHaveBeenCalled()
  })

  it('can stand in for a scoped provider that has not run, but not for anything else', async () => {
    const log = []
    const [Session, session] = resource('Session', log, { lifetime: 'scoped' })
    await createContainer({ injectables: [session, Database] }).scope((scope) => {
      scope.set(Session, 'given')
      expect(scope.get(Session)).toBe('given')
      refusal('INVALID_ARGUMENT', () => scope.set(Session, 'again'))
      refusal('INVALID_ARGUMENT', () => scope.set(Database, {}))
    })
    expect(log).toEqual([])
  })
})

describe('autowire', () => {
  const plain = (...keys) =>
    described(
      class {
        constructor(...args) {
          this.args = args
        }
      },
      { name: 'Plain', params: keys.map((key) => ({ key: () => key })) },
    )

  it('builds a described class that nobody listed, but only if asked to', () => {
    const Inner = plain()
    const Outer = plain(Inner)
    const container = createContainer({ autowire: true })
    expect(container.get(Outer).args[0]).toBe(container.get(Inner))
    refusal('MISSING_DEPENDENCY', () => createContainer().get(Outer))
  })

  it('validates such a class when something names it', () => {
    const injectables = [factory(Users, { deps: [plain(Notifier)] })]
    const { message } = refusal('MISSING_DEPENDENCY', () => createContainer({ autowire: true, injectables }))
    expect(message).toContain('Users → Plain → Notifier')
  })

  it('never builds an abstract class, or one that nothing describes', () => {
    const container = createContainer({ autowire: true })
    refusal('MISSING_DEPENDENCY', () => container.get(described(class {}, { abstract: true })))
    refusal('MISSING_DEPENDENCY', () => container.get(Date))
  })

  it('makes it scoped if it needs something scoped', async () => {
    const Needy = plain(Scope)
    const container = createContainer({ autowire: true })
    const build = () => container.scope((scope) => scope.get(Needy))
    expect(await build()).not.toBe(await build())
  })

  it('prefers a provider, then a single subclass, and names both of two', () => {
    const Base = plain()
    class Middle extends Base {}
    class One extends Middle {}
    class Two extends Base {}
    const get = (...injectables) => createContainer({ autowire: true, injectables }).get(Base)
    expect(get(One)).toBeInstanceOf(One)
    expect(get(factory(One, { as: Middle }))).toBeInstanceOf(One)
    expect(get(One, instance(Base, 'listed'), Two)).toBe('listed')
    expect(refusal('AMBIGUOUS_DEPENDENCY', () => get(One, Two)).message).toContain('One and Two')
  })
})

describe('instance(object)', () => {
  it('has its class as its key', () => {
    class Settings {}
    const settings = new Settings()
    expect(createContainer({ injectables: [instance(settings)] }).get(Settings)).toBe(settings)
  })

  it.each([[{}], [[]], [class {}], ['name'], [null], [token('Port')]])(
    'refuses %s, which has no class of its own',
    (value) => {
      refusal('INVALID_ARGUMENT', () => instance(value))
    },
  )
})
