import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { currentScope } from '@wireup/core'
import compression from 'compression'
import { describe, expect, test } from 'vitest'
import { majors } from './fixtures/majors.ts'
import { type Connection, serve, Transaction, wired } from './fixtures/serve.ts'
import type { Injected } from './index.ts'

const file = import.meta.filename
const chunks = Array.from({ length: 200 }, (_, index) => `${index}`.repeat(1000))
const text = chunks.join('')

const ways = {
  json: [(response) => response.json({ text }), JSON.stringify({ text })],
  send: [(response) => response.send('sent'), 'sent'],
  end: [(response) => response.end(), ''],
  redirect: [(response) => response.redirect('/next'), 'Found. Redirecting to /next'],
  sendFile: [(response) => response.sendFile(file), readFileSync(file, 'utf8')],
  pipe: [(response) => void Readable.from(chunks).pipe(response.type('text')), text],
  pipeline: [(response) => pipeline(Readable.from(chunks), response.type('text')), text],
  'a pipeline from a generator': [
    (response) =>
      pipeline(async function* () {
        for (const chunk of chunks) yield await nextTurn(chunk)
      }, response.type('text')),
    text,
  ],
  writeHead: [(response) => response.writeHead(200, { 'content-type': 'text/plain' }).end(text), text],
  flushHeaders: [
    async (response) => {
      response.type('text').flushHeaders()
      await nextTurn()
      response.end(text)
    },
    text,
  ],
}

describe.each(majors)('%s', (_, express) => {
  describe.each([
    'no compression',
    'compression first',
    'compression later',
    'compression after the resource',
  ])('%s', (order) => {
    async function start(respond) {
      const state = wired()
      const app = express().set('env', 'test')
      const seen = []
      app.use((_request, response, next) => {
        response.set('X-Request-Id', '1')
        next()
      })
      if (order === 'compression first') app.use(compression())
      app.use(state.middleware)
      if (order === 'compression later') app.use(compression())
      app.use((_request, _response, next, _transaction: Injected<Transaction>) => next())
      if (order === 'compression after the resource') app.use(compression())
      app.get('/', (_request, response) =>
        respond(
          response
            .cookie('session', '1')
            .location('/made')
            .set({ 'X-Id': '7', 'Access-Control-Allow-Origin': '*' }),
        ),
      )
      app.use((error, _request, response, _next) => {
        seen.push(error)
        if (!response.headersSent) response.status(200).json({ failed: true })
      })
      return Object.assign(state, { seen, call: await serve(app) })
    }

    test.each(Object.entries(ways))(
      '%s waits for the commit, and then sends everything',
      async (way, [respond, body]) => {
        const state = await start(respond)
        state.commit = async () => {
          for (let turn = 0; turn < 20; turn++) await nextTurn()
        }
        const response = await state.call('/')
        expect(state.committed).toBe(true)
        expect(response.status).toBe(way === 'redirect' ? 302 : 200)
        expect(response.headers.get('set-cookie')).toContain('session=1')
        if (body === text) expect(response.headers.has('content-encoding')).toBe(order !== 'no compression')
        expect(await response.text()).toBe(body)
        await state.container.close()
        expect([...state.seen, ...state.reported]).toEqual([])
      },
    )

    test.each(Object.entries(ways))(
      '%s gives a 500 without its headers if the commit fails',
      async (_, [respond]) => {
        const state = await start(respond)
        const cause = new Error('conflict')
        state.commit = () => Promise.reject(cause)
        const response = await state.call('/')
        expect(response.status).toBe(500)
        for (const name of ['set-cookie', 'location', 'x-id']) expect(response.headers.get(name)).toBeNull()
        expect(response.headers.get('access-control-allow-origin')).toBe('*')
        expect(response.headers.get('x-request-id')).toBe('1')
        expect(['{"failed":true}', 'Internal Server Error']).toContain(await response.text())
        await state.container.close()
        expect([...state.seen, ...state.reported]).toMatchObject([{ code: 'COMMIT_FAILED' }])
      },
    )
  })

  async function route(handler) {
    const state = wired()
    const seen = []
    const app = express().use(state.middleware).get('/', handler)
    app.use((error, _request, response, _next) => {
      seen.push(error)
      response.status(409).json({ error: error.code ?? error.message })
    })
    return Object.assign(state, { seen, call: await serve(app) })
  }

  test('the error middleware words the answer to a failed commit', async () => {
    const state = await route((_request, response, _transaction: Injected<Transaction>) => response.json({}))
    state.commit = () => Promise.reject(new Error('conflict'))
    const response = await state.call('/')
    expect([response.status, await response.json()]).toEqual([500, { error: 'COMMIT_FAILED' }])
    expect(state.reported).toEqual([])
  })

  test('a handler that responds and then throws is rolled back, and its error is handled once', async () => {
    const error = new Error('late')
    const state = await route((_request, response, _transaction: Injected<Transaction>) => {
      response.status(201).json({})
      throw error
    })
    const response = await state.call('/')
    expect([response.status, await response.json()]).toEqual([500, { error: 'late' }])
    expect(await state.outcome.promise).toBe(error)
    expect([...state.seen, ...state.reported]).toEqual([error])
  })

  test('a held response looks sent, and keeps its first status, headers and body', async () => {
    let looks: unknown
    const state = await route((_request, response, _transaction: Injected<Transaction>) => {
      response.status(201).json('first')
      looks = [response.headersSent, response.writableEnded]
      try {
        response.status(404).set('X-Late', '1').json('the second')
      } catch (error) {
        looks.push(error.code)
      }
    })
    const response = await state.call('/')
    expect([response.status, response.headers.get('x-late'), await response.json()]).toEqual([
      201,
      null,
      'first',
    ])
    expect(looks).toEqual([true, true, 'ERR_HTTP_HEADERS_SENT'])
  })

  test.each(['a middleware', "the app's own response"])(
    'a held response reaches an `end` of %s that skips a response which has ended',
    async (owner) => {
      const state = wired()
      const app = express()
      const { end } = app.response
      function endOnce(...args) {
        return this.writableEnded ? this : end.apply(this, args)
      }
      if (owner !== 'a middleware') app.response.end = endOnce
      else {
        app.use((_request, response, next) => {
          response.end = endOnce
          next()
        })
      }
      app.use(state.middleware)
      const ended = Promise.withResolvers()
      app.get('/', (_request, response, _transaction: Injected<Transaction>) => {
        response.on('close', () => ended.resolve(response.writableEnded)).json('sent')
      })
      expect(await (await (await serve(app))('/')).json()).toBe('sent')
      expect([state.committed, await ended.promise]).toEqual([true, true])
    },
  )

  test('a writer is paused during the commit, and resumed even if there is no body to drain', async () => {
    let accepted: unknown
    const state = await route(async (_request, response, _transaction: Injected<Transaction>) => {
      accepted = response.write(text)
      await once(response, 'drain')
      response.end()
    })
    expect((await state.call('/', { method: 'HEAD' })).status).toBe(200)
    expect(accepted).toBe(false)
  })

  test('a failed commit aborts the signal of a handler that is still streaming', async () => {
    const state = await route(async (_request, response, _transaction: Injected<Transaction>) => {
      response.write('event')
      await once(currentScope().signal, 'abort')
      await new Promise((resolve) => response.end('more', resolve))
    })
    state.commit = () => Promise.reject(new Error('conflict'))
    expect(await (await state.call('/')).text()).toBe('Internal Server Error')
    await state.container.close()
    expect(state.reported).toMatchObject([{ code: 'COMMIT_FAILED' }])
  })

  test('a call that Node refuses throws at once, and nothing is committed', async () => {
    const state = await route((_request, response, _transaction: Injected<Transaction>) => response.end(42))
    expect(await (await state.call('/')).json()).toEqual({ error: 'ERR_INVALID_ARG_TYPE' })
    expect(await state.outcome.promise).toMatchObject({ code: 'ERR_INVALID_ARG_TYPE' })
  })

  test('the resource is refused once the response has begun', async () => {
    const state = await route(async (_request, response) => {
      response.write('begun ')
      response.end(
        await currentScope()
          .getAsync(Transaction)
          .catch((error) => error.code),
      )
    })
    expect(await (await state.call('/')).text()).toBe('begun SCOPE_CLOSED')
  })

  test('the response of a request that uses no such resource is left alone', async () => {
    const state = await route((_request, response, _connection: Injected<Connection>) => {
      response.json(
        ['writeHead', 'flushHeaders', 'write', 'end'].filter((name) => Object.hasOwn(response, name)),
      )
    })
    expect(await (await state.call('/')).json()).toEqual([])
  })
})
