import { currentScope } from '@wireup/core'
import type { Hono } from 'hono'
import { streamSSE } from 'hono/streaming'
import { expect, onTestFinished, test, vi } from 'vitest'
import { listen } from './fixtures/driver.ts'
import { type Connection, setUp, type Transaction } from './fixtures/services.ts'
import type { Injected } from './index.ts'

/** Serves the app, and notes for each response whether the server can write it without a stream. */
async function serve(app: Pick<Hono, 'fetch'>) {
  const fast: boolean[] = []
  const { port, close } = await listen({
    async fetch(request, env) {
      const response = await app.fetch(request, env)
      fast.push(Object.getOwnPropertySymbols(response).some(({ description }) => description === 'cache'))
      return response
    },
  })
  onTestFinished(close)
  return {
    fast,
    send: (path: string) => fetch(`http://127.0.0.1:${port}${path}`, { headers: { connection: 'close' } }),
  }
}

test("the server's fast path is kept, also across a commit", async () => {
  const { app } = setUp()
  app.get('/read', (c, db: Injected<Connection>) => c.json(db.query('read')))
  app.get('/write', (c, _tx: Injected<Transaction>) => c.json('written', 201))
  app.get('/touched', () => {
    const response = Response.json('touched')
    expect(response.body).not.toBeNull()
    return response
  })
  const { fast, send } = await serve(app)
  for (const path of ['/read', '/write', '/touched']) await (await send(path)).text()
  // The last shows that the check can fail.
  expect(fast).toEqual([true, true, false])
})

test('a response whose body has been read is a 500, and is rolled back', async () => {
  using _ = vi.spyOn(console, 'error').mockImplementation(() => {})
  const { app, container, events } = setUp()
  app.get('/', async (_c, _tx: Injected<Transaction>) => {
    const response = Response.json('made', { status: 201 })
    await response.json()
    return response
  })
  expect((await (await serve(app)).send('/')).status).toBe(500)
  await container.idle()
  expect(events[0]).toBe('rollback')
})

test('waitUntil keeps a resource for a streamSSE callback whose client has left', async () => {
  const { app, events } = setUp()
  const gate = Promise.withResolvers<void>()
  app.get('/', (c, db: Injected<Connection>) =>
    streamSSE(c, (stream) => {
      stream.onAbort(gate.resolve)
      const work = stream.writeSSE({ data: 'first' }).then(async () => {
        await gate.promise
        await stream.sleep(1)
        db.query('last')
      })
      currentScope().waitUntil(work)
      return work
    }),
  )
  const { send } = await serve(app)
  const reader = (await send('/')).body?.getReader()
  await reader?.read()
  await reader?.cancel()
  await vi.waitFor(() => expect(events).toEqual(['last', 'closed: REQUEST_ABORTED']), 10_000)
})

test('a sub-request that is given the same bindings has a scope that closes with its own response', async () => {
  const { app, events } = setUp()
  app.get('/item', (c, db: Injected<Connection>) => c.text(db.query('item')))
  app.get('/batch', async (c) => {
    await app.request('/item', {}, c.env)
    return c.json(events)
  })
  expect(await (await (await serve(app)).send('/batch')).json()).toEqual(['item', 'closed'])
})

test.each([
  ['header', () => new Response('text', { headers: { 'x-name': 'bell\u0007' } })],
  ['status', () => new Response('text', { status: 42 })],
])('a %s that Node refuses rolls back', async (_, respond) => {
  const { app, events } = setUp()
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => logged.mockRestore())
  app.get('/', (_c, _tx: Injected<Transaction>) => respond())
  await (await serve(app)).send('/').catch(() => {})
  expect(events[0]).toBe('rollback')
})

test("the 500 after a failed commit gets no cookie from a wrapper of Node's response", async () => {
  const { app } = setUp()
  app.use((c, next) => {
    const { outgoing } = c.env
    const { writeHead } = outgoing
    outgoing.writeHead = (...args) => writeHead.apply(outgoing.setHeader('set-cookie', 'session=1'), args)
    return next()
  })
  app.get('/', (c, tx: Injected<Transaction>) => c.json(Object.assign(tx, { failsToCommit: true })))
  const { status, headers } = await (await serve(app)).send('/')
  expect([status, headers.get('set-cookie')]).toEqual([500, null])
})
