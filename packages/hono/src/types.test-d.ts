import { type Config, createContainer, handlers, injected, type Lazy } from '@wireup/core'
import { type Context, Hono, type Next } from 'hono'
import { hc, type InferRequestType, type InferResponseType } from 'hono/client'
import { cors } from 'hono/cors'
import { createFactory, createMiddleware } from 'hono/factory'
import { validator } from 'hono/validator'
import { expectTypeOf, test } from 'vitest'
import { HonoContext, type Injected, inject, ready, wireupHono } from './index.ts'

class Users {
  find = (id: string) => ({ id, name: 'Ada' })
}
class Clock {
  now = () => 1
}

const app = new Hono<{ Bindings: { TOKEN: string } }>()
const auth = createMiddleware<{ Variables: { user: string } }>((_c, next) => next())

test('a bare Injected parameter keeps the path, the bindings and the response', () => {
  const routes = app.get('/users/:id', (c, users: Injected<Users>, _clock: Injected<Clock>) => {
    expectTypeOf(c.req.param()).toEqualTypeOf<{ id: string }>()
    expectTypeOf(c.env.TOKEN).toEqualTypeOf<string>()
    return c.json(users.find(c.req.param('id')))
  })
  const { $get } = hc<typeof routes>('').users[':id']
  expectTypeOf<InferResponseType<typeof $get>>().toEqualTypeOf<{ id: string; name: string }>()
  expectTypeOf<InferRequestType<typeof $get>>().toEqualTypeOf<{ param: { id: string } }>()
})

test('validators and middleware, injected or not, reach the handler and the client', () => {
  const routes = app.post(
    '/users',
    cors(),
    auth,
    async (c, next, clock: Injected<Clock>) => {
      expectTypeOf(next).toEqualTypeOf<Next>()
      expectTypeOf(c.var.user).toEqualTypeOf<string>()
      if (clock.now() > 0) return c.json({ closed: true }, 403)
      await next()
    },
    validator('query', ({ page }) => ({ page: Number(page) })),
    validator('json', (body, c) => (body.name ? { name: String(body.name) } : c.text('no name', 400))),
    async (c, users: Injected<Users>) => {
      expectTypeOf(c.req.valid('query')).toEqualTypeOf<{ page: number }>()
      expectTypeOf(c.req.valid('json')).toEqualTypeOf<{ name: string }>()
      return c.json(users.find(c.var.user), 201)
    },
  )
  const mounted = new Hono().route('/v1', routes)
  const { $post } = hc<typeof mounted>('').v1.users
  expectTypeOf<InferRequestType<typeof $post>['json']>().toEqualTypeOf<{ name: string }>()
  expectTypeOf<InferResponseType<typeof $post, 201>>().toEqualTypeOf<{ id: string; name: string }>()
  expectTypeOf<InferResponseType<typeof $post, 400>>().toEqualTypeOf<'no name'>()
  expectTypeOf<InferResponseType<typeof $post, 403>>().toEqualTypeOf<{ closed: true }>()
})

test('the tenth function of a route can inject', () => {
  app.get(
    '/',
    auth,
    cors(),
    cors(),
    cors(),
    cors(),
    cors(),
    cors(),
    cors(),
    cors(),
    (c, users: Injected<Users>) => {
      expectTypeOf(c.var.user).toEqualTypeOf<string>()
      return c.json(users.find(c.var.user))
    },
  )
})

test('use, on and a chained method take injected functions', () => {
  const routes = app
    .use(wireupHono(createContainer()))
    .use(async (_c, next, _clock: Injected<Clock>) => next())
    .use('/users/:id', async (c, next, _clock: Injected<Clock>) => {
      expectTypeOf(c.req.param()).toEqualTypeOf<{ id: string }>()
      await next()
    })
    .use('/users/*', auth, async (c, next, _clock: Injected<Clock>) => {
      expectTypeOf(c.var.user).toEqualTypeOf<string>()
      await next()
    })
    .on(['PUT', 'PURGE'], '/users/:id', (c, clock: Injected<Clock>) => c.json({ at: clock.now() }))
    .delete((c, users: Injected<Users>) => c.json(users.find(c.var.user)))
  const user = hc<typeof routes>('').users[':id']
  expectTypeOf<InferResponseType<typeof user.$put>>().toEqualTypeOf<{ at: number }>()
  expectTypeOf<InferResponseType<typeof user.$delete>>().toEqualTypeOf<{ id: string; name: string }>()
  expectTypeOf(ready(routes)).toEqualTypeOf<Promise<void>>()
})

test('middleware declared apart injects, and adds its variables', () => {
  const load = async (c: Context<{ Variables: { name: string } }>, next: Next, users: Injected<Users>) => {
    c.set('name', users.find('1').name)
    await next()
  }
  app.get('/', load, (c) => {
    expectTypeOf(c.var.name).toEqualTypeOf<string>()
    return c.text('')
  })
})

test('the methods of a class are handlers', () => {
  class UserHandler {
    show(c: Context, users: Injected<Users>) {
      return c.json(users.find('1'))
    }
  }
  const routes = app.get('/me', auth, handlers(UserHandler).show)
  const { $get } = hc<typeof routes>('').me
  expectTypeOf<InferResponseType<typeof $get>>().toEqualTypeOf<{ id: string; name: string }>()
})

test('inject types the services, and keeps all that the route infers', () => {
  const routes = app.post(
    '/users/:id',
    auth,
    inject([Clock], async (c, next, clock) => {
      expectTypeOf(next).toEqualTypeOf<Next>()
      expectTypeOf(clock).toEqualTypeOf<Clock>()
      expectTypeOf(c.var.user).toEqualTypeOf<string>()
      await next()
    }),
    validator('json', (body) => ({ name: String(body.name) })),
    inject([Users, HonoContext], (c, users, context) => {
      expectTypeOf(context).toEqualTypeOf<Context>()
      expectTypeOf(c.req.param()).toEqualTypeOf<{ id: string }>()
      expectTypeOf(c.req.valid('json')).toEqualTypeOf<{ name: string }>()
      return c.json(users.find(c.var.user), 201)
    }),
  )
  const { $post } = hc<typeof routes>('').users[':id']
  expectTypeOf<InferRequestType<typeof $post>['json']>().toEqualTypeOf<{ name: string }>()
  expectTypeOf<InferResponseType<typeof $post, 201>>().toEqualTypeOf<{ id: string; name: string }>()
})

test('inject works wherever Hono takes a function', () => {
  const apart = inject([Users], (c, users) => c.json(users.find(c.req.path)))
  app.get('/', auth, apart)
  app.on('GET', ['/a', '/b'], apart)
  app.get('/', ...createFactory().createHandlers(auth, apart))
  app.use(createMiddleware(inject([Clock], async (_c, next, _clock) => next())))
  app.use(inject([Clock], async (_c, next, _clock) => next()))
  app.notFound(inject([Clock], (c, clock) => c.text(`${clock.now()}`, 404)))
  app.get('/', (c, _next, users = injected(Users)) => c.json(users.find('1')))
})

test('a wrong signature does not compile', () => {
  // @ts-expect-error: no response
  app.get('/', (_c, users: Injected<Users>) => users.find('1'))
  // @ts-expect-error: no response, and nothing injected
  app.get('/', () => 1)
  // @ts-expect-error: the context comes first
  app.get('/', (users: Users) => Response.json(users.find('1')))
  // @ts-expect-error: nothing says what the third parameter is
  app.get('/', (c, _next, _users) => c.text(''))
  // @ts-expect-error: nothing was validated
  app.get('/', (c, _users: Injected<Users>) => c.json(c.req.valid('json')))
  // @ts-expect-error: no middleware sets it
  app.get('/', (c, _users: Injected<Users>) => c.text(c.var.user))
  // @ts-expect-error: middleware is async
  app.use((c) => c.text(''))
  // @ts-expect-error: no function
  app.get('/', 'handler')
  // @ts-expect-error: no function
  app.get('/', auth as typeof auth | undefined, (c) => c.text(''))
  // @ts-expect-error: the key gives another type
  inject([Clock], (c, users: Users) => c.json(users.find('1')))
})

test('a service without Injected does not compile', () => {
  // @ts-expect-error
  app.get('/', (c, users: Users) => c.json(users.find('1')))
  // @ts-expect-error
  app.get('/', auth, (c, users: Users, _clock: Injected<Clock>) => c.json(users.find('1')))
  // @ts-expect-error
  app.use(async (_c, next, _users: Users) => next())
  // @ts-expect-error
  app.on('PURGE', '/', (c, _clock: Injected<Clock>, users: Users) => c.json(users.find('1')))
  // @ts-expect-error
  createFactory().createHandlers((c, users: Users) => c.json(users.find('1')))
})

test("a function's declared type may lack Injected after next, where start-up can tell", () => {
  type Guard = (c: Context, next: Next, users: Users) => Promise<void>
  type Show = (c: Context, users: Users) => Response
  const guard: Guard = (_c, next, _users: Injected<Users>) => next()
  const show: Show = (c, _users: Injected<Users>) => c.text('')
  app.use(guard).get('/', auth, guard, (c) => c.text(c.var.user))
  // @ts-expect-error
  app.get('/', show)
})

test('every way of asking for injection compiles', () => {
  app.get('/', (c, users: Users = injected()) => c.json(users.find('1')))
  app.get('/', (c, _users: Injected<Users[]>, _lazy: Lazy<Injected<Users, 'old'>>) => c.text(''))
  app.get('/', (c, url: Config<'url'>, _db: Config<'db', { port: number }>) => c.text(url))
})

test('a chained method with no path takes a validator first', () => {
  app.get('/notes').post(
    validator('json', (body) => ({ title: String(body.title) })),
    (c, _users: Injected<Users>) => c.text(c.req.valid('json').title),
  )
})
