import { type Config, handlers, injected, type Lazy } from '@wireup/core'
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteShorthandOptionsWithHandler } from 'fastify'
import { expectTypeOf, test } from 'vitest'
import { app, schema, typed } from './fixtures/typed-app.ts'
import type { Injected } from './index.ts'

class Users {
  list = (): string[] => []
}

test('a handler does not compile with a service that lacks Injected, in any form of a route', () => {
  // @ts-expect-error
  app.get('/', (_request, _reply, users: Users) => users.list())
  // @ts-expect-error
  typed.post('/', { schema }, (_request, _reply, _some: Injected<Users>, users: Users) => users.list())
  // @ts-expect-error
  app.get('/', { handler: (_request, _reply, users: Users) => users.list() })
  // @ts-expect-error
  app.route({ method: 'GET', url: '/', handler: (_request, _reply, users: Users) => users.list() })
  // @ts-expect-error
  app.get('/', { websocket: true }, (_socket, _request, _users: Users) => {})
  // @ts-expect-error: nothing says what it is
  app.get('/', (_request, _reply, _users) => 'ok')
})

test('nor does a hook, an error handler or a not-found handler', () => {
  // @ts-expect-error
  app.addHook('preHandler', async (_request, _reply, _users: Users) => {})
  // @ts-expect-error
  app.addHook('preHandler', (_request, _reply, done, _users: Users) => done())
  // @ts-expect-error
  app.addHook('onSend', async (_request, _reply, _payload, _users: Users) => {})
  // @ts-expect-error
  app.get('/', { preHandler: async (_request, _reply, _users: Users) => {} }, () => 'ok')
  // @ts-expect-error
  app.get('/', { onRequest: [async () => {}, (_request, _reply, done, _users: Users) => done()] }, () => 'ok')
  // @ts-expect-error
  app.get('/', { errorHandler: (_error, _request, _reply, _users: Users) => {} }, () => 'ok')
  // @ts-expect-error
  app.setErrorHandler((_error, _request, _reply, _users: Users) => {})
  // @ts-expect-error
  app.setNotFoundHandler((_request, _reply, _users: Users) => {})
})

test('a handler whose declared type lacks Injected compiles, since start-up can tell', () => {
  type List = (request: FastifyRequest, reply: FastifyReply, users: Users, others: Users) => string[]
  type WithThis = (this: FastifyInstance, request: FastifyRequest, reply: FastifyReply, users: Users) => void
  type Recover = (error: unknown, request: FastifyRequest, reply: FastifyReply, users: Users) => void
  const list: List = (_request, _reply, users: Injected<Users>, _others: Injected<Users>) => users.list()
  const withThis: WithThis = (_request, _reply, _users: Injected<Users>) => {}
  const recover: Recover = (_error, _request, _reply, _users: Injected<Users>) => {}
  class Pages {
    list: List = list
  }
  app.get('/', list).get('/', withThis).get('/', handlers(Pages).list).get('/', { handler: list })
  app.get('/', { errorHandler: recover, preHandler: async (request) => void request.id }, list)
  app.route({ method: 'GET', url: '/', handler: list })
  app.setErrorHandler(recover).setNotFoundHandler(list)
})

test('a hook whose declared type lacks it does not, since a guard would get done for its service', () => {
  type Guard = (request: FastifyRequest, reply: FastifyReply, users: Users) => Promise<void>
  const guard: Guard = async (_request, _reply, _users: Injected<Users>) => {}
  // @ts-expect-error
  app.get('/', { preHandler: guard }, () => 'ok')
  // @ts-expect-error
  app.addHook('preHandler', guard)
})

test('an async hook has no done, whether or not it injects', () => {
  // @ts-expect-error
  app.addHook('onRequest', async (_request, _reply, _done) => {})
  // @ts-expect-error
  app.addHook('onRequest', async (_request, _reply, _done, _users: Injected<Users>) => {})
})

test('every way of asking for injection compiles', () => {
  app.get('/', (_request, _reply, users = injected(Users)) => users.list())
  app.get('/', (_request, _reply, users: Users = injected()) => users.list())
  app.get('/', (_request, _reply, _users: Injected<Users[]>, _lazy: Lazy<Injected<Users, 'old'>>) => 'ok')
  app.addHook('preHandler', async (_request, _reply, users: Users = injected()) => users.list())
  app.addHook('preParsing', (_request, _reply, payload, done, _url: Config<'url'>) => done(null, payload))
  app.addHook('onRequestAbort', async (_request, _db: Config<'db', { port: number }>) => {})
  app.addHook('onError', (_request, _reply, _error, done, _users: Injected<Users>) => done())
})

test("a route's options are still checked beside a handler that injects", () => {
  // @ts-expect-error: no such option
  app.get('/', { preHandlr: async () => {} }, (_request, _reply, _users: Injected<Users>) => 'ok')
})

test("Parameters still gives Fastify's last overload", () => {
  expectTypeOf<Parameters<FastifyInstance['get']>[1]>().toEqualTypeOf<RouteShorthandOptionsWithHandler>()
})
