import { Readable } from 'node:stream'
import { currentScope, handlers, injectable, injected } from '@wireup/core'
import { describe, expect, test } from 'vitest'
import { Connection, Log, setUp, type Transaction } from './fixtures/services.ts'
import type { Injected } from './index.ts'

const tick = () => new Promise(setImmediate)

/** Notes that the request is at work, and resolves some turns after its client has left. */
async function outlastClient(log: Log) {
  const { signal } = currentScope()
  log.note('working')
  await new Promise((resolve) => signal.addEventListener('abort', resolve))
  await tick()
  await tick()
}

async function leaveWhileWorking({ log, listen }, init = {}) {
  const controller = new AbortController()
  fetch(await listen(), { ...init, signal: controller.signal }).catch(() => {})
  await log.until('working')
  controller.abort()
  return log.until('closed')
}

const USED_THEN_CLOSED = ['working', 'query', 'closed: REQUEST_ABORTED']

describe('a function that is not async, with a dependency that is', () => {
  test('a handler may answer later', async () => {
    const { app } = setUp()
    app.get('/', (_request, reply, _connection: Injected<Connection>) => {
      setImmediate(() => reply.send('later'))
    })
    expect((await app.inject('/')).body).toBe('later')
  })

  test('so may the method of a class handler', async () => {
    @injectable
    class Pages {
      show(_request, reply, _connection: Injected<Connection>) {
        reply.send(Readable.from(['streamed']))
      }
    }
    const { app } = setUp()
    app.get('/', handlers(Pages).show)
    expect((await app.inject('/')).body).toBe('streamed')
  })

  test('a handler that returns a promise of nothing gets an empty answer', async () => {
    const { app } = setUp()
    app.get('/', (_request, _reply, _connection: Injected<Connection>) => Promise.resolve())
    expect(await app.inject('/')).toMatchObject({ statusCode: 200, body: '' })
  })

  test('a hook holds the handler back until it calls done, and runs it once', async () => {
    const { app, log } = setUp()
    app.addHook('preHandler', (_request, _reply, done, connection: Injected<Connection>) => {
      setImmediate(() => {
        connection.query()
        done()
      })
    })
    app.get('/', async () => log.note('handled') ?? 'ok')
    await app.inject('/')
    expect(await log.until('closed')).toEqual(['query', 'handled', 'closed'])
  })

  test('a hook that answers 401 later keeps the handler from running', async () => {
    const { app, log } = setUp()
    app.addHook('onRequest', (_request, reply, _done, _connection: Injected<Connection>) => {
      setImmediate(() => reply.code(401).send())
    })
    app.get('/', () => log.note('handled') ?? 'ok')
    expect((await app.inject('/')).statusCode).toBe(401)
    expect(await log.until('closed')).toEqual(['closed'])
  })
})

describe('when the client leaves', () => {
  test.each(['returns nothing', 'returns its reply', 'awaits its reply'])(
    'a handler that %s keeps its scope until it answers, and no longer',
    async (style) => {
      const world = setUp()
      const answerLater = (reply, connection) =>
        outlastClient(world.log).then(() => void reply.send(connection.query()))
      world.app.get(
        '/',
        style === 'awaits its reply'
          ? async (_request, reply, connection: Injected<Connection>) => {
              answerLater(reply, connection)
              await reply
            }
          : (_request, reply, connection: Injected<Connection>) => {
              answerLater(reply, connection)
              return style === 'returns its reply' ? reply : undefined
            },
      )
      expect(await leaveWhileWorking(world)).toEqual(USED_THEN_CLOSED)
    },
  )

  test('a stream that has yet to give its first chunk does not hold the scope', async () => {
    const world = setUp()
    world.app.get('/', async (_request, reply, _connection: Injected<Connection>) =>
      reply.send(new Readable({ read: () => world.log.note('working') })),
    )
    expect(await leaveWhileWorking(world)).toEqual(['working', 'closed: REQUEST_ABORTED'])
  })

  test('a hijacked reply that is never ended does not hold the scope', async () => {
    const world = setUp()
    world.app.get('/', (_request, reply, _connection: Injected<Connection>) => {
      reply.hijack()
      world.log.note('working')
    })
    expect(await leaveWhileWorking(world)).toEqual(['working', 'closed: REQUEST_ABORTED'])
  })

  test('the hooks and the handler that Fastify goes on to run all find the scope open', async () => {
    const world = setUp()
    const query = async () => (await currentScope().getAsync(Connection)).query()
    world.app
      .addHook('onRequest', (_request, _reply, done) => void outlastClient(world.log).then(done))
      .addHook('preValidation', () => tick())
      .addHook('preHandler', (_request, _reply, done) => void query().then(done))
      .addHook('onSend', async (_request, _reply, _payload, connection: Injected<Connection>) => {
        await tick()
        connection.query()
      })
      .get('/', () => query().then(() => 'ok'))
    expect(await leaveWhileWorking(world)).toEqual([
      'working',
      'query',
      'query',
      'query',
      'closed: REQUEST_ABORTED',
    ])
  })

  test('a hook that answered 401 and returned its reply still keeps the handler from running', async () => {
    const world = setUp()
    world.app
      .addHook('onRequest', async (_request, reply, _connection: Injected<Connection>) =>
        reply.code(401).send(),
      )
      .addHook('onSend', () => outlastClient(world.log))
      .get('/', () => world.log.note('handled') ?? 'ok')
    expect(await leaveWhileWorking(world)).toEqual(['working', 'closed: REQUEST_ABORTED'])
  })

  test('an onRequestAbort hook can inject', async () => {
    const world = setUp()
    world.app
      .addHook('onRequestAbort', async (_request, connection: Injected<Connection>) => connection.query())
      .get('/', (_request, reply) => {
        reply.hijack()
        world.log.note('working')
      })
    expect(await leaveWhileWorking(world)).toEqual(USED_THEN_CLOSED)
  })

  test('a hook that waits for the rest of the body does not hold the scope', async () => {
    const world = setUp()
    world.app.addHook('onRequest', (request, _reply, done, _connection: Injected<Connection>) => {
      request.raw.on('end', done).once('data', () => world.log.note('working'))
    })
    const body = new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(1)) })
    const events = await leaveWhileWorking(world, { method: 'POST', body, duplex: 'half' })
    expect(events).toEqual(['working', 'closed: REQUEST_ABORTED'])
  })

  test('a large body that it did not take counts as a failure', async () => {
    const { app, log, listen } = setUp()
    app.get('/', (_request, _reply, _connection: Injected<Connection>) => Buffer.alloc(64 * 2 ** 20))
    await (await fetch(await listen())).body.cancel()
    expect(await log.until('closed')).toEqual(['closed: REQUEST_ABORTED'])
  })
})

describe('the scope', () => {
  test("is ambient again after a hook that goes on from the request's end", async () => {
    const { app, listen } = setUp()
    app.addContentTypeParser('*', (_request, _payload, done) => done(null))
    app.addHook('preHandler', (request, _reply, done) => void request.raw.on('end', done).resume())
    app.post('/', async () => String(injected(Log) instanceof Log))
    const body = Readable.from(
      (async function* () {
        yield 'a'
        await tick()
        yield 'b'
      })(),
    )
    const response = await fetch(await listen(), { method: 'POST', body, duplex: 'half' })
    expect(await response.text()).toBe('true')
  })

  test('waits for onResponse hooks, whose errors do not fail the request', async () => {
    const { app, log, listen } = setUp()
    app.addHook('onResponse', () => tick())
    app.addHook('onResponse', async (_request, _reply, connection: Injected<Connection>) => {
      await tick()
      connection.query()
      throw new Error('metrics are down')
    })
    app.get('/', () => 'ok')
    await fetch(await listen())
    expect(await log.until('closed')).toEqual(['query', 'closed'])
  })

  test('waits for a thenable, which is run once', async () => {
    const { app, log } = setUp()
    // biome-ignore lint/suspicious/noThenProperty: it stands for a query builder
    app.get('/', () => ({ then: (resolve) => resolve(log.note('run') ?? 'rows') }))
    expect((await app.inject('/')).body).toBe('rows')
    expect(log.events).toEqual(['run'])
  })

  test('waits for the stream that Fastify reads after answering HEAD', async () => {
    const { app, log, listen } = setUp()
    app.get('/', (_request, _reply, connection: Injected<Connection>) =>
      Readable.from(
        (async function* () {
          await log.until('go')
          connection.query()
          yield 'a'
        })(),
      ),
    )
    await fetch(await listen(), { method: 'HEAD' })
    log.note('go')
    expect(await log.until('closed')).toEqual(['go', 'query', 'closed'])
  })

  test("gets a stream's own error", async () => {
    const { app, log, listen } = setUp()
    const stream = new Readable({ read() {} })
    stream.push('first')
    app.get('/', (_request, _reply, _connection: Injected<Connection>) => stream)
    await fetch(await listen())
    stream.destroy(new Error('disk failed'))
    expect(await log.until('closed')).toEqual(['closed: disk failed'])
  })

  test('fails with a validation error', async () => {
    const { app, log } = setUp()
    const onRequest = async (_request, _reply, _connection: Injected<Connection>) => {}
    app.post('/', { onRequest, schema: { body: { type: 'array' } } }, () => 'ok')
    expect((await app.inject({ method: 'POST', url: '/', body: {} })).statusCode).toBe(400)
    expect(await log.until('closed')).toEqual(['closed: FST_ERR_VALIDATION'])
  })

  test('outlasts a handlerTimeout until the handler ends, and then rolls back', async () => {
    const { app, log } = setUp()
    app.get('/', { handlerTimeout: 50 }, async (_request, _reply, _transaction: Injected<Transaction>) => {
      await log.until('go')
      return 'late'
    })
    expect((await app.inject('/')).statusCode).toBe(503)
    log.note('go')
    expect(await log.until('closed')).toEqual([
      'go',
      'rolled back: FST_ERR_HANDLER_TIMEOUT',
      'closed: FST_ERR_HANDLER_TIMEOUT',
    ])
  })
})
