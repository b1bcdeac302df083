import { createContainer, injectable } from '@wireup/core'
import { type Context, Hono } from 'hono'
import { expect, test } from 'vitest'
import { type Greeter, setUp } from './fixtures/services.ts'
import { type Injected, ready, wireupHono } from './index.ts'

@injectable
class Mailer {}

const mail = (c: Context, _mailer: Injected<Mailer>) => c.text('sent')
const greet = (c: Context, greeter: Injected<Greeter>) => c.text(greeter.greet('you'))

test('a route in nested sub-apps with their own onError is checked, and named with its parameter', async () => {
  const { app } = setUp()
  const sub = () => new Hono().onError((_, c) => c.text('', 500))
  app.route('/api', sub().route('/admin', sub().post('/mail', mail)))
  await expect(ready(app)).rejects.toThrow(/POST \/api\/admin\/mail.*_mailer.*Mailer/)
})

test('each route is checked against the container of the adapter that it is behind', async () => {
  const { app } = setUp()
  const other = wireupHono(createContainer({ injectables: [Mailer] }))
  app.route('/:tenant/mail', new Hono().use(other).post('/', mail)).get('/:tenant/mailbox', greet)
  expect((await app.request('/one/mail', { method: 'POST' })).status).toBe(200)
  await ready(app)
})

test('a route before the adapter, or outside its path, is named', async () => {
  const { container } = setUp()
  const app = new Hono().get('/api/early', greet).use('/api/*', wireupHono(container))
  app
    .get('/api', greet)
    .get('/api/late', greet)
    .get('/apiary', greet)
    .get('/health', (c) => c.text('ok'))
  await expect(ready(app)).rejects.toMatchObject({
    code: 'ADAPTER_MISSING',
    message: expect.stringContaining('a scope for GET /api/early, GET /apiary.'),
  })
})

test.each([
  ['/api*', '/api/users', true],
  ['/api*', '/apiary', true],
  ['/api*', '/ape', false],
  ['/v1.0/*', '/v1x0/users', false],
  ['/*/users', '/api/users', true],
  ['/*/users', '/api/v1/users', false],
  ['/users/:id?', '/users', true],
  ['/users/:id?', '/users/1', true],
  ['/users/:id', '/users', false],
  ['/files/:path{.+}', '/files/a/b', true],
  ['/:path{.+/edit}', '/files/a/edit', true],
  ['/users/:id{[0-9]{1,3}}/*', '/users/1/mail', true],
])('ready agrees with the router on whether an adapter at %s serves %s', async (at, path, serves) => {
  const app = new Hono().use(at, wireupHono(setUp().container)).get(path, greet)
  app.onError((_, c) => c.text('', 500))
  expect((await app.request(path)).ok).toBe(serves)
  const refusal = await ready(app).catch((error) => error.code)
  expect(refusal).toBe(serves ? undefined : 'ADAPTER_MISSING')
})

test('without ready(app), a route is checked before the first request that matches it does any work', async () => {
  const { app } = setUp()
  let worked = false
  app.get('/greet', greet).onError((error, c) => c.text(error.message, 500))
  app.get(
    '/mail',
    (_c, next) => {
      worked = true
      return next()
    },
    mail,
  )
  expect((await app.request('/greet')).status).toBe(200)
  expect(await (await app.request('/mail')).text()).toMatch(/GET \/mail.*Mailer/)
  expect(worked).toBe(false)
})

test("ready and wireupHono refuse each other's argument", async () => {
  const { app, container } = setUp()
  await expect(ready(container as never)).rejects.toThrow('ready needs a Hono app')
  expect(() => wireupHono(app as never)).toThrow('wireupHono needs a container')
})
