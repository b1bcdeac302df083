import { AsyncLocalStorage } from 'node:async_hooks'
import { setImmediate } from 'node:timers/promises'
import { expect, it } from 'vitest'
import { createContainer, currentScope, factory } from '../index.ts'

const tracer = new AsyncLocalStorage<string>()
const seen = async () => {
  await setImmediate()
  return { span: tracer.getStore(), scope: currentScope() }
}
const container = createContainer({
  injectables: [factory(seen, { as: 'seen', deps: [], lifetime: 'transient' })],
})

it("keeps another library's context in a scope and in its factories, whichever was entered first", async () => {
  await tracer.run('outer', () =>
    container.scope(async (scope) => {
      expect(await scope.getAsync('seen')).toEqual({ span: 'outer', scope })
    }),
  )
  await container.scope(async (scope) => {
    expect(await scope.getAsync('seen')).toEqual({ span: undefined, scope })
    expect(await tracer.run('inner', () => scope.getAsync('seen'))).toEqual({ span: 'inner', scope })
  })
})

it("gives the caller its context back, also when the scope's function throws", () =>
  container.scope((scope) => {
    const fail = () => {
      throw new Error('failed')
    }
    expect(() => container.run(fail)).toThrow('failed')
    expect(currentScope()).toBe(scope)
  }))
