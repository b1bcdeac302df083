import { type Config, handlers, injected, type Lazy } from '@wireup/core'
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteShorthandOptionsWithHandler } from 'fastify'
import { expectTypeOf, test } from 'vitest'
import { app, schema, typed } from './fixtures/typed-app.ts'
import type { Injected } from './index.ts'

class Users {
  list = (): string[] => []
}

test('a handler does not compile with a service that lacks Injected, in any form of a route', () => {
  class Pages {
    list(_request: FastifyRequest, _reply: FastifyReply, _users: Users): void {}
  }
  // @ts-expect-error
  app.get('/', (_request, _reply, users: Users) => users.list())
  // @ts-expect-error
  typed.post('/', { schema }, (_request, _reply, _some: Injected<Users>, users: Users) => users.list())
  // @ts-expect-error
  app.get('/', { handler: (_request, _reply, users: Users) => users.list() })
  // @ts-expect-error
  app.route({ method: 'GET', url: '/', handler: (_request, _reply, users: Users) => users.list() })
  // @ts-expect-error
  app.get('/', handlers(Pages).list)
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
