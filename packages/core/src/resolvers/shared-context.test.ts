import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { createContainer, currentScope, factory } from '../index.ts'

/** A chain of three scoped functions. The middle one gives whatever `middle` does, once `uses` scopes have built it. */
async function chain(uses, middle) {
  let give = () => ({})
  const injectables = [
    factory(
      () => ({
        later: setImmediate()
          .then(() => currentScope())
          .catch(() => {}),
      }),
      { as: 'a', lifetime: 'scoped' },
    ),
    factory((a) => give(a), { as: 'b', deps: ['a'], lifetime: 'scoped' }),
    factory(() => ({}), { as: 'sibling', lifetime: 'scoped' }),
    factory((b) => ({ b }), { as: 'c', deps: ['b', 'sibling'], lifetime: 'scoped' }),
  ]
  const container = createContainer({ injectables })
  for (let use = 0; use < uses; use++) await container.scope((scope) => scope.get('c'))
  give = middle
  return container.openScope()
}

describe.each([0, 40])('plain functions that have been used %d times', (uses) => {
  it('leave their scope current for what they start', async () => {
    await using scope = await chain(uses, (a) => a)
    expect(await scope.get('c').b.later).toBe(scope)
  })

  it('may give a promise after all, and a cycle after its await is still found', async () => {
    await using scope = await chain(uses, () => setImmediate('late'))
    expect(await scope.getAsync('c')).toEqual({ b: 'late' })
    await using cyclic = await chain(uses, () => setImmediate().then(() => currentScope().getAsync('c')))
    await expect(cyclic.getAsync('c')).rejects.toMatchObject({ code: 'CYCLE' })
  })

  it('may give a generator or a disposable after all, which is closed', async () => {
    const log = []
    function* lend() {
      yield 'lent'
      log.push('returned')
    }
    for (const middle of [lend, () => ({ [Symbol.dispose]: () => log.push('disposed') })]) {
      await using scope = await chain(uses, middle)
      scope.get('c')
    }
    expect(log).toEqual(['returned', 'disposed'])
  })

  it('may throw, and what they started can then close the scope', async () => {
    const closing = []
    const scope = await chain(uses, () => {
      closing.push(setImmediate().then(() => currentScope().close()))
      throw new Error('no')
    })
    expect(() => scope.get('c')).toThrow('no')
    await expect(closing[0]).resolves.toBeUndefined()
  })
})
