import { once } from 'node:events'
import { IncomingMessage, ServerResponse } from 'node:http'
import { PassThrough } from 'node:stream'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import {
  describeNodeRequest,
  requestEngine,
  trackStep,
  wireupFetch,
  wireupListener,
} from '../adapter/index.ts'
import { currentScope, inject } from '../index.ts'
import { serve, setUp, Transaction } from './fixtures/serve.ts'

const framework = { name: 'tiny', describe: describeNodeRequest, nodeResponse: (response) => response }
const MIDDLEWARE = { style: 'middleware', callbackAt: 2 }

describe('a handler that responds and then throws', () => {
  test.each([0, 1, 17, 1000])('is rolled back after %i awaits', async (awaits) => {
    const { container, until } = setUp()
    const listener = inject([Transaction], async (_request, response, _tx) => {
      response.writeHead(201).end()
      for (let count = 0; count < awaits; count++) await null
      throw new Error('audit failed')
    })
    const { url } = await serve(wireupListener(container, listener))
    expect((await fetch(url)).status).toBe(500)
    expect(await until(/./)).toEqual(['rollback: audit failed'])
  })

  test('does not hold its commit up while it waits for something else', async () => {
    const { container, events } = setUp()
    const gate = Promise.withResolvers()
    const listener = inject([Transaction], (_request, response, _tx) => response.end() && gate.promise)
    expect((await fetch((await serve(wireupListener(container, listener))).url)).status).toBe(200)
    expect(events).toEqual(['commit'])
    gate.resolve()
  })
})

describe('a response that waits for its commit', () => {
  test('is unchanged by scope.fail, which rolls back', async () => {
    const { container, events } = setUp()
    const listener = inject([Transaction], (_request, response, _tx) => {
      currentScope().fail(new Error('in the body'))
      response.setHeader('set-cookie', 'a=1').end('errors')
    })
    const response = await fetch((await serve(wireupListener(container, listener))).url)
    expect([response.status, response.headers.get('set-cookie'), await response.text()]).toEqual([
      200,
      'a=1',
      'errors',
    ])
    expect(events).toEqual(['rollback: in the body'])
  })

  test.each(
    Object.entries({
      ERR_INVALID_CHAR: (response) => response.writeHead(200, { 'x-name': 'отчёт' }),
      ERR_HTTP_INVALID_STATUS_CODE: (response) => Object.assign(response, { statusCode: 42 }).end(),
      ERR_UNKNOWN_ENCODING: (response) => response.write('text', 'klingon'),
      ERR_HTTP_HEADERS_SENT: (response) => response.end().setHeader('x-late', '1'),
    }),
  )('throws %s at the call, and commits nothing', async (code, respond) => {
    const { container, until } = setUp()
    const listener = inject([Transaction], (_request, response, _tx) => respond(response))
    expect((await fetch((await serve(wireupListener(container, listener))).url)).status).toBe(500)
    expect(await until(/./)).toEqual([`rollback: ${code}`])
  })

  test('is not cut off by a server that closes its idle connections', async () => {
    const listener = inject([Transaction], (_request, response, _tx) => {
      response.end('sent')
      server.closeIdleConnections()
    })
    const { url, server } = await serve(wireupListener(setUp().container, listener))
    expect(await (await fetch(url)).text()).toBe('sent')
  })
})

test.each(['throws', 'loses its client'])(
  'a handler that %s is rolled back though a unit waits for that',
  async (how) => {
    const { container, until } = setUp()
    const client = new AbortController()
    const listener = inject([Transaction], async (_request, response, _tx) => {
      const scope = currentScope()
      scope.waitUntil(scope.unit((unit) => until(/rollback/).then(() => unit.getAsync(Transaction))))
      if (how === 'throws') throw new Error('boom')
      client.abort()
      await once(response, 'close')
    })
    await fetch((await serve(wireupListener(container, listener))).url, client).catch(() => {})
    expect(await until(/commit/)).toEqual([expect.stringMatching(/^rollback/), 'commit'])
  },
)

describe('the end of a request', () => {
  test('is seen where there is a finish and no close, after the other listeners', async () => {
    const { container, note, until } = setUp()
    const request = new IncomingMessage(new PassThrough())
    const response = new ServerResponse(request)
    response.assignSocket(new PassThrough().resume())
    requestEngine(container, framework).serve(request, response, () => {
      const scope = currentScope()
      response.on('finish', () => note(`closed at finish: ${scope.closed}`)).end()
      scope.whenClosed().then(() => note('closed'))
    })
    expect(await until(/^closed$/)).toEqual(['closed at finish: false', 'closed'])
  })

  test('is an abort though the app has given its responses a helper named stream', async () => {
    const { container, until } = setUp()
    const client = new AbortController()
    const wired = wireupListener(
      container,
      inject([Transaction], (_request, response, _tx) => client.abort() ?? once(response, 'close')),
    )
    const { url } = await serve((request, response) =>
      wired(request, Object.assign(response, { stream() {} })),
    )
    await fetch(url, client).catch(() => {})
    expect(await until(/./)).toEqual(['rollback: REQUEST_ABORTED'])
  })

  test('starts the grace period for a handler that outlasts a complete response', async () => {
    const { container, reports } = setUp()
    const listener = (_request, response) => new Promise(() => response.end())
    await fetch((await serve(wireupListener(container, listener, { gracePeriod: 0 }))).url)
    await container.close()
    expect(reports).toMatchObject([{ code: 'GRACE_PERIOD_EXPIRED' }])
  })

  test('needs no timer that a test has faked', async () => {
    const { container, events } = setUp()
    const respond = inject([Transaction], (_request, _tx) => new Response(new ReadableStream()))
    vi.useFakeTimers({ toFake: ['setTimeout', 'setImmediate', 'queueMicrotask'] })
    onTestFinished(() => vi.useRealTimers())
    const { status } = await wireupFetch(container, respond)(new Request('http://localhost'))
    expect([status, ...events]).toEqual([200, 'commit'])
  })
})

describe('a function in callback style whose client has left', () => {
  /** Gives the response and the scope, once the engine knows that the client has gone. */
  async function abandon(world, middleware) {
    const engine = requestEngine(world.container, framework)
    const left = Promise.withResolvers()
    const client = new AbortController()
    const step = trackStep(middleware(client), MIDDLEWARE)
    const { url } = await serve((request, response) =>
      engine.serve(request, response, () => {
        const scope = currentScope()
        response.on('close', () => setImmediate(left.resolve, { response, scope }))
        step(request, response, () => {})
      }),
    )
    await fetch(url, client).catch(() => {})
    return left.promise
  }

  const plain = (client) => (_request, _response, _next) => client.abort()

  test('delays no shutdown if there is nothing to close', async () => {
    const world = setUp()
    await abandon(world, plain)
    await world.container.close()
    expect(world.reports).toEqual([])
  })

  test('is waited for again once it opens a resource', async () => {
    const world = setUp()
    const { response, scope } = await abandon(world, plain)
    await scope.getAsync(Transaction)
    const closing = world.container.close().then(() => [...world.events])
    await new Promise(setImmediate)
    response.end()
    expect(await closing).toEqual(['rollback: REQUEST_ABORTED'])
  })

  test.each(['end', 'destroy'])('keeps its resources until it calls %s', async (method) => {
    const world = setUp()
    const { response } = await abandon(world, (client) =>
      inject([Transaction], (_request, _response, _next, _tx) => client.abort()),
    )
    expect(world.events).toEqual([])
    response[method]()
    expect(await world.until(/./)).toEqual(['rollback: REQUEST_ABORTED'])
  })
})

test('a proxy of an injected function is not bypassed', async () => {
  const handler = inject([Transaction], (_request, _tx) => new Response('secret'))
  const guarded = new Proxy(handler, { apply: () => new Response('no', { status: 401 }) })
  expect((await wireupFetch(setUp().container, guarded)(new Request('http://localhost'))).status).toBe(401)
})

test("a function that is given an old request uses the job's scope that it runs in", async () => {
  const { container } = setUp()
  const request = new Request('http://localhost')
  await wireupFetch(container, () => new Response())(request)
  const job = inject([Transaction], async (_request, tx) => tx)
  await container.scope(async (scope) => expect(await job(request)).toBe(await scope.getAsync(Transaction)))
})
