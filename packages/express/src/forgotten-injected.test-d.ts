import { type Config, handlers, injected, type Lazy } from '@wireup/core'
import express, { type NextFunction, type Request, type RequestHandler, type Response } from 'express'
import asyncHandler from 'express-async-handler'
import { expectTypeOf, test } from 'vitest'
import { type Injected, inject } from './index.ts'

class Users {
  list = (): string[] => []
}
const app = express()

test('a service without Injected does not compile in the place of next', () => {
  // @ts-expect-error
  app.get('/', (_request, _response, _users: Users) => {})
  // @ts-expect-error
  app.get(['/a', '/b'], (_request, _response, _users: Users) => {})
  // @ts-expect-error
  app.route('/').get((_request, _response, _users: Users) => {})
  // @ts-expect-error
  app.get('/', [(_request, _response, _users: Users) => {}])
  // @ts-expect-error: nor before one that has it
  app.get('/', (_request, _response, _users: Users, _others: Injected<Users>) => {})
  // @ts-expect-error: nor as a list
  app.get('/', (_request, _response, _users: Users[]) => {})
  // @ts-expect-error: nor lazily
  app.get('/', (_request, _response, _users: Lazy<Users>) => {})
})

test('nor after next, where Express would take a guard for an error handler', () => {
  const guard = (_request: Request, _response: Response, _next: NextFunction, _users: Users) => {}
  const fine = (_request: Request, _response: Response, _next: NextFunction, _users: Injected<Users>) => {}
  // @ts-expect-error
  app.use(guard)
  // @ts-expect-error
  app.use((_request, _response, _next, _users: Users) => {})
  // @ts-expect-error
  express.Router().use('/admin', guard)
  // @ts-expect-error
  app.get('/', fine, express.json(), guard, fine)
  // @ts-expect-error: beside a middleware that has no types
  app.get('/', JSON.parse(''), guard)
  // @ts-expect-error
  app.param('id', (_request, _response, _next, _id, _users: Users) => {})
})

test('an error handler whose declared type lacks Injected compiles, since start-up can tell', () => {
  type Recover = (
    error: Error,
    request: Request,
    response: Response,
    next: NextFunction,
    users: Users,
  ) => void
  const recover: Recover = (_error, _request, _response, _next, _users: Injected<Users>) => {}
  app.use(recover).get('/', (_request, _response) => {}, recover)
})

test('a service without Injected does not compile in the method of a class', () => {
  class Pages {
    list(_request: Request, _response: Response, _users: Users): void {}
  }
  // @ts-expect-error
  app.get('/', handlers(Pages).list)
})

test('every way of asking for injection compiles', () => {
  app.get('/', (_request, _response, _next, _users = injected(Users)) => {})
  app.get('/', (_request, _response, _users: Users = injected()) => {})
  app.get('/', (_request, _response, _users?: Injected<Users>) => {})
  app.get('/', (_request, _response, _users: Injected<Users> | undefined) => {})
  app.get('/', (_request, _response, _users: Injected<Users[]>, _lazy: Injected<Lazy<Users>>) => {})
  app.get('/', (_request, _response, _users: Injected<Users>[], _lazy: Lazy<Injected<Users, 'old'>>) => {})
  app.get('/', (_request, _response, _url: Config<'url'>, _db: Config<'db', { port: number }>) => {})
})

test('a generic middleware lends its types to a handler that injects', () => {
  const validate =
    <Body>(_sample: Body) =>
    (_request: Request<{ id: string }, unknown, Body>) => {}
  app.post('/:id', validate({ name: '' }), (request, _response, _users: Injected<Users>) => {
    expectTypeOf(request.body).toEqualTypeOf<{ name: string }>()
  })
})

test('a middleware that may be missing does not compile', () => {
  // @ts-expect-error
  app.get('/', undefined as RequestHandler | undefined, (_request, _response, _users: Injected<Users>) => {})
})

test('express-async-handler takes a function that injects', () => {
  app.get(
    '/:id',
    asyncHandler(
      inject([Users], async (request, response, users) => {
        expectTypeOf(request.url).toBeString()
        expectTypeOf(users).toEqualTypeOf<Users>()
        response.json(users.list())
      }),
    ),
    asyncHandler(async (_request, response, _next, users: Users = injected()) => {
      response.json(users.list())
    }),
  )
})
