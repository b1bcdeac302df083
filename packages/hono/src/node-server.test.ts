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
