import { type Container, handlers } from '@wireup/core'
import Fastify, {
  type FastifyError,
  type HookHandlerDoneFunction,
  type FastifyRequest as Request,
} from 'fastify'
import { expectTypeOf, test } from 'vitest'
import type { WebSocket } from 'ws'
import { app, type ById, schema, typed } from './fixtures/typed-app.ts'
import { type FastifyReply, FastifyRequest, type Injected, inject, wireupFastify } from './index.ts'

abstract class Users {
  abstract list(filter?: string): string[]
}
abstract class Audit {
  abstract log(event: string): void
}
class Pages {
  show(request: Request<ById>, _reply: unknown, users: Injected<Users>): string[] {
    return users.list(request.params.id)
  }
}
declare const container: Container

test('the plugin fits every kind of server', () => {
  app.register(wireupFastify(container, { closeContainer: false }))
  typed.register(wireupFastify(container))
  Fastify({ http2: true }).register(wireupFastify(container))
  // @ts-expect-error: it must be called
  app.register(wireupFastify)
})

test('a bare handler keeps its route generics', () => {
  app.get<ById>('/:id', async (request, _reply, users: Injected<Users>, _audit: Injected<Audit>) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
    return users.list()
  })
  app.get('/:id', handlers(Pages).show)
  // @ts-expect-error: not the declared reply
  app.get<ById>('/:id', async (_request, _reply, _users: Injected<Users>) => 1)
  // @ts-expect-error: injected parameters come after the reply
  app.get('/', (_request, users: Injected<Users>) => users.list())
})

test('a bare handler keeps its type provider, in every form of a route', () => {
  typed.post('/', { schema }, (request, _reply, users: Injected<Users>) => users.list(request.body.name))
  typed.post('/', {
    schema,
    handler: (request, _reply, users: Injected<Users>) => users.list(request.body.name),
  })
  typed.route({
    method: 'POST',
    url: '/',
    schema,
    handler: (request, _reply, users: Injected<Users>) => {
      expectTypeOf(request.body).toEqualTypeOf<{ name: string }>()
      return users.list()
    },
  })
  // @ts-expect-error: not what the schema says
  typed.post('/', { schema }, async (_request, _reply, _users: Injected<Users>) => 1)
})

test("hooks of every style inject side by side in a route's options", () => {
  typed.post('/', {
    schema,
    onSend: async (request, _reply, _payload, audit: Injected<Audit>) => audit.log(request.body.name),
    errorHandler: (error, _request, _reply, audit: Injected<Audit>) => audit.log(error.code),
    preHandler: [
      async (request, _reply, audit: Injected<Audit>) => audit.log(request.body.name),
      (_request, _reply, done) => done(),
      (_request, _reply, done, _audit: Injected<Audit>) => {
        expectTypeOf(done).toEqualTypeOf<HookHandlerDoneFunction>()
      },
    ],
    handler: () => [],
  })
  // @ts-expect-error: a hook that is not async needs its `done`
  app.get('/', { preHandler: (_request, _reply, _audit: Injected<Audit>) => {} }, () => 'ok')
})

test('added hooks, error handlers and not-found handlers inject', () => {
  app.addHook('preHandler', async (request, _reply, _users: Injected<Users>, audit: Injected<Audit>) =>
    audit.log(request.url),
  )
  app.addHook<ById>('onRequest', async (request, _reply, audit: Injected<Audit>) =>
    audit.log(request.params.id),
  )
  app.addHook('onSend', (_request, _reply, payload, done, _audit: Injected<Audit>) => done(null, payload))
  app.addHook(
    'onError',
    async (_request, _reply, error, _users: Injected<Users>, _audit: Injected<Audit>) => {
      expectTypeOf(error).toEqualTypeOf<FastifyError>()
    },
  )
  app.setErrorHandler((_error, request, _reply, audit: Injected<Audit>) => audit.log(request.url))
  app.setNotFoundHandler((request, _reply, audit: Injected<Audit>) => audit.log(request.url))
  // @ts-expect-error: only the hooks of a request can inject
  app.addHook('onReady', async (_users: Injected<Users>, _audit: Injected<Audit>) => {})
})

test('a WebSocket handler injects', () => {
  app.get('/', { websocket: true }, (socket, _request, _users: Injected<Users>) => {
    expectTypeOf(socket).toEqualTypeOf<WebSocket>()
  })
  app.get(
    '/',
    { websocket: true },
    inject([Users], (_socket: WebSocket, _request: Request, _users: Users) => {}),
  )
})

test('inject keeps route generics and type providers, and types the services', () => {
  app.get<ById>(
    '/:id',
    inject([Users, Audit], async (request, _reply, users, audit) => {
      expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
      expectTypeOf(audit).toEqualTypeOf<Audit>()
      return users.list()
    }),
  )
  typed.post(
    '/',
    { schema },
    inject([Users], (request, _reply, users) => users.list(request.body.name)),
  )
  typed.route({
    method: 'POST',
    url: '/',
    schema,
    preHandler: inject([Audit], async (request, _reply, audit) => audit.log(request.body.name)),
    handler: inject([Users], (request, _reply, users) => users.list(request.body.name)),
  })
  app.get(
    '/',
    inject([Users], (request: Request<ById>, _reply, users) => users.list(request.params.id)),
  )
  const counts = inject([Users], (_request: Request<ById>, _reply, users) => users.list().length)
  // @ts-expect-error: not the declared reply
  app.get<ById>('/:id', counts)
  // @ts-expect-error: not what the key gives
  inject([Users], (_request: Request, _reply: FastifyReply, _audit: Audit) => {})
})

test('inject makes hooks', () => {
  app.addHook(
    'preHandler',
    inject([Audit], async (request, _reply, audit) => audit.log(request.url)),
  )
  app.addHook(
    'preHandler',
    inject([Audit], (_request, _reply, done: HookHandlerDoneFunction, _audit) => done()),
  )
  app.addHook(
    'onSend',
    inject([Audit], (_request, _reply, payload, done, _audit) => done(null, payload)),
  )
  app.get(
    '/',
    { onRequest: inject([Audit], async (request, _reply, audit) => audit.log(request.url)) },
    () => 'ok',
  )
})

test("a token gives Fastify's own object", () => {
  expectTypeOf(container.get(FastifyRequest)).toEqualTypeOf<Request>()
})
