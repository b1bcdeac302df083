import { once } from 'node:events'
import { connect } from 'node:net'
import { PassThrough } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { currentScope, handlers } from '@wireup/core'
import multer from 'multer'
import { describe, expect, test } from 'vitest'
import { majors } from './fixtures/majors.ts'
import { Connection, serve, type Transaction, wired } from './fixtures/serve.ts'
import { type Injected, ready } from './index.ts'

/** Calls back a good many turns after the client has left, as a slow query would. */
async function afterLeaving(response): Promise<void> {
  await once(response, 'close')
  for (let turn = 0; turn < 20; turn++) await nextTurn()
}

const partOf = (type) => `POST / HTTP/1.1\r\nhost: x\r\ncontent-type: ${type}\r\ncontent-length: 999\r\n\r\n{`

describe.each(majors)('%s, when the client leaves', (_, express) => {
  /** Leaves while the given functions have the request. Gives the errors, once its scope has closed unforced. */
  async function leaveDuring(functions, head = 'GET / HTTP/1.1\r\nhost: x\r\n\r\n') {
    const { middleware, container, outcome, reported } = wired()
    const arrived = Promise.withResolvers()
    const errors = []
    const app = express().use(middleware)
    app.use((_request, _response, next, _connection: Injected<Connection>) => next(void arrived.resolve()))
    app.use(functions)
    app.use((error, _request, response, _next, _connection: Injected<Connection>) =>
      response.end(void errors.push(error)),
    )
    await ready(app)
    const socket = connect((await serve(app)).port, '127.0.0.1')
    socket.write(head)
    await arrived.promise
    socket.destroy()
    expect(await outcome.promise).toBeInstanceOf(Error)
    await container.close()
    expect(reported).toEqual([])
    return errors
  }

  test('a middleware that works with callbacks keeps the scope, for itself and for the handler', async () => {
    const open = []
    const errors = await leaveDuring([
      (_request, response, next) => {
        afterLeaving(response).then(() => next(void open.push(currentScope().get(Connection).open)))
      },
      (_request, response, connection: Injected<Connection>) => response.end(void open.push(connection.open)),
    ])
    expect([open, errors]).toEqual([[true, true], []])
  })

  test('a handler that declares next keeps its resources until it responds', async () => {
    let open: unknown
    await leaveDuring((_request, response, _next, connection: Injected<Connection>) => {
      afterLeaving(response).then(() => {
        response.json({})
        open = connection.open
      })
    })
    expect(open).toBe(true)
  })

  test('so does one whose dependency had to be awaited', async () => {
    let open: unknown
    await leaveDuring((_request, response, _next, transaction: Injected<Transaction>) => {
      afterLeaving(response).then(() => {
        open = transaction.open
        response.end()
      })
    })
    expect(open).toBe(true)
  })

  test('the scope stays open while Express steps out of nested routers', async () => {
    let open: unknown
    const inner = express.Router().use((_request, response, next) => afterLeaving(response).then(next))
    await leaveDuring([
      express().use(express.Router().use(inner)),
      (_request, _response, connection: Injected<Connection>) => {
        open = connection.open
      },
    ])
    expect(open).toBe(true)
  })

  class Pages {
    async giveUp(_request, response, _next) {
      await afterLeaving(response)
    }
  }

  test.each(
    Object.entries({
      'an async handler that gives up': async (_request, response, _next) => afterLeaving(response),
      "a class's async method that gives up": handlers(Pages).giveUp,
      'an injected handler whose promise gives up': (
        _request,
        response,
        _next,
        _connection: Injected<Connection>,
      ) => afterLeaving(response),
      'a long poll': (_request, _response) => {},
      'a stream of events': (_request, response, _next) => void response.write('data: 1\n\n'),
      'a pipe that has sent nothing': (_request, response, _next) => void new PassThrough().pipe(response),
      'a static file': [
        (_request, response, next) => afterLeaving(response).then(next),
        express.static(import.meta.dirname, { index: 'index.ts' }),
      ],
      'a request that nothing answers': (_request, response, next) => void afterLeaving(response).then(next),
    }),
  )('%s does not wait out the grace period', async (_, functions) => {
    expect(await leaveDuring(functions)).toEqual([])
  })

  test('an upload that is cut short closes at once', async () => {
    const errors = await leaveDuring(multer().any(), partOf('multipart/form-data; boundary=x'))
    expect(errors.filter((error) => error.name === 'WireupError')).toEqual([])
  })

  test("a body parser's error still finds the scope", async () => {
    expect(await leaveDuring(express.json(), partOf('application/json'))).toMatchObject([
      { type: 'request.aborted' },
    ])
  })

  test('an injected handler is not run once the scope has closed', async () => {
    const passed = Promise.withResolvers()
    let ran = false
    const errors = await leaveDuring([
      // Neither its promise nor its response says that it is still at work.
      async (_request, response, next) => void afterLeaving(response).then(next).then(passed.resolve),
      (_request, _response, _connection: Injected<Connection>) => {
        ran = true
      },
    ])
    await passed.promise
    expect([ran, errors]).toEqual([false, []])
  })
})
