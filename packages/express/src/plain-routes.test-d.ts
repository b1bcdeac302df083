// Every assertion here holds for Express's own types too: importing the adapter must make no difference.
import express, {
  type ErrorRequestHandler,
  type NextFunction,
  type Request,
  type RequestHandler,
  type Response,
} from 'express'
import { expectTypeOf, test } from 'vitest'
import './index.ts'

const app = express()

test('path parameters, the response and next are inferred', () => {
  const result = app.get('/users/:id', (request, response, next) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
    expectTypeOf(request.body).toBeAny()
    expectTypeOf(request.query).toEqualTypeOf<Request['query']>()
    expectTypeOf(response.json).parameter(0).toBeAny()
    expectTypeOf(next).toEqualTypeOf<NextFunction>()
  })
  expectTypeOf(result).toEqualTypeOf<typeof app>()
  app.route('/users/:id').put((request) => expectTypeOf(request.params).toEqualTypeOf<{ id: string }>())
  app.use('/:team', (request) => expectTypeOf(request.params).toEqualTypeOf<{ team: string }>())
  app.use((request) => expectTypeOf(request.params).toEqualTypeOf<Request['params']>())
  app.get(['/a', '/b'], (request) => expectTypeOf(request.params).toEqualTypeOf<Request['params']>())
  app.get(/a/, (request) => expectTypeOf(request.params[0]).toEqualTypeOf<string | undefined>())
})

test('a typed middleware lends its types to the handler after it', () => {
  const validate: RequestHandler<{ id: string }, { ok: true }, { name: string }> = () => {}
  app.post('/users/:id', validate, (request, response) => {
    expectTypeOf(request.body).toEqualTypeOf<{ name: string }>()
    // @ts-expect-error: not the declared body
    response.json({ ok: false })
  })
  app.post('/users/:id', express.json(), (request) =>
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>(),
  )
})

test('type arguments may be written out', () => {
  app.post<{ id: string }, string, { name: string }>('/users', (request) => {
    expectTypeOf(request.body).toEqualTypeOf<{ name: string }>()
  })
  app.post<'/:id'>('/:id', (request) => expectTypeOf(request.params).toEqualTypeOf<{ id: string }>())
})

test('error handlers, lists, routers and sub-apps are accepted', () => {
  const onError: ErrorRequestHandler = () => {}
  const middleware: RequestHandler = () => {}
  app.use(onError, [middleware, onError])
  app.use((_error: Error, _request: Request, _response: Response, _next: NextFunction) => {})
  app.use('/a', express.Router(), express())
  app.use(express())
  app.get('/', [middleware], onError)
  expectTypeOf(app.get('env')).toBeAny()
})

test('the bare parameters of an error handler stay untyped', () => {
  // biome-ignore lint/suspicious/noTsIgnore: an implicit any without the adapter, and a plain one with it
  // @ts-ignore
  app.use((error, request, response, _next) => {
    expectTypeOf(error).toBeAny()
    expectTypeOf(request).toBeAny()
    expectTypeOf(response).toBeAny()
  })
})

test('a param callback keeps its types', () => {
  app.param('id', (request, _response, next, value, name) => {
    expectTypeOf(request.params).toEqualTypeOf<Request['params']>()
    expectTypeOf(next).toEqualTypeOf<NextFunction>()
    expectTypeOf(value).toBeAny()
    expectTypeOf(name).toBeString()
  })
})

test('a wrong signature does not compile', () => {
  // @ts-expect-error: the first parameter is the request
  app.get('/', (_request: string, _response: Response) => {})
  // @ts-expect-error: the second is the response
  app.get('/', (_request: Request, _response: number) => {})
  // @ts-expect-error: the same in a middleware
  app.use((_request: Request, _response: number, _next: NextFunction) => {})
  // @ts-expect-error: not a function
  app.get('/', 'handler')
  // @ts-expect-error: not a function
  app.use({})
  // @ts-expect-error: no such path parameter
  app.get('/users/:id', (request) => request.params.name)
})
