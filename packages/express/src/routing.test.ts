import { currentScope, handlers, injectable, injected, instance, token } from '@wireup/core'
import multer from 'multer'
import { describe, expect, test } from 'vitest'
import { majors } from './fixtures/majors.ts'
import { Connection, serve, wired } from './fixtures/serve.ts'
import { type ExpressRequest, type ExpressResponse, type Injected, inject, ready } from './index.ts'

@injectable({ lifetime: 'scoped' })
class Visit {
  readonly trail: string[] = []
  constructor(
    readonly request: ExpressRequest,
    readonly response: ExpressResponse,
  ) {}
}

type Tenant = string
const Tenant = token<Tenant>('Tenant')

describe.each(majors)('%s', (_, express) => {
  function setUp() {
    const state = wired([Visit])
    return Object.assign(state, { app: express().set('env', 'test').use(state.middleware) })
  }

  test('bare parameters are injected in every position, from one scope', async () => {
    const { app } = setUp()
    const router = express.Router()
    const subApp = express()
    app.use((_request, _response, next, visit: Injected<Visit>) => next(void visit.trail.push('use')))
    router.param('id', (_request, _response, next, id, visit: Injected<Visit>) =>
      next(void visit.trail.push(id)),
    )
    router.get(
      '/:id',
      (_request, _response, next, visit: Injected<Visit>, _connection: Injected<Connection>) =>
        next(void visit.trail.push('middleware')),
      (request, response, visit: Injected<Visit>) => {
        visit.trail.push(`own objects: ${visit.request === request && visit.response === response}`)
        throw new Error('thrown')
      },
    )
    app.use('/sub', subApp.use('/router', router))
    app.use((error, _request, response, _next, visit: Injected<Visit>) =>
      response.json([...visit.trail, error.message]),
    )
    await ready(app)
    const response = await (await serve(app))('/sub/router/7')
    expect(await response.json()).toEqual(['use', '7', 'middleware', 'own objects: true', 'thrown'])
  })

  test("a class's methods serve as handlers, middleware and error handlers", async () => {
    class Pages {
      readonly name = 'pages'
      note(_request, _response, next, visit: Injected<Visit>) {
        visit.trail.push(this.name)
        next()
      }
      async show() {
        throw new Error('rejected')
      }
      recover(error, _request, response, _next, visit: Injected<Visit>) {
        response.json([...visit.trail, error.message])
      }
    }
    const { app } = setUp()
    const pages = handlers(Pages)
    app.get('/', pages.note, pages.show).use(pages.recover)
    expect(await (await (await serve(app))('/')).json()).toEqual(['pages', 'rejected'])
  })

  const reject = async () => {
    throw new Error('rejected')
  }
  test.each(
    Object.entries({
      'a handler': (app) => app.get('/:id', reject),
      'a param callback': (app) => app.param('id', reject).get('/:id', () => {}),
      "a sub-app's handler": (app) => app.use(express().get('/:id', reject)),
      "a router's sub-app": (app) => app.use(express.Router().use(express().get('/:id', reject))),
      'an error handler': (app) =>
        app.use(
          (_request, _response, next) => next(new Error('rejected')),
          (_error, _request, _response, _next) => reject(),
        ),
    }),
  )('a rejection in %s reaches the error middleware, and the generators', async (_, addTo) => {
    const { app, outcome } = setUp()
    app.use((_request, _response, next, _connection: Injected<Connection>) => next())
    addTo(app).use((error, _request, response, _next) => response.status(404).send(error.message))
    expect(await (await (await serve(app))('/7')).text()).toBe('rejected')
    expect(await outcome.promise).toEqual(new Error('rejected'))
  })

  test('a rejection without a reason is still an error', async () => {
    const { app } = setUp()
    app.get('/', () => Promise.reject())
    expect((await (await serve(app))('/')).status).toBe(500)
  })

  test("next('route') and next('router') are no failures", async () => {
    const { app, outcome } = setUp()
    const router = express.Router()
    router.get('/', (_request, _response, next, _connection: Injected<Connection>) => next('route'))
    router.get('/', (_request, _response, next) => next('router'))
    app.use(router).get('/', (_request, response) => response.send('last'))
    expect(await (await (await serve(app))('/')).text()).toBe('last')
    expect(await outcome.promise).toBe('success')
  })

  test("an error that sendFile passes on reaches generators, though Express's own 404 answers it", async () => {
    const { app, outcome } = setUp()
    app.get('/', (_request, response, _connection: Injected<Connection>) =>
      response.sendFile('missing', { root: import.meta.dirname }),
    )
    expect((await (await serve(app))('/')).status).toBe(404)
    expect(await outcome.promise).toMatchObject({ code: 'ENOENT' })
  })

  test('an error from before the adapter finds a scope in the error middleware', async () => {
    const app = express().use(express.json(), wired([Visit]).middleware)
    app.use((error, _request, response, _next, visit: Injected<Visit>) =>
      response.status(error.status).send(visit.request.method),
    )
    await ready(app)
    const response = await (await serve(app))('/', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{',
    })
    expect([response.status, await response.text()]).toEqual([400, 'POST'])
  })

  test('after multer, even a handler that injects nothing has its ambient scope', async () => {
    const { app } = setUp()
    app.post('/', multer().single('file'), (request, response) =>
      response.json([request.file.size, injected(Visit).request === request]),
    )
    const body = new FormData()
    body.set('file', new Blob([new Uint8Array(500_000)]))
    expect(await (await (await serve(app))('/', { method: 'POST', body })).json()).toEqual([500_000, true])
  })

  test('middleware that runs after the response still has the scope', async () => {
    const { app, container } = setUp()
    const open = Promise.withResolvers()
    const inner = express.Router().get('/', (_request, response, next) => next(void response.end()))
    app.use(express.Router().use(express.Router().use(inner)))
    app.use((_request, _response, connection: Injected<Connection>) => open.resolve(connection.open))
    app.use((error, _request, _response, _next) => open.reject(error))
    await (await serve(app))('/')
    expect(await open.promise).toBe(true)
    await container.close()
  })

  test('a route that is added after ready gets the same care', async () => {
    const { app, outcome } = setUp()
    await ready(app)
    const error = new Error('late')
    app.use(
      '/late',
      express.Router().get(
        '/',
        inject([Connection], (_request, _response, _connection) => Promise.reject(error)),
      ),
    )
    expect((await (await serve(app))('/late')).status).toBe(500)
    expect(await outcome.promise).toBe(error)
  })

  test('a sub-app with a container of its own gives the request back to the outer one', async () => {
    const [outer, inner] = [wired([instance(Tenant, 'outer')]), wired([instance(Tenant, 'inner')])]
    const subApp = express().use(inner.middleware)
    subApp.get('/', (_request, _response, next, tenant: Injected<Tenant>) => next(new Error(tenant)))
    const app = express().use(
      outer.middleware,
      (_request, _response, next, _connection: Injected<Connection>) => next(),
    )
    app.use('/sub', subApp)
    app.use((error, _request, response, _next, tenant: Injected<Tenant>) =>
      response.json([error.message, tenant, injected(Tenant)]),
    )
    await ready(app)
    expect(await (await (await serve(app))('/sub')).json()).toEqual(['inner', 'outer', 'outer'])
    expect(await outer.outcome.promise).toMatchObject({ message: 'inner' })
  })

  test('a middleware of the user may choose between containers', async () => {
    const tenants = { a: wired([instance(Tenant, 'a')]), b: wired([instance(Tenant, 'b')]) }
    const app = express().use((request, response, next) =>
      tenants[request.query.tenant].middleware(request, response, next),
    )
    app.get('/', async (_request, response, tenant: Injected<Tenant>) => response.send(tenant))
    const call = await serve(app)
    for (const tenant of ['a', 'b', 'a']) expect(await (await call(`/?tenant=${tenant}`)).text()).toBe(tenant)
  })

  test('an app without Wireup is as it was, also in a router that it shares with a wired one', async () => {
    const layerMethods = (app) =>
      Object.getOwnPropertyDescriptors(Object.getPrototypeOf((app._router ?? app.router).stack[0]))
    const shared = express.Router().get('/', (request, response, next) => {
      expect(currentScope).toThrow()
      response.json([
        next.name,
        request.next.name,
        Object.getOwnPropertySymbols(request)
          .map(String)
          .filter((name) => name.includes('wireup')),
      ])
    })
    const plain = express().use(shared)
    const before = layerMethods(plain)
    await ready(setUp().app.use(shared))
    expect(await (await (await serve(plain))('/')).json()).toEqual(['next', 'next', []])
    expect(layerMethods(plain)).toEqual(before)
  })

  test('tools that list routes still find the names and properties of handlers', async () => {
    const { app } = setUp()
    const route = app.route('/').get(Object.assign(function listUsers() {}, { summary: 'Lists users' }))
    await ready(app)
    const { name, summary } = route.stack[0].handle
    expect([name, summary]).toEqual(['listUsers', 'Lists users'])
  })
})
