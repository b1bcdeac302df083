import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { Container, createContainer, currentScope, factory, lazy, Scope } from '../index.ts'

describe.each(['singleton', 'scoped', 'transient'])(
  'a cycle after an await, among %s services',
  (lifetime) => {
    const resolving = (injectables, ...keys) =>
      createContainer({ injectables, lazy: true, onError() {} }).scope((scope) =>
        Promise.all(keys.map((key) => scope.getAsync(key))),
      )
    const asking = (as, other) =>
      factory(
        async (container) => {
          await setImmediate()
          return { other: await (lifetime === 'singleton' ? container : currentScope()).getAsync(other) }
        },
        { as, lifetime, deps: [Container] },
      )

    it.each([
      ['asks for itself', () => [asking('a', 'a')], ['a']],
      ['asks for one that asks back', () => [asking('a', 'b'), asking('b', 'a')], ['a']],
      ['is started from both ends', () => [asking('a', 'b'), asking('b', 'a')], ['a', 'b']],
      [
        'comes back through a parameter',
        () => [asking('a', 'b'), asking('b', 'c'), factory((a) => a, { as: 'c', lifetime, deps: ['a'] })],
        ['c', 'b'],
      ],
    ])('is refused when it %s', async (_, injectables, keys) => {
      await expect(resolving(injectables(), ...keys)).rejects.toMatchObject({ code: 'CYCLE' })
    })

    it('is refused when it goes through Lazy', async () => {
      const a = factory((getB) => setImmediate().then(getB), { as: 'a', lifetime, deps: [lazy('b')] })
      const b = factory((a) => a, { as: 'b', lifetime, deps: ['a'] })
      await expect(resolving([a, b], 'a')).rejects.toMatchObject({ code: 'CYCLE' })
    })

    it('is not seen where two only wait for the same service', async () => {
      const shared = factory(() => setImmediate().then(setImmediate), { as: 'c', lifetime })
      expect(await resolving([asking('a', 'c'), asking('b', 'a'), shared], 'a', 'b', 'c')).toHaveLength(3)
    })
  },
)

it('lets a transient ask for itself until it is done', async () => {
  let left = 5
  const tree = async (scope) => ((await setImmediate(left--)) > 0 ? [await scope.getAsync('tree')] : 'leaf')
  const injectables = [factory(tree, { as: 'tree', lifetime: 'transient', deps: [Scope] })]
  const built = await createContainer({ injectables }).scope((scope) => scope.getAsync('tree'))
  expect(built).toEqual([[[[['leaf']]]]])
})

describe('awaiting scope.close() from inside the scope', () => {
  const refused = { code: 'CLOSE_FROM_INSIDE' }
  const closeLater = async (scope) => {
    await setImmediate()
    await scope.close()
  }
  const withService = (make) =>
    createContainer({ injectables: [factory(make, { as: 'a', lifetime: 'scoped', deps: [Scope] })] }).scope(
      (scope) => scope.getAsync('a'),
    )

  it('is refused in an injected function', async () => {
    await expect(createContainer().inject([Scope], closeLater)()).rejects.toMatchObject(refused)
  })

  it('is refused in a factory', async () => {
    await expect(withService(closeLater)).rejects.toMatchObject(refused)
  })

  it('is refused in a cleanup', async () => {
    async function* resource(scope) {
      yield {}
      await closeLater(scope)
    }
    await expect(withService(resource)).rejects.toMatchObject(refused)
  })

  it('is refused in a unit of work', async () => {
    const work = createContainer().scope((scope) => scope.unit(() => closeLater(scope)))
    await expect(work).rejects.toMatchObject(refused)
  })

  it.each([0, 2])('is refused in waitUntil work, when the callback takes %i turns', async (turns) => {
    const errors = []
    await createContainer({ onError: (error) => errors.push(error) }).scope(async (scope) => {
      scope.waitUntil(closeLater(scope))
      for (let turn = 0; turn < turns; turn++) await setImmediate()
    })
    expect(errors).toMatchObject([refused])
  })

  it('is reported where nothing shows that the work waits for it', async () => {
    const { promise, resolve } = Promise.withResolvers()
    const scope = createContainer({ closeTimeout: 1, onError: resolve }).openScope()
    scope.waitUntil(closeLater(scope))
    expect(await promise).toMatchObject({ code: 'CLOSE_TIMEOUT' })
  })

  it("waits for work in flight, in the scope's own callback", async () => {
    const events = []
    const slow = factory(async () => events.push(await setImmediate('built')), {
      as: 'a',
      lifetime: 'scoped',
    })
    await createContainer({ injectables: [slow] }).scope(async (scope) => {
      scope.getAsync('a')
      scope.waitUntil(setImmediate('worked').then((event) => events.push(event)))
      await Promise.all([scope.close(), scope.close()])
      events.push('closed')
    })
    expect(events).toEqual(['built', 'worked', 'closed'])
  })

  it('still closes the scope with its error, if it is not awaited', async () => {
    const seen = []
    function* resource() {
      try {
        yield {}
      } catch (error) {
        seen.push(error)
      }
    }
    const container = createContainer({ injectables: [factory(resource, { as: 'a', lifetime: 'scoped' })] })
    await container.inject([Scope, 'a'], async (scope, _a) => void scope.close('refused'))()
    expect(seen).toEqual(['refused'])
  })
})

it('reports a close that an injected function awaits from within another scope', async () => {
  const { promise, resolve } = Promise.withResolvers()
  const container = createContainer({ closeTimeout: 1, onError: resolve })
  container.inject([Scope], (scope) => container.scope(() => scope.close()))()
  expect(await promise).toMatchObject({ code: 'CLOSE_TIMEOUT' })
})

it.each([
  ['a unit of work', (scope, work) => scope.unit(work)],
  ['a unit inside another', (scope, work) => scope.unit(() => scope.unit(work))],
])('refuses a cycle through %s that a factory awaits', async (_, inUnit) => {
  const user = async (scope) => inUnit(await setImmediate(scope), (unit) => unit.getAsync('audit'))
  const injectables = [
    factory(user, { as: 'user', lifetime: 'scoped', deps: [Scope] }),
    factory((user) => ({ user }), { as: 'audit', lifetime: 'scoped', deps: ['user'] }),
  ]
  const asking = createContainer({ injectables }).scope((scope) => scope.getAsync('user'))
  await expect(asking).rejects.toMatchObject({ code: 'CYCLE' })
})
