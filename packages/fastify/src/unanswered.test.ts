import { createContainer } from '@wireup/core'
import Fastify from 'fastify'
import { expect, test } from 'vitest'
import { wireupFastify } from './index.ts'

test.each([
  ['returns', () => {}],
  ['hijacks its reply', (reply) => reply.hijack()],
  ['sends what Fastify refuses', (reply) => expect(() => reply.type('text/html').send({})).toThrow(/type/)],
])('a request whose handler only %s, with nothing to close, does not delay app.close()', async (_, act) => {
  const reports = []
  const reached = Promise.withResolvers()
  const app = Fastify()
  app.register(wireupFastify(createContainer({ onError: (error) => reports.push(error) })))
  app.get('/', (_request, reply) => {
    act(reply)
    reached.resolve()
  })
  app.inject('/', () => {})
  await reached.promise
  await app.close()
  expect(reports).toEqual([])
})

test.each([
  ['is not delayed by a handler that only awaits its reply', (reply) => reply, []],
  [
    'waits for a handler that listens to its reply, and is still at work',
    (reply) => new Promise(() => reply.then(() => {})),
    ['CLOSE_TIMEOUT'],
  ],
])('once the client has left, app.close() %s', async (_, rest, expected) => {
  const reports = []
  const client = new AbortController()
  const app = Fastify({ forceCloseConnections: true })
  const closeTimeout = expected.length > 0 ? 20 : 3000
  app.register(wireupFastify(createContainer({ closeTimeout, onError: ({ code }) => reports.push(code) })))
  app.get('/', async (_request, reply) => {
    await null
    client.abort()
    return rest(reply)
  })
  const url = await app.listen({ host: '127.0.0.1', port: 0 })
  await expect(fetch(url, { signal: client.signal })).rejects.toThrow(/aborted/)
  await app.close()
  expect(reports).toEqual(expected)
})
