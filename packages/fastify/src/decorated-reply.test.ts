import { Readable } from 'node:stream'
import { currentScope } from '@wireup/core'
import Fastify from 'fastify'
import { describe, expect, onTestFinished, test } from 'vitest'
import { type Connection, containerFor, Log } from './fixtures/services.ts'
import { type Injected, wireupFastify } from './index.ts'

/** The prototype that has Fastify's own methods. */
let fastifys = {}
await Fastify()
  .get('/', (_request, reply) => {
    fastifys = reply
    while (!Object.hasOwn(fastifys, 'send')) fastifys = Object.getPrototypeOf(fastifys)
    return ''
  })
  .inject('/')

/** Each decorator goes straight to Fastify's own method, past any that lie between. */
function decorate(app, log) {
  app.decorateReply('send', function (data) {
    return fastifys.send.call(this, typeof data === 'number' ? { data } : data)
  })
  for (const name of ['hijack', 'then']) {
    app.decorateReply(name, function (...args) {
      log.note(name)
      return fastifys[name].apply(this, args)
    })
  }
}

const places = {
  async 'before the plugin'(app, plugin, log, routes) {
    decorate(app, log)
    routes(app.register(plugin))
  },
  async 'after the plugin'(app, plugin, log, routes) {
    await app.register(plugin)
    decorate(app, log)
    routes(app)
  },
  async 'in a context below the plugin'(app, plugin, log, routes) {
    app.register(async (child) => {
      decorate(child, log)
      child.register(async (grandchild) => routes(grandchild))
    })
    app.register(plugin)
  },
  async 'in a context above the plugin'(app, plugin, log, routes) {
    decorate(app, log)
    app.register(async (child) => routes(child.register(plugin)))
  },
}

describe.each(Object.entries(places))('with send, hijack and then decorated %s', (_, place) => {
  async function setUp(handler) {
    const log = new Log()
    const app = Fastify({ forceCloseConnections: true })
    onTestFinished(() => app.close())
    await place(app, wireupFastify(containerFor(log)), log, (context) => void context.get('/', handler))
    return { app, log }
  }

  test('the decorators run', async () => {
    const { app, log } = await setUp(async (_request, reply, _connection: Injected<Connection>) => {
      await reply.send(1)
      reply.hijack()
    })
    expect((await app.inject('/')).json()).toEqual({ data: 1 })
    expect(await log.until('closed')).toEqual(['then', 'hijack', 'closed'])
  })

  test("a stream's error still fails the request", async () => {
    async function* chunks() {
      yield 'begun'
      await new Promise(setImmediate)
      throw new Error('broken')
    }
    const { app, log } = await setUp((_request, reply, _connection: Injected<Connection>) => {
      reply.send(Readable.from(chunks()))
    })
    await app.inject('/').catch(() => {})
    expect(await log.until('closed')).toContain('closed: broken')
  })

  test.each(['send', 'hijack'])('%s still ends a handler whose client has left', async (method) => {
    const client = new AbortController()
    const { app, log } = await setUp(async (_request, reply, connection: Injected<Connection>) => {
      currentScope().signal.onabort = () => setImmediate(() => void reply[method](connection.query()))
      client.abort()
      await reply
    })
    fetch(await app.listen({ host: '127.0.0.1', port: 0 }), { signal: client.signal }).catch(() => {})
    const events = (await log.until('closed')).filter((event) => event !== 'then' && event !== 'hijack')
    expect(events).toEqual(['query', 'closed: REQUEST_ABORTED'])
  })
})

test('a send that is decorated with a getter is left as it is', async () => {
  const app = Fastify().decorateReply('send', {
    getter() {
      return (data) => fastifys.send.call(this, `${this.request.method} ${data}`)
    },
  })
  onTestFinished(() => app.close())
  app.register(wireupFastify(containerFor(new Log())))
  app.register(async (child) => child.get('/', async () => 'it'))
  expect((await app.inject('/')).body).toBe('GET it')
})
