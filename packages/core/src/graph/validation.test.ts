import { describe, expect, it, vi } from 'vitest'
import { described, refusal } from '../fixtures/support.ts'
import {
  all,
  config,
  createContainer,
  factory,
  injectable,
  instance,
  lazy,
  qualified,
  Scope,
  token,
} from '../index.ts'

const needing = (as, deps, options) => factory((...args) => ({ args }), { as, deps, ...options })
const messageOf = (code, ...injectables) => refusal(code, () => createContainer({ injectables })).message
const [A, B, C] = ['A', 'B', 'C'].map((name) => token(name))

describe('validation', () => {
  it('reports every problem at once, and builds nothing', () => {
    const build = vi.fn()
    class Untransformed {
      constructor(db) {
        this.db = db
      }
    }
    const injectables = [
      factory(() => build(), { as: 'fine' }),
      needing('lonely', [C, config('port')]),
      needing(A, [B]),
      needing(B, [A]),
      instance('twice', 1),
      instance('twice', 2),
      needing('captor', [Scope]),
      Untransformed,
    ]
    const { problems, message } = refusal('INVALID_GRAPH', () => createContainer({ injectables }))
    expect(problems.map(({ code }) => code).sort()).toEqual([
      'CYCLE',
      'DUPLICATE_PROVIDER',
      'LIFETIME_MISMATCH',
      'MISSING_CONFIG',
      'MISSING_DEPENDENCY',
      'TRANSFORM_MISSING',
    ])
    expect(message).toContain('A → B → A')
    expect(message).toContain('--import @wireup/transform/register')
    expect(build).not.toHaveBeenCalled()
  })

  it('names the service, the parameter, the path, the source and the fix', () => {
    const Repository = described(class {}, {
      name: 'Repository',
      params: [{ name: 'db', key: () => C, at: 'repo.ts:4:15' }],
    })
    expect(messageOf('MISSING_DEPENDENCY', needing(A, [Repository]), Repository)).toMatchInlineSnapshot(`
      "Repository (parameter db) needs C, which has no provider.
        Path: A → Repository → C
        Fix: Add a provider for C to \`injectables\`, or \`as: C\` to the one that implements it.
        Source: repo.ts:4:15"
    `)
  })

  it('explains a type that is no key', () => {
    const Mailer = described(class {}, {
      name: 'Mailer',
      params: [{ name: 'to', type: 'Transport', key: () => undefined, at: 'a.ts:1:2' }],
    })
    expect(messageOf('MISSING_DEPENDENCY', Mailer)).toMatch(
      /needs Transport.*token of the same name.*a\.ts:1:2/s,
    )
  })

  it('suggests what was probably meant', () => {
    class Unlisted {}
    injectable(Unlisted)
    class Base {}
    class Derived extends Base {}
    const fixFor = (wanted, ...others) => messageOf('MISSING_DEPENDENCY', needing(A, [wanted]), others)
    expect(fixFor('databse', instance('database', 1))).toContain("Did you mean 'database'?")
    expect(fixFor(qualified(B, 'main'), instance(qualified(B, 'primary'), 1))).toContain(
      "Did you mean B('primary')?",
    )
    expect(fixFor(Unlisted)).toContain('is @injectable, but was not listed')
    expect(fixFor(Base, Derived)).toContain('`as: Base`')
    expect(fixFor(token('B'), instance(B, 1))).toContain('A different key is also called B')
    expect(fixFor(C, instance(B, 1), instance('cache', 1))).not.toContain('Did you mean')
  })

  it.each([
    ['deps', needing(A, [undefined])],
    ['a descriptor', needing(A, [all(undefined)])],
    ['injectables', undefined],
    ['as', needing(undefined, [])],
    ['factory', factory(undefined)],
    [
      'a module that is still loading',
      {
        get Late() {
          throw new ReferenceError('too early')
        },
      },
    ],
  ])('explains undefined in %s as an import cycle', (_, item) => {
    expect(messageOf('UNDEFINED_KEY', item)).toContain('import cycle')
  })

  it.each([
    ['a transient', [needing(A, [B]), needing(B, [C], { lifetime: 'transient' })], 'A → B → C'],
    ['an interface', [needing(A, ['interface'])], 'A → C'],
    ['a collection', [needing(A, [all('interface')])], 'A → C'],
  ])('refuses a singleton that reaches a scoped service through %s', (_, providers, chain) => {
    const scoped = needing([C, 'interface'], [], { lifetime: 'scoped' })
    expect(messageOf('LIFETIME_MISMATCH', providers, scoped)).toContain(`Path: ${chain}\n`)
  })

  it('blames only the singleton that holds the scoped service', () => {
    const injectables = [needing(A, [B]), needing(B, [C]), needing(C, [], { lifetime: 'scoped' })]
    expect(refusal('LIFETIME_MISMATCH', () => createContainer({ injectables })).problems).toHaveLength(1)
  })

  it('checks what a Lazy points at', () => {
    messageOf('MISSING_DEPENDENCY', needing(A, [lazy(B)]))
  })

  it('sees no cycle in one class under two qualifiers', () => {
    class Cache {
      constructor(next) {
        this.next = next
      }
    }
    const container = createContainer({
      injectables: [
        factory(Cache, { qualifier: 'near', deps: [qualified(Cache, 'far')] }),
        factory(Cache, { qualifier: 'far', deps: ['origin'] }),
        instance('origin', 'disk'),
      ],
    })
    expect(container.get(qualified(Cache, 'near')).next.next).toBe('disk')
  })

  it.each(['singleton', 'scoped'])(
    'handles forty stacked %s diamonds, building each service once',
    async (lifetime) => {
      const build = vi.fn(async () => ({}))
      const step = (as, ...deps) => factory(() => build(), { as, deps, lifetime })
      const diamonds = Array.from({ length: 40 }, (_, n) => [
        step(`top${n}`, `left${n}`, `right${n}`),
        step(`left${n}`, `top${n + 1}`),
        step(`right${n}`, `top${n + 1}`),
      ])
      const container = createContainer({ injectables: [diamonds, step('top40')] })
      await container.scope((scope) => scope.getAsync('top0'))
      expect(build).toHaveBeenCalledTimes(121)
      container.override('top40', 'fake')
      await container.scope((scope) => scope.getAsync('top0'))
      expect(build).toHaveBeenCalledTimes(241)
    },
  )
})

describe('depth', () => {
  class Link {
    constructor(next) {
      this.length = next.length + 1
    }
  }
  const kinds = {
    class: Link,
    function: (next) => new Link(next),
    async: async (next) => new Link(next),
    *generator(next) {
      yield new Link(next)
    },
  }
  const chain = (length, kind, lifetimeAt) => [
    Array.from({ length: length - 1 }, (_, n) =>
      factory(kinds[kind], { as: `${n}`, deps: [`${n + 1}`], lifetime: lifetimeAt(n) }),
    ),
    instance(`${length - 1}`, { length: 1 }),
  ]
  const lifetimes = {
    singleton: () => 'singleton',
    scoped: () => 'scoped',
    transient: () => 'transient',
    alternating: (n) => (n % 2 ? 'singleton' : 'transient'),
  }

  it.each(Object.keys(kinds).flatMap((kind) => Object.keys(lifetimes).map((lifetime) => [lifetime, kind])))(
    'resolves, overrides and closes a %s %s chain as long as the limit',
    async (lifetime, kind) => {
      const container = createContainer({ injectables: chain(1200, kind, lifetimes[lifetime]) })
      const length = async () => (await container.scope((scope) => scope.getAsync('0'))).length
      // Often enough to turn hot.
      for (let use = 0; use < 34; use++) expect(await length()).toBe(1200)
      expect(await container.override('1199', { length: 2 }, length)).toBe(1201)
      await container.close()
    },
  )

  it('refuses a longer one with one problem, however long', () => {
    const { problems } = refusal('TOO_DEEP', () =>
      createContainer({ injectables: chain(20_000, 'function', lifetimes.scoped) }),
    )
    expect(problems).toHaveLength(1)
    expect(problems[0].message).toContain('more than 1200')
  })
})
