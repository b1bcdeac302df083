import { execFile } from 'node:child_process'
import { Writable } from 'node:stream'
import { promisify } from 'node:util'
import { factory, handlers, injectable, type Lazy } from '@wireup/core'
import Fastify from 'fastify'
import supertest from 'supertest'
import { describe, expect, test } from 'vitest'
import { type Connection, containerFor, Greeter, Log, setUp } from './fixtures/services.ts'
import {
  type FastifyBaseLogger,
  type FastifyReply,
  type FastifyRequest,
  type Injected,
  wireupFastify,
} from './index.ts'

abstract class Mailer {}

function capturedLogger() {
  const lines = []
  const stream = new Writable({
    write(line, _, done) {
      lines.push(JSON.parse(line))
      done()
    },
  })
  return { lines, logger: { level: 'warn', stream } }
}

describe('registering', () => {
  test('a route that injects outside the plugin stops the app from starting', async () => {
    const app = Fastify()
    app.register(async (inner) => inner.register(wireupFastify(containerFor(new Log()))))
    app.get('/stray', async (_request, _reply, greeter: Injected<Greeter>) => greeter.greet('Ada'))
    await expect(app.ready()).rejects.toThrow(/GET \/stray.*wireupFastify\(container\)/s)
  })

  test.each(['awaited', 'not awaited', 'after the routes'])(
    'a bare handler is injected when it is %s',
    async (how) => {
      const app = Fastify()
      const plugin = wireupFastify(containerFor(new Log()))
      if (how === 'awaited') await app.register(plugin)
      if (how === 'not awaited') app.register(plugin)
      app.get('/', async (_request, _reply, greeter: Injected<Greeter>) => greeter.greet('Ada'))
      if (how === 'after the routes') app.register(plugin)
      await app.ready()
      await supertest(app.server).get('/').expect(200, 'Hello, Ada')
      await app.close()
    },
  )

  test('a hook that was added before the plugin runs in the scope', async () => {
    const log = new Log()
    const app = Fastify()
    app.addHook('onRequest', async (_request, _reply, connection: Injected<Connection>) => connection.query())
    app.register(wireupFastify(containerFor(log)))
    app.get('/', (_request, _reply, _connection: Injected<Connection>) => 'ok')
    await app.inject('/')
    await app.close()
    expect(log.events).toEqual(['query', 'closed'])
  })

  test('sibling plugins each use, and are checked against, their own container', async () => {
    const app = Fastify()
    const logs = [new Log(), new Log()]
    app.register(async (first) => {
      first.register(
        wireupFastify(
          containerFor(
            logs[0],
            factory(() => ({}), { as: Mailer }),
          ),
        ),
      )
      first.get(
        '/first',
        (_request, _reply, log: Injected<Log>, _mailer: Injected<Mailer>) => log.note('first') ?? '',
      )
    })
    app.register(async (second) => {
      second.register(wireupFastify(containerFor(logs[1])))
      second.get('/second', (_request, _reply, log: Injected<Log>) => log.note('second') ?? '')
    })
    await Promise.all([app.inject('/first'), app.inject('/second')])
    expect(logs.map(({ events }) => events)).toEqual([['first'], ['second']])
  })

  test('two containers in one context are refused', async () => {
    const { app } = setUp()
    app.register(wireupFastify(containerFor(new Log())))
    await expect(app.ready()).rejects.toThrow('Register each inside a plugin of its own')
  })

  test('an app that is older than the import works, and says which routes went unchecked', async () => {
    const script = `
      const app = (await import('fastify')).default()
      const { createContainer, instance } = await import('@wireup/core')
      const { inject, wireupFastify } = await import('@wireup/fastify')
      app.register(wireupFastify(createContainer({ injectables: [instance('name', 'Ada')] })))
      app.get('/', inject(['name'], (request, reply, name) => name))
      console.log((await app.inject('/')).body)`
    const { stdout, stderr } = await promisify(execFile)(
      process.execPath,
      ['--input-type=module', '-e', script],
      {
        cwd: import.meta.dirname,
      },
    )
    expect(stdout).toBe('Ada\n')
    expect(stderr).toContain('WIREUP_UNSEEN_ROUTES')
  })

  test("Fastify still refuses a wrong hook, and sees a handler's name", async () => {
    const app = Fastify()
    expect(() => app.addHook('preHandler', async (_request, _reply, _done) => {})).toThrow(
      'too many arguments',
    )
    expect(() => app.get('/', { onSend: 'no' }, () => '')).toThrow('onSend hook should be a function')
    const seen = []
    app.addHook('onRoute', ({ handler }) => seen.push([handler.name, handler.length]))
    app.post('/', function create(_request) {})
    expect(seen).toEqual([['create', 1]])
  })
})

describe('getting ready', () => {
  test('every kind of function is checked, and named with its parameter', async () => {
    const { app } = setUp()
    app.addHook('onSend', async (_request, _reply, _payload, _inHook: Injected<Mailer>) => {})
    app.setErrorHandler((_error, _request, _reply, _inErrorHandler: Injected<Mailer>) => '')
    app.setNotFoundHandler((_request, _reply, _inNotFound: Injected<Mailer>) => '')
    app.addHook('onRoute', (route) => {
      if (route.method === 'PUT')
        route.onRequest = async (_request, _reply, _inPlugin: Injected<Mailer>) => {}
    })
    app.route({
      method: 'PUT',
      url: '/users/:id',
      preHandler: [async (_request, _reply, _inOptions: Injected<Mailer>) => {}],
      handler: (_request, _reply, _inHandler: Injected<Mailer>) => '',
    })
    const { problems } = await app.ready().then(undefined, (error) => error)
    expect(problems.map(({ message }) => message.split(' needs')[0]).sort()).toEqual(
      [
        /^PUT \/users\/:id.*_inHandler/,
        /^The error handler of the app.*_inErrorHandler/,
        /^The not-found handler of \/.*_inNotFound/,
        /^The onRequest hook of PUT \/users\/:id.*_inPlugin/,
        /^The onSend hook of the app.*_inHook/,
        /^The preHandler hook of PUT \/users\/:id.*_inOptions/,
      ].map((pattern) => expect.stringMatching(pattern)),
    )
  })

  test('an untransformed GET handler is reported once, though Fastify adds a HEAD route', async () => {
    const { app } = setUp()
    app.get('/', (_request, _reply, _greeter: Greeter) => '')
    await expect(app.ready()).rejects.toMatchObject({ code: 'TRANSFORM_MISSING', problems: { length: 1 } })
  })
})

describe('services', () => {
  test('a class handler is built at ready, and an override reaches it', async () => {
    @injectable
    class Greetings {
      constructor(
        private greeter: Greeter,
        log: Log,
      ) {
        log.note('built')
      }

      show(request: FastifyRequest, _reply: FastifyReply, connection: Injected<Connection>) {
        connection.query()
        return this.greeter.greet(request.params.name)
      }
    }
    const { app, container, log } = setUp()
    app.get('/:name', handlers(Greetings).show)
    await app.ready()
    expect(log.events).toEqual(['built'])
    expect((await app.inject('/Ada')).body).toBe('Hello, Ada')
    expect(await log.until('closed')).toEqual(['built', 'query', 'closed'])
    using _ = container.override(Greeter, { greet: () => 'Fake' })
    expect((await app.inject('/Ada')).body).toBe('Fake')
  })

  test('a service gets the request, the reply and the logger', async () => {
    @injectable
    class Tagger {
      constructor(
        private request: Lazy<FastifyRequest>,
        private reply: Lazy<FastifyReply>,
        private logger: Lazy<FastifyBaseLogger>,
      ) {}

      tag() {
        this.reply().header('x-url', this.request().url)
        this.logger().warn('tagged')
        return 'ok'
      }
    }
    const { lines, logger } = capturedLogger()
    const { app } = setUp({ more: Tagger, server: { logger } })
    app.get('/tag', (_request, _reply, tagger: Injected<Tagger>) => tagger.tag())
    expect((await app.inject('/tag?a=1')).headers['x-url']).toBe('/tag?a=1')
    expect(lines).toMatchObject([{ msg: 'tagged', reqId: 'req-1' }])
  })
})

describe('closing', () => {
  abstract class Leaky {}
  const leaky = factory(() => ({ [Symbol.dispose]: () => Promise.reject(new Error('stuck')) }), {
    as: Leaky,
    lifetime: 'scoped',
  })

  test.each([
    ["the request's logger", false],
    ['onError, if there is one', true],
  ])("a cleanup's error goes to %s", async (_, given) => {
    const { lines, logger } = capturedLogger()
    const errors = []
    const plugin = given ? { onError: (error) => errors.push(error.message) } : {}
    const { app } = setUp({ more: leaky, plugin, server: { logger } })
    app.get('/', (_request, _reply, _leaky: Injected<Leaky>) => 'ok')
    expect((await app.inject('/')).statusCode).toBe(200)
    await app.close()
    expect(errors).toEqual(given ? ['stuck'] : [])
    expect(lines).toMatchObject(
      given ? [] : [{ level: 50, reqId: 'req-1', service: 'Leaky', err: { message: 'stuck' } }],
    )
  })

  test('app.close() closes the container', async () => {
    const { app, container } = setUp()
    await app.ready()
    await app.close()
    expect(() => container.get(Greeter)).toThrow('The container is closed')
  })

  test('with closeContainer: false, the container outlives the app', async () => {
    const { app, container } = setUp({ plugin: { closeContainer: false } })
    await app.ready()
    await app.close()
    expect(container.get(Greeter)).toBeInstanceOf(Greeter)
  })
})
