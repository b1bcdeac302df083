// What older compilers can't infer.
import { OpenAPIHono } from '@hono/zod-openapi'
import { expectTypeOf, test } from 'vitest'
import { route } from './fixtures/openapi-route.ts'
import { inject } from './index.ts'

class Users {
  find = (id: string) => ({ id })
}

test('inject sees the input of an OpenAPI route in place', () => {
  new OpenAPIHono().openapi(
    route,
    inject([Users], async (c, users) => {
      expectTypeOf(c.req.valid('param')).toEqualTypeOf<{ id: string }>()
      expectTypeOf(users).toEqualTypeOf<Users>()
      return c.json(users.find('1'), 200)
    }),
  )
})
