import { handlers, token } from '@wireup/core'
import express, { type NextFunction, type Request, type RequestHandler, type Response } from 'express'
import { expectTypeOf, test } from 'vitest'
import { type ExpressRequest, type Injected, inject, ready } from './index.ts'

class Users {
  list(): string[] {
    return []
  }
}
type Clock = Date
const Clock = token<Clock>('Clock')
const app = express()

test('a handler takes injected parameters after the response, or after next', () => {
  app.get('/users/:id', (request, response, _users: Injected<Users>) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
    expectTypeOf(response.json).toBeFunction()
  })
  app.get('/users/:id', (request, response, _users: Injected<Users>, _clock: Injected<Clock>) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
    expectTypeOf(response.json).toBeFunction()
  })
  app.get('/users/:id', (request, _response, next, _users: Injected<Users>, _clock: Injected<Clock>) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
    expectTypeOf(next).toEqualTypeOf<NextFunction>()
  })
})

test('the functions of one route may differ in shape', () => {
  function declared(_request: Request, _response: Response, _users: Injected<Users>): void {}
  app.get(
    '/users/:id',
    (_request, _response, next) => expectTypeOf(next).toEqualTypeOf<NextFunction>(),
    (_request, _response, next, _users: Injected<Users>) => expectTypeOf(next).toEqualTypeOf<NextFunction>(),
    [
      (_request, _response, next, _clock: Injected<Clock>) =>
        expectTypeOf(next).toEqualTypeOf<NextFunction>(),
    ],
    (request, _response, _users: Injected<Users>) =>
      expectTypeOf(request.params).toEqualTypeOf<{ id: string }>(),
  )
  app.get('/', (_request, _response, next) => expectTypeOf(next).toEqualTypeOf<NextFunction>(), declared)
})

test('use, route, routers and param take them too', () => {
  app.use((_request, _response, next, _users: Injected<Users>) =>
    expectTypeOf(next).toEqualTypeOf<NextFunction>(),
  )
  app.use('/:team', (request, _response, _next, _users: Injected<Users>) => {
    expectTypeOf(request.params).toEqualTypeOf<{ team: string }>()
  })
  app.route('/:id').get((request, _response, _users: Injected<Users>) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
  })
  express.Router().delete('/:id', (request, _response, _raw: Injected<ExpressRequest>) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
  })
  app.get(['/a', '/b'], (request, _response, _next, _users: Injected<Users>) =>
    expectTypeOf(request.url).toBeString(),
  )
  app.param('id', (_request, _response, next, _id, _users: Injected<Users>) => {
    expectTypeOf(next).toEqualTypeOf<NextFunction>()
  })
  express.Router().param('id', (_request, _response, _next, _id, name, _users: Injected<Users>) => {
    expectTypeOf(name).toBeString()
  })
})

test('an error handler takes them after next', () => {
  app.use(
    (
      _error: unknown,
      _request: Request,
      _response: Response,
      _next: NextFunction,
      _users: Injected<Users>,
    ) => {},
  )
  app.use((error, request, response, next, _users: Injected<Users>) => {
    expectTypeOf(error).toBeAny()
    expectTypeOf(request.originalUrl).toBeString()
    expectTypeOf(response.json).toBeFunction()
    expectTypeOf(next).toEqualTypeOf<NextFunction>()
  })
})

test('declared bodies survive', () => {
  const validate: RequestHandler<{ id: string }, string, { name: string }> = () => {}
  app.post('/:id', validate, (request, _response, _next, _users: Injected<Users>) => {
    expectTypeOf(request.body).toEqualTypeOf<{ name: string }>()
  })
  app.post<{ id: string }, string, { name: string }>(
    '/',
    (request, response, _next, _users: Injected<Users>) => {
      expectTypeOf(request.body).toEqualTypeOf<{ name: string }>()
      // @ts-expect-error: not the declared body
      response.json(1)
    },
  )
})

test('the methods of a class are handlers', () => {
  class UserHandler {
    list(_request: Request, _response: Response, _users: Injected<Users>): void {}
    wrong(_request: string, _response: Response): void {}
  }
  app.get('/', handlers(UserHandler).list)
  // @ts-expect-error: the first parameter is the request
  app.get('/', handlers(UserHandler).wrong)
})

test('a wrong signature does not compile for having an injected parameter', () => {
  // @ts-expect-error: the first parameter is the request
  app.get('/', (_request: string, _response: Response, _users: Injected<Users>) => {})
  // @ts-expect-error: the second is the response
  app.use((_request: Request, _users: Injected<Users>) => {})
  // @ts-expect-error: no such path parameter
  app.get('/users/:id', (request, _response, _users: Injected<Users>) => request.params.name)
})

test('inject types every parameter, by their number', () => {
  app.get(
    '/users/:id',
    inject([Users], (request, _response, next, users) => {
      expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
      expectTypeOf(next).toEqualTypeOf<NextFunction>()
      expectTypeOf(users).toEqualTypeOf<Users>()
    }),
    inject([Users, Clock], (request, response, users, clock) => {
      expectTypeOf(request.params).toEqualTypeOf<{ id: string }>()
      expectTypeOf(response.json).toBeFunction()
      expectTypeOf(users).toEqualTypeOf<Users>()
      expectTypeOf(clock).toEqualTypeOf<Date>()
    }),
  )
  app
    .route('/:id')
    .get(
      inject([Users], (request, _response, _users) =>
        expectTypeOf(request.params).toEqualTypeOf<{ id: string }>(),
      ),
    )
  app.use(
    inject([Users], (request, _response, next, _users) =>
      next(expectTypeOf(request.params).toEqualTypeOf<Request['params']>()),
    ),
  )
  app.use(
    inject([Users], (error, _request, response, next, users) => {
      expectTypeOf(error).toBeAny()
      expectTypeOf(response.json).toBeFunction()
      expectTypeOf(next).toEqualTypeOf<NextFunction>()
      expectTypeOf(users).toEqualTypeOf<Users>()
    }),
  )
})

test('inject refuses keys that do not fit the parameters', () => {
  // @ts-expect-error: a Date is no Users
  inject([Clock], (_request: Request, _response: Response, _users: Users) => {})
})

test('inject still takes a function that is no handler', () => {
  expectTypeOf(inject([Users], (page: number, users: Users) => users.list()[page])).parameters.toEqualTypeOf<
    [page: number]
  >()
})

test('ready takes an app, and not a router', () => {
  expectTypeOf(ready(app)).toEqualTypeOf<Promise<void>>()
  // @ts-expect-error: a router
  ready(express.Router())
})
