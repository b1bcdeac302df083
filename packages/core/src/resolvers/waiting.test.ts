import { AsyncLocalStorage } from 'node:async_hooks'
import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { createContainer, factory, inject, injected } from '../index.ts'

describe('code that waits for a build which somebody else began', () => {
  const tracer = new AsyncLocalStorage()
  const traced = (fn) => Promise.all(['first', 'second'].map((span) => tracer.run(span, fn)))
  const slow = (options) => factory(() => setImmediate(), { as: 'slow', ...options })

  it("keeps its own async context after another scope's lazy singleton, cold or hot", async () => {
    const container = createContainer({
      injectables: [
        slow({ lazy: true }),
        factory((_slow) => tracer.getStore(), { as: 'span', deps: ['slow'], lifetime: 'scoped' }),
      ],
    })
    const job = container.inject(['span'], (span) => `${span} ${tracer.getStore()}`)
    const rounds = await Promise.all(Array.from({ length: 40 }, () => traced(job)))
    expect(rounds).toEqual(Array(40).fill(['first first', 'second second']))
  })

  it('keeps its own async context after a service of its own scope', async () => {
    const container = createContainer({ injectables: [slow({ lifetime: 'scoped' })] })
    const resolver = inject(['slow'], (_slow) => tracer.getStore())
    expect(await container.scope(() => traced(resolver))).toEqual(['first', 'second'])
  })

  it("never gets another unit's transaction", async () => {
    let count = 0
    const tx = factory(() => ++count, { as: 'tx', lifetime: 'scoped', close: 'before-response' })
    const container = createContainer({ injectables: [tx, slow({ lifetime: 'scoped' })] })
    const write = inject(['slow'], (_slow) => injected('tx'))
    const used = await container.scope((scope) =>
      Promise.all([scope.unit(write), write(), scope.unit(write)]),
    )
    expect(used.sort()).toEqual([1, 2, 3])
  })
})
