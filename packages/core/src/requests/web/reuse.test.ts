import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { wireupFetch } from '../../adapter/index.ts'
import { createContainer, currentScope, factory, inject } from '../../index.ts'

function withBatches() {
  const events = []
  let count = 0
  function* batch() {
    const id = ++count
    yield id
    events.push(`closed ${id}`)
  }
  return {
    events,
    container: createContainer({ injectables: [factory(batch, { as: 'batch', lifetime: 'scoped' })] }),
  }
}

test('one Request that is sent again, or twice at once, gets a scope each time', async () => {
  const { container } = withBatches()
  const done = Promise.withResolvers()
  const batchOf = inject(['batch'], (_request, batch) => batch)
  const app = wireupFetch(container, async (request) => {
    currentScope().waitUntil(done.promise)
    await setImmediate()
    return Response.json(batchOf(request))
  })
  const request = new Request('http://localhost')
  const ask = async () => (await app(request)).json()
  expect([...(await Promise.all([ask(), ask()])), await ask()]).toEqual([1, 2, 3])
  done.resolve()
})

test("work given to a Worker's waitUntil keeps its own request's scope open, and no other", async () => {
  const { container, events } = withBatches()
  const given = []
  const context = { waitUntil: (work) => given.push(work) }
  const gate = Promise.withResolvers()
  const app = wireupFetch(
    container,
    inject(['batch'], (_request, _env, context, batch) => {
      if (batch === 1) context.waitUntil(gate.promise.then(() => events.push('used 1')))
      return new Response()
    }),
  )
  for (const path of ['a', 'b']) await app(new Request(`http://localhost/${path}`), {}, context)
  gate.resolve()
  await Promise.all(given)
  expect(events).toEqual(['closed 2', 'used 1', 'closed 1'])
})
