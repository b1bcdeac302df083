// This file is checked twice, with the adapter's overloads and without them, so what it asserts is unchanged.
import '@fastify/websocket'
import Fastify, {
  type DoneFuncWithErrOrRes,
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type HookHandlerDoneFunction,
  type onRequestHookHandler,
  type preHandlerAsyncHookHandler,
  type RouteHandlerMethod,
  type RouteOptions,
  type RouteShorthandOptions,
} from 'fastify'
import { expectTypeOf, test } from 'vitest'
import type { WebSocket } from 'ws'
import { app, type ById, schema, typed } from './fixtures/typed-app.ts'

test('route generics type the request, the reply and `this`', () => {
  const returned = app.get<ById>('/:id', function (request, reply) {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
    expectTypeOf(this.prefix).toEqualTypeOf<string>()
    // @ts-expect-error: not the declared reply
    reply.send(1)
  })
  expectTypeOf(returned.server).toEqualTypeOf(app.server)
  // @ts-expect-error: not the declared reply
  app.get<ById>('/:id', async () => 1)
})

test('route generics are inferred from an annotated request', () => {
  app.get('/:id', (request: FastifyRequest<ById>) => [request.params.id])
  app.get('/:id', { preHandler: async (_: FastifyRequest<ById>) => {} }, (request) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
  })
})

test('a type provider types the handler and the hooks, in every form of a route', () => {
  typed.post('/', { schema }, (request) => [request.body.name])
  typed.post('/', { schema, handler: (request) => [request.body.name] })
  typed.route({
    method: 'POST',
    url: '/',
    schema,
    config: { role: 'admin' },
    preHandler: (request, _reply, done) => {
      expectTypeOf(request.body).toEqualTypeOf<{ name: string }>()
      expectTypeOf(done).toEqualTypeOf<HookHandlerDoneFunction>()
    },
    handler: (request) => [request.routeOptions.config.role],
  })
  // @ts-expect-error: not what the schema says
  typed.post('/', { schema }, async () => 1)
})

test('hooks keep the types of their payload, error and `done`', () => {
  app.addHook('onRequest', (_request, _reply, done) => {
    expectTypeOf(done).toEqualTypeOf<HookHandlerDoneFunction>()
  })
  app.addHook<string>('onSend', (_request, _reply, payload, done) => {
    expectTypeOf(payload).toEqualTypeOf<string>()
    expectTypeOf(done).toEqualTypeOf<DoneFuncWithErrOrRes>()
  })
  app.addHook('onError', async (_request, _reply, error) => {
    expectTypeOf(error).toEqualTypeOf<FastifyError>()
  })
  app.addHook('onRoute', (route) => void expectTypeOf(route.url).toEqualTypeOf<string>())
  app.setErrorHandler<FastifyError>((error) => expectTypeOf(error).toEqualTypeOf<FastifyError>())
  expectTypeOf<Parameters<onRequestHookHandler>['length']>().toEqualTypeOf<3>()
})

test("values of Fastify's own types are accepted", () => {
  const handler: RouteHandlerMethod = (request) => request.id
  const onRequest: onRequestHookHandler = (_request, _reply, done) => done()
  const preHandler: preHandlerAsyncHookHandler = async () => {}
  const options: RouteShorthandOptions = { onRequest, preHandler: [preHandler] }
  const route: RouteOptions = { ...options, method: 'GET', url: '/', handler }
  app.get('/', options, handler).route(route).addHook('onRequest', onRequest)
  expectTypeOf(typed).toExtend<FastifyInstance>()
})

test('HTTP/2 and WebSocket routes keep their own objects', () => {
  Fastify({ http2: true }).get('/', (request) => request.raw.stream.id)
  app.get('/', { websocket: true }, (socket) => void expectTypeOf(socket).toEqualTypeOf<WebSocket>())
  app.route({
    method: 'GET',
    url: '/',
    websocket: true,
    handler: (socket) => void expectTypeOf(socket).toEqualTypeOf<WebSocket>(),
  })
})

test('a wrong signature fails', () => {
  // @ts-expect-error: the request comes first
  app.get('/', (_reply: FastifyReply) => 'ok')
  // @ts-expect-error: no such option
  app.get('/', { preHandlr: async () => {} }, () => 'ok')
  // @ts-expect-error: no handler
  app.route({ method: 'GET', url: '/' })
  // @ts-expect-error: a hook in callback style takes `done`
  app.addHook('preHandler', (_request: FastifyRequest, _reply: FastifyReply, _done: string) => {})
  // @ts-expect-error: no such hook
  app.addHook('preHandlr', async () => {})
})
