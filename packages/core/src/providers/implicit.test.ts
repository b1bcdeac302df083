import { expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { createContainer, factory, handlers, injectable } from '../index.ts'

it('refuses a class of handlers that takes a scoped service, whatever another container did with it', () => {
  class Session {}
  class Page {
    constructor(readonly session) {}
  }
  injectable({ deps: [Session] })(Page)
  const injectables = [factory(Session, { lifetime: 'scoped' })]
  createContainer({ injectables, autowire: true }).pick({ Page })
  handlers(Page)
  refusal('LIFETIME_MISMATCH', () => createContainer({ injectables }).pick({ Page }))
})

it("passes @injectable's options to the class that a later decorator leaves, without the transform", async () => {
  class Basket {}
  const initializers = []
  injectable({ lifetime: 'scoped' })(Basket, { addInitializer: (run) => initializers.push(run) })
  class Traced extends Basket {}
  for (const run of initializers) run.call(Traced)
  const container = createContainer({ injectables: [Traced] })
  const get = () => container.scope((scope) => scope.get(Traced))
  expect(await get()).not.toBe(await get())
})
