import { once } from 'node:events'
import websocket from '@fastify/websocket'
import { factory, injected } from '@wireup/core'
import { expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { Connection, type Log, setUp, type Transaction } from './fixtures/services.ts'
import type { Injected } from './index.ts'

async function setUpSockets(more = []) {
  const world = setUp({ more })
  await world.app.register(websocket)
  const connect = async () => {
    const client = new WebSocket((await world.listen()).replace('http', 'ws'))
    const greeting = once(client, 'message')
    greeting.catch(() => {})
    await once(client, 'open')
    return { client, greeting }
  }
  return { ...world, connect }
}

function chat(socket, _request, connection: Injected<Connection>) {
  socket.on('message', () => {
    connection.query()
    socket.send(String(injected(Connection) === connection))
  })
  socket.on('close', () => connection.query())
  socket.send('welcome')
}

async function ask(client) {
  client.send('?')
  return String((await once(client, 'message'))[0])
}

test.each([
  ['websocket: true', { websocket: true, handler: chat }],
  ['wsHandler', { wsHandler: chat, handler: () => 'plain' }],
])('with %s, one ambient scope lasts for the connection, and closes with it', async (_, options) => {
  const { app, log, connect } = await setUpSockets()
  app.get('/', options)
  const { client, greeting } = await connect()
  await greeting
  expect([await ask(client), await ask(client)]).toEqual(['true', 'true'])
  expect(log.events).toEqual(['query', 'query'])
  client.close()
  expect(await log.until('closed')).toEqual(['query', 'query', 'query', 'closed'])
})

test('a connection that is cut closes its scope as a failure', async () => {
  const { app, log, connect } = await setUpSockets()
  app.get('/', { websocket: true }, chat)
  const { client, greeting } = await connect()
  await greeting
  client.terminate()
  expect(await log.until('closed')).toEqual(['query', 'closed: REQUEST_ABORTED'])
})

test("the generators get a handler's error", async () => {
  const { app, log, connect } = await setUpSockets()
  app.get('/', { websocket: true }, async (_socket, _request, _connection: Injected<Connection>) => {
    throw new Error('boom')
  })
  await connect()
  expect(await log.until('closed')).toEqual(['closed: boom'])
})

test('a message that arrives while a dependency is on its way is not lost', async () => {
  abstract class Slow {}
  const slow = factory((log: Log) => log.until('sent'), { as: Slow, lifetime: 'scoped' })
  const { app, log, connect } = await setUpSockets(slow)
  app.get('/', { websocket: true }, (socket, _request, _slow: Injected<Slow>) => {
    socket.on('message', (message) => socket.send(message))
  })
  const { client, greeting } = await connect()
  await new Promise((resolve) => client.send('early', resolve))
  // A round trip, in which the server would have read the message.
  await fetch(`${app.listeningOrigin}/elsewhere`)
  log.note('sent')
  expect(String((await greeting)[0])).toBe('early')
})

test('app.close() closes the connections, and then their scopes', async () => {
  const { app, log, connect } = await setUpSockets()
  app.get('/', { websocket: true }, chat)
  await (await connect()).greeting
  await app.close()
  expect(log.events).toEqual(['query', 'closed'])
})

test("a hook's transaction commits at the handshake, and a refused upgrade closes its scope", async () => {
  const { app, log, connect } = await setUpSockets()
  const preHandler = async (request, reply, _transaction: Injected<Transaction>) => {
    if (request.url === '/private') return reply.code(401).send()
  }
  app.get('/*', { websocket: true, preHandler }, chat)
  await connect()
  expect(await log.until('committed')).toEqual(['committed'])
  await expect(app.injectWS('/private')).rejects.toThrow('401')
  await log.until('closed')
})

test("a handler runs after a hook's commit, and gets the messages that came before", async () => {
  const { app, log, connect } = await setUpSockets()
  const preHandler = async (_request, _reply, _transaction: Injected<Transaction>) => {}
  app.get('/', { websocket: true, preHandler }, (socket) => {
    log.note('handled')
    socket.on('message', (message) => log.note(`got ${message}`))
  })
  ;(await connect()).client.send('it')
  expect(await log.until('got')).toEqual(['committed', 'handled', 'got it'])
})

test("a handler never runs if a hook's commit fails", async () => {
  const { app, log, listen } = setUp()
  const errorHandler = (error, socket) => socket.close(1011, error.code)
  await app.register(websocket, { errorHandler })
  const preHandler = async (_request, _reply, transaction: Injected<Transaction>) => {
    transaction.failCommit = true
  }
  app.get('/', { websocket: true, preHandler }, () => log.note('handled'))
  const [, reason] = await once(new WebSocket((await listen()).replace('http', 'ws')), 'close')
  expect(String(reason)).toBe('COMMIT_FAILED')
  expect(await log.until('closed')).toEqual(['closed: commit failed'])
})

test('injectWS gets a scope too', async () => {
  const { app, log } = await setUpSockets()
  app.get('/', { websocket: true }, chat)
  await app.ready()
  const client = await app.injectWS('/')
  client.send('?')
  await log.until('query')
  client.terminate()
  await log.until('closed')
})
