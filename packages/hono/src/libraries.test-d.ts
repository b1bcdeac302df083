import { OpenAPIHono, type RouteHandler } from '@hono/zod-openapi'
import { injected } from '@wireup/core'
import { type Handler, Hono, type Next } from 'hono'
import { hc, type InferResponseType } from 'hono/client'
import { createFactory, createMiddleware } from 'hono/factory'
import { validator } from 'hono/validator'
import { expectTypeOf, test } from 'vitest'
import { route } from './fixtures/openapi-route.ts'
import { type Injected, inject } from './index.ts'

class Users {
  find = (id: string) => ({ id })
}

type SignedIn = { Variables: { user: string } }

test("an OpenAPI route injects, and keeps its validators' types", () => {
  const apart: RouteHandler<typeof route> = inject([Users], (c, users) =>
    c.json(users.find(c.req.valid('param').id), 200),
  )
  new OpenAPIHono()
    .openapi(route, apart)
    .openapi(route, (c, _next, users = injected(Users)) => c.json(users.find(c.req.valid('param').id), 200))
    .openapi(route, (c, _next, users: Users = injected()) => c.json(users.find(c.req.valid('param').id), 200))
})

test('an OpenAPI route still checks the response, and the keys', () => {
  const other = inject([Users], (c, _users) => c.json({ name: 'Ada' }, 200))
  // @ts-expect-error: not the declared response
  new OpenAPIHono().openapi(route, other)
  new OpenAPIHono().openapi(
    route,
    // @ts-expect-error: the key gives another type
    inject([Users], (c, _date: Date) => c.json({ id: '1' }, 200)),
  )
})

test('createMiddleware injects, and keeps its variables', () => {
  const explicit = createMiddleware<SignedIn>(
    inject([Users], async (c, next, users) => {
      expectTypeOf(next).toEqualTypeOf<Next>()
      expectTypeOf(c.var.user).toEqualTypeOf<string>()
      c.set('user', users.find('1').id)
      await next()
    }),
  )
  const byDefault = createMiddleware<SignedIn>(async (c, next, users: Users = injected()) => {
    c.set('user', users.find('1').id)
    await next()
  })
  new Hono().get('/', explicit, (c) => c.text(c.var.user)).get('/', byDefault, (c) => c.text(c.var.user))
})

test("createHandlers injects, and keeps the factory's variables and the validators' types", () => {
  const handlers = createFactory<SignedIn>().createHandlers(
    async (_c, next, _users: Injected<Users>) => next(),
    validator('json', (body) => ({ name: String(body.name) })),
    (c, users: Injected<Users>) => c.json({ ...users.find(c.var.user), ...c.req.valid('json') }, 201),
  )
  const explicit = createFactory<SignedIn>().createHandlers(
    validator('json', (body) => ({ name: String(body.name) })),
    inject([Users], (c, users) => c.json({ ...users.find(c.var.user), ...c.req.valid('json') }, 201)),
  )
  const app = new Hono().post('/typed', ...handlers).post('/explicit', ...explicit)
  const client = hc<typeof app>('')
  type Created = { id: string; name: string }
  expectTypeOf<InferResponseType<typeof client.typed.$post, 201>>().toEqualTypeOf<Created>()
  expectTypeOf<InferResponseType<typeof client.explicit.$post, 201>>().toEqualTypeOf<Created>()
})

test("inject fills a variable of Hono's own type", () => {
  const _loose: Handler = inject([Users], (c, users) => c.json(users.find(c.req.path)))
})
