import { AsyncLocalStorage } from 'node:async_hooks'
import { currentScope, factory, handlers, injected } from '@wireup/core'
import { type Context, Hono } from 'hono'
import { cors } from 'hono/cors'
import { streamSSE, streamText } from 'hono/streaming'
import { testClient } from 'hono/testing'
import { timeout } from 'hono/timeout'
import { validator } from 'hono/validator'
import { describe, expect, test, vi } from 'vitest'
import { Connection, Greeter, setUp, Transaction } from './fixtures/services.ts'
import { type HonoContext, type Injected, inject, ready, wireupHono } from './index.ts'

describe('injection', () => {
  test('bare parameters work behind a validator and injected middleware, through the typed client', async () => {
    const { app, events } = setUp()
    const routes = app.post(
      '/greetings/:language',
      async (_c, next, db: Injected<Connection>) => {
        db.query('before')
        await next()
        db.query('after')
      },
      validator('json', (body) => ({ name: String(body.name) })),
      (c, greeter: Injected<Greeter>, db: Injected<Connection>) =>
        c.json([db.query(c.req.param('language')), greeter.greet(c.req.valid('json').name)], 201),
    )
    await ready(app)
    const request = { param: { language: 'en' }, json: { name: 'Ada' } }
    const response = await testClient(routes).greetings[':language'].$post(request)
    expect(await response.json()).toEqual(['en', 'Hello, Ada'])
    expect(events).toEqual(['before', 'en', 'after', 'closed'])
  })

  test('the explicit form, a default parameter and a class handler get the same services', async () => {
    class Pages {
      show(c: Context, greeter: Injected<Greeter>) {
        return c.text(greeter.greet('class'))
      }
    }
    const { app } = setUp()
    app.get(
      '/explicit',
      inject([Greeter], (c, greeter) => c.text(greeter.greet('explicit'))),
    )
    app.get('/default', (c, _next, greeter = injected(Greeter)) => c.text(greeter.greet('default')))
    app.get('/class', handlers(Pages).show)
    for (const name of ['explicit', 'default', 'class'])
      expect(await (await app.request(`/${name}`)).text()).toBe(`Hello, ${name}`)
  })

  test('notFound and onError can inject', async () => {
    const { app } = setUp()
    app.get('/fail', () => Promise.reject(new Error('boom')))
    app.notFound(inject([Greeter], (c, greeter) => c.text(greeter.greet('stranger'), 404)))
    app.onError((error, c, greeter = injected(Greeter)) => c.text(greeter.greet(error.message), 500))
    expect(await (await app.request('/nowhere')).text()).toBe('Hello, stranger')
    expect(await (await app.request('/fail')).text()).toBe('Hello, boom')
  })

  test('HonoContext is the context of the request', async () => {
    const { app } = setUp()
    app.get('/', (c, context: Injected<HonoContext>) => c.json(context === c))
    expect(await (await app.request('/')).json()).toBe(true)
  })

  test('a sub-app may have a container of its own', async () => {
    const { app, container } = setUp()
    const rude = factory(() => ({ greet: () => 'Go away' }), { as: Greeter, deps: [] })
    const greet = (c: Context, greeter: Injected<Greeter>) => c.text(greeter.greet('you'))
    app.route('/rude', new Hono().use(wireupHono(container.child({ injectables: [rude] }))).get('/', greet))
    app.get('/', greet)
    await ready(app)
    expect(await (await app.request('/rude')).text()).toBe('Go away')
    expect(await (await app.request('/')).text()).toBe('Hello, you')
  })

  test('middleware that loses the async context does not lose the scope', async () => {
    const { app } = setUp()
    const outside = AsyncLocalStorage.snapshot()
    app.get(
      '/',
      (_c, next) => outside(next),
      (c) => c.text(injected(Connection).query('found')),
    )
    expect(await (await app.request('/')).text()).toBe('found')
  })
})

describe('under app.request', () => {
  test('a response that is not streamed need not be read', async () => {
    const { app, events } = setUp()
    app.get('/', (c, db: Injected<Connection>) => c.json(db.query('query')))
    const response = await app.request('/')
    expect(events).toEqual(['query', 'closed'])
    expect(await response.json()).toBe('query')
  })

  test('streamSSE keeps the scope until its last event', async () => {
    const { app, events } = setUp()
    const gate = Promise.withResolvers<void>()
    app.get('/', (c) =>
      streamSSE(c, async (stream) => {
        await stream.writeSSE({ data: 'first' })
        await gate.promise
        await stream.writeSSE({ data: injected(Connection).query('second') })
      }),
    )
    const response = await app.request('/')
    gate.resolve()
    expect(await response.text()).toBe('data: first\n\ndata: second\n\n')
    expect(events).toEqual(['second', 'closed'])
  })

  test('a HEAD request to a stream closes the scope', async () => {
    const { app, events } = setUp()
    app.get('/', (c, _db: Injected<Connection>) =>
      streamText(c, (stream) => new Promise((end) => stream.onAbort(end))),
    )
    expect((await app.request('/', { method: 'HEAD' })).status).toBe(200)
    await vi.waitFor(() => expect(events).toEqual(['closed']))
  })

  test("the execution context's waitUntil is given the closing of the scope", async () => {
    const { app, events } = setUp()
    const gate = Promise.withResolvers<void>()
    app.get('/', (c, _db: Injected<Connection>) => {
      currentScope().waitUntil(gate.promise)
      return c.text('')
    })
    const waitUntil = vi.fn((work: Promise<unknown>) => work.then(() => [...events]))
    await app.request('/', {}, {}, { waitUntil, passThroughOnException() {}, props: {} })
    gate.resolve()
    expect(await waitUntil.mock.results[0]?.value).toEqual(['closed'])
  })

  test("work that is given to the execution context's waitUntil keeps the scope open", async () => {
    const { app, events } = setUp()
    const gate = Promise.withResolvers<void>()
    app.get('/', (c, db: Injected<Connection>) => {
      c.executionCtx.waitUntil(gate.promise.then(() => db.query('late')))
      return c.text('')
    })
    const pending: Promise<unknown>[] = []
    const waitUntil = (work: Promise<unknown>) => void pending.push(work)
    await (await app.request('/', {}, {}, { waitUntil, passThroughOnException() {}, props: {} })).text()
    setImmediate(gate.resolve)
    await Promise.all(pending)
    expect(events).toEqual(['late', 'closed'])
  })

  test('a caller whose signal has aborted gets no success for the write that was rolled back', async () => {
    const { app, container, events } = setUp()
    const deadline = new AbortController()
    app.post('/', (c, _tx: Injected<Transaction>) => c.json(deadline.abort() ?? 'made', 201))
    expect((await app.request('/', { method: 'POST', signal: deadline.signal })).status).toBe(500)
    await container.idle()
    expect(events[0]).toBe('rollback')
  })
})

describe('failures', () => {
  test('a handler that timeout leaves behind keeps its scope, and is then rolled back', async () => {
    const { app, events } = setUp()
    const gate = Promise.withResolvers<void>()
    app.get('/', timeout(1), async (c) => {
      await currentScope().getAsync(Transaction)
      await gate.promise
      return c.text(injected(Connection).query('late'))
    })
    expect((await app.request('/')).status).toBe(504)
    gate.resolve()
    await vi.waitFor(() => expect(events).toEqual(['late', 'rollback', 'closed: Gateway Timeout']))
  })

  test("an error that a sub-app's onError answers still fails the request", async () => {
    const { app, events } = setUp()
    const sub = new Hono().onError((_, c) => c.text('gone', 410))
    sub.get('/', (_c, _tx: Injected<Transaction>) => Promise.reject(new Error('boom')))
    app.route('/sub', sub)
    expect((await app.request('/sub')).status).toBe(410)
    expect(events).toEqual(['rollback', 'closed: boom'])
  })

  test('an onError that throws leaves nothing open', async () => {
    const { app, events } = setUp()
    app.get('/', (_c, _db: Injected<Connection>) => Promise.reject(new Error('boom')))
    app.onError((error) => Promise.reject(error))
    await expect(app.request('/')).rejects.toThrow('boom')
    expect(events).toEqual(['closed: boom'])
  })

  test('a write that nothing answers is rolled back', async () => {
    const { app, events } = setUp()
    app.get('/', async (_c, _tx: Injected<Transaction>) => {})
    app.onError((_, c) => c.text('', 500))
    expect((await app.request('/')).status).toBe(500)
    await vi.waitFor(() => expect(events).toEqual(['rollback', expect.stringContaining('not finalized')]))
  })

  test('a failed commit keeps the CORS headers and no others, and is reported with its cause', async () => {
    const { app, reports } = setUp()
    app.post('/', cors(), (c, tx: Injected<Transaction>) => {
      tx.failsToCommit = true
      c.header('set-cookie', 'session=1')
      return c.redirect('/done')
    })
    const { status, headers } = await app.request('/', { method: 'POST' })
    expect([status, ...headers.keys()]).toEqual([500, 'access-control-allow-origin', 'content-type'])
    expect(reports).toMatchObject([{ code: 'COMMIT_FAILED', cause: { message: 'conflict' } }])
  })
})

test('middleware before the adapter cannot set a cookie on the 500 after a failed commit', async () => {
  const app = new Hono().use(async (c, next) => {
    await next()
    c.header('set-cookie', 'session=1')
    c.header('x-request-id', '7')
  })
  app.use(wireupHono(setUp().container))
  app.get('/', (c, tx: Injected<Transaction>) => c.json(Object.assign(tx, { failsToCommit: true })))
  const { status, headers } = await app.request('/')
  expect([status, headers.get('set-cookie'), headers.get('x-request-id')]).toEqual([500, null, '7'])
})

test('a constant Response keeps its status each time that it is returned', async () => {
  const denied = new Response('Forbidden', { status: 403 })
  const app = setUp().app.get('/', () => denied)
  const [first, second] = [await app.request('/'), await app.request('/')]
  expect([second.status, await first.text(), (await app.request('/')).status]).toEqual([
    403,
    'Forbidden',
    403,
  ])
})
