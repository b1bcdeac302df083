import { once } from 'node:events'
import { PassThrough } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { factory, handlers } from '@wireup/core'
import Fastify from 'fastify'
import { describe, expect, test } from 'vitest'
import { type Connection, Log, setUp, Transaction } from './fixtures/services.ts'
import type { Injected } from './index.ts'

describe('an app without the plugin', () => {
  test('shows its onRoute hooks the functions that were registered, then and later', async () => {
    const [handler, preHandler] = [async () => 'ok', async () => {}]
    const seen = []
    const app = Fastify().addHook('onRoute', (route) => void seen.push(route, { ...route }))
    await app.post('/', { preHandler }, handler).ready()
    for (const route of seen) expect([route.handler, route.preHandler]).toEqual([handler, preHandler])
    expect(seen).toHaveLength(2)
  })
})

describe('code that injects nothing', () => {
  test('may have one hook for every name', async () => {
    const { app } = setUp()
    app.addHook('preHandler', (_request, _reply, payloadOrDone, done) => (done ?? payloadOrDone)())
    expect((await app.get('/', () => 'ok').inject('/')).body).toBe('ok')
  })

  test('may abort listen before the plugins have loaded', async () => {
    const shutdown = new AbortController()
    const listening = setUp().app.listen({ host: '127.0.0.1', port: 0, signal: shutdown.signal })
    shutdown.abort()
    await expect(listening).resolves.toBeUndefined()
  })

  test('may drop a stream that it reads from inject', async () => {
    const { app, log } = setUp()
    app.get('/', (_request, _reply, _connection: Injected<Connection>) => {
      const events = new PassThrough()
      events.write('first')
      return events
    })
    const body = (await app.inject({ url: '/', payloadAsStream: true })).stream()
    await once(body, 'data')
    body.destroy()
    expect(await log.until('closed')).toEqual(['closed: REQUEST_ABORTED'])
  })
})

describe('a reply that waits for its commit', () => {
  test.each([
    ['a promise', () => Promise.resolve().then().then().then()],
    ['the event loop', nextTurn],
  ])('keeps its body if it is not returned, and an onSend hook waits for %s', async (_, wait) => {
    const { app, log, listen } = setUp()
    app.addHook('onSend', async () => void (await wait()))
    app.get('/', async (_request, reply, _transaction: Injected<Transaction>) => void reply.send({ id: 7 }))
    expect(await (await fetch(await listen())).text()).toBe('{"id":7}')
    expect(log.events[0]).toBe('committed')
  })

  test('gets no cookie from an onSend hook on its 500, nor a 200 from a streamed inject', async () => {
    const { app } = setUp()
    app.addHook('onSend', async (_request, reply) => void reply.header('set-cookie', 'session=1'))
    app.get('/', (_request, _reply, transaction: Injected<Transaction>) => {
      transaction.failCommit = true
      return 'created'
    })
    const { statusCode, headers } = await app.inject({ url: '/', payloadAsStream: true })
    expect([statusCode, headers['set-cookie']]).toEqual([500, undefined])
  })

  test('waits too if its handler was made by container.inject', async () => {
    const { app, container } = setUp()
    const handler = container.inject([Transaction], async (_request, _reply, transaction) => {
      transaction.failCommit = true
      return 'created'
    })
    expect((await app.get('/', handler).inject('/')).statusCode).toBe(500)
  })
})

describe('inside a wrapper, with a dependency that is awaited', () => {
  const guard = (request, reply, done, _connection: Injected<Connection>) => {
    setImmediate(() => (request.query.key ? done() : reply.code(401).send('no')))
  }

  test.each(
    Object.entries({
      'passes the result on':
        (fn) =>
        (...args) =>
          fn(...args),
      'drops the result': (fn) => (request, reply, done) => void fn(request, reply, done),
      'goes on when a promise is fulfilled, as @fastify/auth does': (fn) => (request, reply, done) => {
        setImmediate(() => fn(request, reply, done)?.then(() => done(), done))
      },
    }),
  )('a guard is not skipped by one that %s', async (_, wrap) => {
    const { app } = setUp()
    let ran = 0
    app.get('/', { preHandler: wrap(guard) }, () => `ran ${++ran}`)
    expect([(await app.inject('/')).body, (await app.inject('/?key=1')).body]).toEqual(['no', 'ran 1'])
  })

  test('a handler may still answer later', async () => {
    const { app } = setUp()
    const handler = (_request, reply, _connection: Injected<Connection>) => {
      setImmediate(() => reply.send('later'))
    }
    expect((await app.get('/', (...args) => handler(...args)).inject('/')).body).toBe('later')
  })

  test('a helper that takes the request and the reply gives its own result', async () => {
    const { app } = setUp()
    const check = (_request, _reply, _connection: Injected<Connection>) => {}
    app.get('/', async (request, reply) => `gave ${await check(request, reply)}`)
    expect((await app.inject('/')).body).toBe('gave undefined')
  })
})

test('a handler in callback style outlasts a handlerTimeout until it answers', async () => {
  const { app, log } = setUp()
  app.get('/', { handlerTimeout: 20 }, (_request, reply, connection: Injected<Connection>) => {
    log.until('go').then(() => void reply.send(connection.query()))
  })
  expect((await app.inject('/')).statusCode).toBe(503)
  await nextTurn()
  log.note('go')
  expect(await log.until('closed')).toEqual(['go', 'query', 'closed: FST_ERR_HANDLER_TIMEOUT'])
})

describe('a start that fails', () => {
  test("in a class handler's constructor closes the singletons", async () => {
    const pool = factory(
      function* (log) {
        try {
          yield {}
        } finally {
          log.note('pool closed')
        }
      },
      { as: 'pool', deps: [Log] },
    )
    class Users {
      constructor() {
        throw new Error('bad set-up')
      }
      list() {}
    }
    const { app, log } = setUp({ more: pool })
    await expect(app.get('/', handlers(Users).list).ready()).rejects.toThrow('bad set-up')
    expect(log.events).toEqual(['pool closed'])
  })

  test("by Fastify's timeout names the singleton that was slow", async () => {
    const broker = Promise.withResolvers()
    const more = factory(() => broker.promise, { as: 'broker', deps: [] })
    const { app } = setUp({ more, server: { pluginTimeout: 500 } })
    await expect(app.ready()).rejects.toThrow(/Still being built: 'broker'/)
    broker.resolve({})
  })
})
