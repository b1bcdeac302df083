import { once } from 'node:events'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { currentScope, factory, token } from '@wireup/core'
import { describe, expect, test } from 'vitest'
import { majors } from './fixtures/majors.ts'
import { type Connection, serve, Transaction, wired } from './fixtures/serve.ts'
import { type Injected, inject, ready } from './index.ts'

describe.each(majors)('%s', (_, express) => {
  function setUp(more = []) {
    const state = wired(more)
    return Object.assign(state, { app: express().set('env', 'test').use(state.middleware) })
  }
  const error = new Error('no such account')
  const answer422 = (_error, _request, response, _next) => response.sendStatus(422)

  test.each(
    Object.entries({
      'an injected handler': (router) =>
        router.get('/', async (_request, _response, _tx: Injected<Transaction>) => Promise.reject(error)),
      'a plain handler': (router) =>
        router.get('/', () =>
          currentScope()
            .getAsync(Transaction)
            .then(() => Promise.reject(error)),
        ),
      'an injected middleware': (router) =>
        router.use((_request, _response, next, _tx: Injected<Transaction>) => next(error)),
    }),
  )('the error of %s rolls back in a router or app that is hidden in a function', async (_, addTo) => {
    for (const hidden of [express.Router(), express()]) {
      const { app, outcome } = setUp()
      addTo(hidden).use(answer422)
      app.use((request, response, next) => hidden(request, response, next))
      expect((await (await serve(app))('/')).status).toBe(422)
      expect(await outcome.promise).toBe(error)
    }
  })

  test('an error that leaves a router is rolled back before it is answered', async () => {
    const { app, outcome } = setUp()
    let rolledBack = false
    outcome.promise.then(() => (rolledBack = true))
    app.use((_request, response, next) => {
      const { end } = response
      response.end = (...args) => end.call(response, String(rolledBack), ...args.slice(1))
      next()
    })
    app.use(express.Router().get('/', (_request, _response, next, _tx: Injected<Transaction>) => next(error)))
    app.use((_error, _request, response, _next) => response.status(422).end())
    expect(await (await (await serve(app))('/')).text()).toBe('true')
  })

  test('a failed dependency reaches the error middleware through a wrapper that drops the result', async () => {
    const Db = token('Db')
    const { app } = setUp([factory(() => Promise.reject(error), { as: Db, deps: [], lifetime: 'scoped' })])
    const guard = inject([Db], (_request, _response, next, _db) => next())
    app.use((request, response, next) => void guard(request, response, next)).use(answer422)
    expect((await (await serve(app))('/')).status).toBe(422)
  })

  test('a handler in callback style keeps its transaction after a timeout has answered', async () => {
    const { app, outcome } = setUp()
    const working = Promise.withResolvers()
    app.use((_request, _response, next) => {
      working.promise.then(nextTurn).then(() => next(error))
      next()
    })
    app.use((_request, _response, next, tx: Injected<Transaction>) => working.resolve({ next, tx }))
    app.use(answer422)
    expect((await (await serve(app))('/')).status).toBe(422)
    const { next, tx } = await working.promise
    await nextTurn()
    expect(tx.open).toBe(true)
    next()
    expect(await outcome.promise).toBe(error)
  })

  test("a library's promise keeps the scope after the client has left", async () => {
    const { app, outcome } = setUp()
    const client = new AbortController()
    let open: unknown
    app.get('/', (_request, response, connection: Injected<Connection>) => {
      client.abort()
      const work = once(response, 'close')
        .then(nextTurn)
        .then(nextTurn)
        .then(() => (open = connection.open))
      // biome-ignore lint/suspicious/noThenProperty: it stands for a library's promise
      return { then: (...handlers) => work.then(...handlers) }
    })
    await (await serve(app))('/', { signal: client.signal }).catch(() => {})
    await outcome.promise
    expect(open).toBe(true)
  })

  test('a session is neither saved nor sent if the commit fails', async () => {
    const state = setUp()
    let saved = false
    state.commit = () => Promise.reject(error)
    state.app.use((_request, response, next) => {
      const { writeHead, end } = response
      response.writeHead = (...args) => writeHead.apply(response.cookie('session', '1'), args)
      response.end = (...args) => {
        saved = true
        return end.apply(response, args)
      }
      next()
    })
    state.app.get('/', (_request, response, _tx: Injected<Transaction>) => response.send('signed up'))
    state.app.use((_error, _request, response, _next) => response.cookie('late', '1').send('sorry'))
    const response = await (await serve(state.app))('/')
    expect([response.status, response.headers.get('set-cookie'), await response.text(), saved]).toEqual([
      500,
      null,
      'sorry',
      false,
    ])
  })

  test('ready finds a sub-app in a sub-app, and runs the middleware of neither', async () => {
    const Mailer = token('Mailer')
    const calls = []
    const guarded = () => express().use(() => calls.push('guard'))
    const inner = guarded().get(
      '/mail',
      inject([Mailer], (_request, _response, _mailer) => {}),
    )
    const outer = guarded().use('/inner', inner)
    await expect(ready(setUp().app.use('/outer', outer))).rejects.toThrow('GET /outer/inner/mail')
    await nextTurn()
    expect(calls).toEqual([])
  })

  test.each(['/guarded', '/users/1'])(
    "a sub-app's own error at %s rolls back, whatever it answers",
    async (path) => {
      const { app, outcome } = setUp()
      const refuse = (_request, _response, next) =>
        void currentScope()
          .getAsync(Transaction)
          .then(() => next(error))
      const admin = express().use('/guarded', refuse).param('id', refuse)
      app.use(admin.get('/users/:id', () => {}).use(answer422))
      expect((await (await serve(app))(path)).status).toBe(422)
      expect(await outcome.promise).toBe(error)
    },
  )

  test("request.next is a middleware's own next, and a handler's errors still get through it", async () => {
    const { app, outcome } = setUp()
    const same = []
    const compare = (request, _response, next) => next(void same.push(request.next === next))
    app.use(compare, express.Router().use(compare), compare)
    app.get('/', compare, (_request, response, _tx: Injected<Transaction>) => response.format({}))
    app.use(answer422)
    expect((await (await serve(app))('/')).status).toBe(422)
    expect(same).toEqual([true, true, true, false])
    expect(await outcome.promise).toMatchObject({ status: 406 })
  })

  test('ready refuses a guard that Express would take for an error handler, and skip', async () => {
    const { app } = setUp()
    app.use((_request, response, _next, _users) => response.sendStatus(401)).get('/', () => {})
    await expect(ready(app)).rejects.toThrow(/USE \/.*lacks Injected/)
    await ready(
      setUp()
        .app.use(express.json(), answer422)
        .get('/', () => {}),
    )
  })
})
