import { factory, injected } from '@wireup/core'
import { expect, test, vi } from 'vitest'
import { setUp, type Transaction } from './fixtures/services.ts'
import type { Injected } from './index.ts'

test('under app.inject, the commit comes before the response, and the scope closes once', async () => {
  const { app, log } = setUp()
  app.get('/', async (_request, reply, _transaction: Injected<Transaction>) => {
    reply.code(201).send('created')
  })
  expect(await app.inject('/')).toMatchObject({ statusCode: 201, body: 'created' })
  expect(log.events[0]).toBe('committed')
  await app.close()
  expect(log.events).toEqual(['committed', 'closed'])
})

test('a failed commit reaches the error handler, and keeps only the headers from before the work', async () => {
  const { app } = setUp()
  app.addHook('onRequest', async (_request, reply) => {
    reply.headers({ 'access-control-allow-origin': '*', 'set-cookie': 'early=1' })
  })
  app.setErrorHandler(async (error) => ({ code: error.code, cause: error.cause.message }))
  app.get('/', (_request, reply, transaction: Injected<Transaction>) => {
    transaction.failCommit = true
    return reply.code(201).headers({ location: '/1', 'x-order-id': '1' }).send('created')
  })
  const response = await app.inject('/')
  expect(response.statusCode).toBe(500)
  expect(response.json()).toEqual({ code: 'COMMIT_FAILED', cause: 'commit failed' })
  const own = Object.keys(response.headers).filter((name) => !/^(content-|date|connection)/.test(name))
  expect(own).toEqual(['access-control-allow-origin'])
})

test('an onSend hook can still use the transaction, and its error rolls it back', async () => {
  const { app, log } = setUp()
  const onSend = async (_request, reply, _payload, _transaction: Injected<Transaction>) => {
    if (reply.statusCode === 200) throw new Error('audit failed')
  }
  app.get('/', { onSend }, (_request, _reply, _transaction: Injected<Transaction>) => 'ok')
  expect((await app.inject('/')).statusCode).toBe(500)
  expect(await log.until('closed')).toEqual(['rolled back: audit failed', 'closed: audit failed'])
})

test('a handler that returns its reply may answer from a connection that a hook opened', async () => {
  using warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  const { app, log } = setUp()
  let queried = Promise.withResolvers<() => void>()
  app.addHook('onRequest', async () => void queried.promise.then((callback) => setImmediate(callback)))
  app.get('/', async (_request, reply, _transaction: Injected<Transaction>) => {
    queried.resolve(() => reply.send('rows'))
    return reply
  })
  expect(await app.inject('/')).toMatchObject({ statusCode: 200, body: 'rows' })
  expect(log.events[0]).toBe('committed')
  // A timeout that the hook had set would look the same. One warning serves the app.
  queried = Promise.withResolvers()
  await app.inject('/')
  expect(warn.mock.calls.map(([, , code]) => code)).toEqual(['UNKNOWN_RESPONDER'])
})

test('a response that cannot be serialized rolls back', async () => {
  const { app, log } = setUp()
  app.get('/', (_request, _reply, _transaction: Injected<Transaction>) => ({ id: 1n }))
  expect((await app.inject('/')).statusCode).toBe(500)
  expect((await log.until('closed'))[0]).toMatch(/^rolled back: .*BigInt/)
})

test('a handler that sends a 2xx and then throws does not get it out', async () => {
  const { app, log } = setUp()
  app.get('/', async (_request, reply, _transaction: Injected<Transaction>) => {
    reply.code(201).send('created')
    throw new Error('boom')
  })
  expect((await app.inject('/')).statusCode).toBe(500)
  expect(await log.until('closed')).toEqual(['rolled back: boom', 'closed: boom'])
})

test('a transaction is refused once the response has begun', async () => {
  const { app } = setUp()
  const write = async (_transaction: Injected<Transaction>) => 'written'
  app.get('/', async (_request, reply) => {
    reply.hijack().raw.writeHead(200)
    reply.raw.end(await write().catch((error) => error.code))
  })
  expect((await app.inject('/')).body).toBe('SCOPE_CLOSED')
})

test('a commit that fails without waiting for anything reaches the error handler too', async () => {
  function* failsAtOnce() {
    try {
      yield {}
    } finally {
      JSON.parse('not a commit')
    }
  }
  const more = factory(failsAtOnce, { as: 'sync', deps: [], lifetime: 'scoped', close: 'before-response' })
  const { app } = setUp({ more })
  app.get('/', async () => injected('sync'))
  expect((await app.inject('/')).json()).toMatchObject({ statusCode: 500, code: 'COMMIT_FAILED' })
})
