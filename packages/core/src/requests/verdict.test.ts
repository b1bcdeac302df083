import { AsyncLocalStorage } from 'node:async_hooks'
import { once } from 'node:events'
import { connect } from 'node:net'
import { PassThrough, Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { setImmediate } from 'node:timers/promises'
import { describe, expect, test, vi } from 'vitest'
import {
  describeNodeRequest,
  joinScope,
  requestEngine,
  trackStep,
  wireupFetch,
  wireupListener,
} from '../adapter/index.ts'
import { createContainer, currentScope, factory, inject, Scope } from '../index.ts'
import { serve, setUp, setUpImpatient, Transaction } from './fixtures/serve.ts'

const boom = new Error('boom')
const framework = { name: 'tiny', describe: describeNodeRequest, nodeResponse: (response) => response }
const beforeResponse = { lifetime: 'scoped', close: 'before-response' }
const never = () => new Promise(() => {})

/** Serves one request with a chain of middleware, in which a container opens a scope, and gives the status. */
async function statusOf(chain, options?) {
  const steps = chain.map((each) => {
    if (typeof each === 'function') return trackStep(each, { style: 'middleware', callbackAt: 2 })
    const engine = requestEngine(each, framework, options)
    return engine.serve.bind(engine)
  })
  const { url } = await serve((request, response) => {
    const next = (index) => (error?) => {
      if (!error) steps[index](request, response, next(index + 1))
      else if (!response.headersSent) response.writeHead(422).end()
    }
    next(0)()
  })
  return (await fetch(url)).status
}

describe('a call that was handed the transaction', () => {
  const ways = Object.entries({
    'as a parameter': (work) => inject([Transaction], (_tx) => work())().catch(() => {}),
    'on asking its scope': (work) =>
      inject([Scope], (scope) => scope.getAsync(Transaction).then(work))().catch(() => {}),
    'on asking': (work) => joinScope(currentScope(), () => currentScope().getAsync(Transaction).then(work)),
  })
  const leaving = (start, work) =>
    inject([Transaction], (_request, response, _tx) => start(work) && response.end())
  const twoTurns = () => setImmediate().then(setImmediate)

  test.each(ways)('%s is waited for', async (_, start) => {
    const { container, events, note } = setUp()
    const status = await statusOf([container, leaving(start, () => twoTurns().then(() => note('write')))])
    expect([status, ...events]).toEqual([200, 'write', 'commit'])
  })

  test.each(ways)('%s rolls it back by failing, and no success is sent', async (_, start) => {
    const { container, until } = setUp()
    const status = await statusOf([
      container,
      leaving(start, () => twoTurns().then(() => Promise.reject(boom))),
    ])
    expect([status, ...(await until(/./))]).toEqual([500, 'rollback: boom'])
  })

  test.each(ways)('%s is waited for no longer than the grace period', async (_, start) => {
    const { container, until, reports } = setUp()
    const status = await statusOf([container, leaving(start, never)], { gracePeriod: 1 })
    expect([status, ...(await until(/./))]).toEqual([500, 'rollback: GRACE_PERIOD_EXPIRED'])
    expect(reports[0].message).toContain('a call that was handed')
  })

  test('is not waited for once it has responded', async () => {
    const { container, events } = setUp()
    const respond = inject([Transaction], ({ response }, _tx) => response.end() && once(response, 'finish'))
    expect([await statusOf([container, (_request, response) => respond({ response })]), ...events]).toEqual([
      200,
      'commit',
    ])
  })

  test('is not waited for once it has passed the request on', async () => {
    const { container, events } = setUp()
    const around = inject([Transaction], ({ response, next }, _tx) => next() ?? once(response, 'finish'))
    const elsewhere = AsyncLocalStorage.snapshot()
    const status = await statusOf([
      container,
      (_request, response, next) => around({ response, next }),
      (_request, response) => elsewhere(() => response.end()),
    ])
    expect([status, ...events]).toEqual([200, 'commit'])
  })

  test.each(
    Object.entries({
      'writes to': (response) => new Promise((resolve) => response.end('last', resolve)),
      'pipes into': (response) => pipeline(new PassThrough().end('last'), response),
    }),
  )('is not waited for once it %s a response that has begun', async (_, send) => {
    const { container, events } = setUp()
    const pump = inject([Transaction], ({ response }, _tx) => setImmediate().then(() => send(response)))
    const handler = inject(
      [Transaction],
      (_request, response, _tx) => response.flushHeaders() ?? pump({ response }),
    )
    expect([await statusOf([container, handler]), ...events]).toEqual([200, 'commit'])
  })

  test('is the only kind that is waited for', async () => {
    const { container, events } = setUp()
    const status = await statusOf([container, leaving((work) => joinScope(currentScope(), work), never)])
    expect([status, ...events]).toEqual([200, 'commit'])
  })
})

describe('a timeout that answers while the handler is at work', () => {
  const handlers = Object.entries({
    'takes the transaction': (work) => inject([Transaction], (_request, _response, _tx) => work()),
    'asks for it': (work) => (_request, _response) => currentScope().getAsync(Transaction).then(work),
    'asks for it, and takes next': (work) => (_request, _response, _next) =>
      currentScope().getAsync(Transaction).then(work),
    'is wrapped': (work) => {
      const inner = inject([Transaction], (_request, _response, _tx) => work())
      return (request, response, next) => void inner(request, response, next).catch(next)
    },
  })

  describe.each([
    [408, 408],
    [429, 429],
    [202, 500],
  ])('with %i', (status, sent) => {
    test.each(handlers)('rolls back a handler that %s, once that has ended', async (_, handler) => {
      const { container, note, until } = setUp()
      const resumed = Promise.withResolvers()
      const timeout = (_request, response, next) => {
        until(/debit/).then(() => response.writeHead(status).end())
        next()
      }
      const work = () => note('debit') ?? resumed.promise.then(() => note('credit'))
      expect(await statusOf([container, timeout, handler(work)])).toBe(sent)
      resumed.resolve()
      expect(await until(/rollback|commit/)).toEqual(['debit', 'credit', 'rollback: REQUEST_FAILED'])
    })
  })

  test("rolls back an outer container's transaction under the handler of an inner one", async () => {
    const { container, note, until } = setUp()
    const resumed = Promise.withResolvers()
    const open = inject([Transaction], (_request, _response, next, _tx) => next())
    const timeout = (_request, response, next) => {
      until(/debit/).then(() => response.end())
      next()
    }
    const handler = async (_request, _response) => note('debit') ?? resumed.promise.then(() => note('credit'))
    expect(await statusOf([container, open, createContainer(), timeout, handler])).toBe(500)
    resumed.resolve()
    expect(await until(/rollback|commit/)).toEqual(['debit', 'credit', 'rollback: REQUEST_FAILED'])
  })

  test('drops its callbacks, though there is nothing to commit', async () => {
    const { container, events, note, until } = setUp()
    const resumed = Promise.withResolvers()
    const timeout = (_request, response, next) => {
      until(/asked/).then(() => response.writeHead(202).end())
      next()
    }
    const handler = async (_request, _response) => {
      currentScope().afterCommit(() => note('ran'))
      note('asked')
      await resumed.promise
    }
    expect(await statusOf([container, timeout, handler])).toBe(202)
    resumed.resolve()
    await container.idle()
    expect(events).toEqual(['asked'])
  })

  test.each([408, 429])('is known by its %i where the handler works with callbacks', async (status) => {
    const { container, note, until } = setUp()
    const timeout = (_request, response, next) => {
      until(/debit/).then(() => response.writeHead(status).end())
      next()
    }
    await statusOf([
      container,
      timeout,
      inject([Transaction], (_request, _response, _next, _tx) => note('debit')),
    ])
    expect(await until(/rollback|commit/)).toEqual(['debit', 'rollback: REQUEST_FAILED'])
  })

  test.each([200, 408, 409])("is not mistaken for the handler's own %i", async (status) => {
    const { container, events } = setUp()
    const handler = inject(
      [Transaction],
      (_request, response, _tx) => response.writeHead(status).end() && never(),
    )
    const passOn = (_request, _response, next) => next()
    expect([await statusOf([container, passOn, handler]), ...events]).toEqual([status, 'commit'])
  })
})

describe('an answer from outside the context of the handler', () => {
  const shared = AsyncLocalStorage.snapshot()
  const earlier = (answer) => answer()
  const pending = (note) => inject([Transaction], (_request, _response, _tx) => note('debit') ?? never())
  const callingBack = (note) => inject([Transaction], (_request, _response, _next, _tx) => note('debit'))
  const settling = (note, answered) =>
    inject([Transaction], (_request, _response, _tx) => note('debit') ?? answered)

  test.each([
    ['warns if a shared timer overtakes a promise', shared, pending, 202, 'commit', 1],
    ['warns if an earlier function answers for callbacks', earlier, callingBack, 202, 'commit', 1],
    ['warns if that is a 4xx', earlier, callingBack, 404, 'rollback: REQUEST_FAILED', 1],
    ['does not warn of a 408', earlier, callingBack, 408, 'rollback: REQUEST_FAILED', 0],
    ["does not warn of a shared pool's callback", shared, callingBack, 200, 'commit', 0],
    ['does not warn if the promise settles with it', shared, settling, 200, 'commit', 0],
  ])('%s', async (_, from, handler, status, outcome, warnings) => {
    using warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    const { container, note, until } = setUp()
    const answered = Promise.withResolvers()
    const answer = (_request, response, next) => {
      until(/debit/)
        .then(setImmediate)
        .then(() => from(() => answered.resolve(response.writeHead(status).end())))
      next()
    }
    expect(await statusOf([container, answer, handler(note, answered.promise)])).toBe(status)
    expect(await until(/rollback|commit/)).toEqual(['debit', outcome])
    expect(warn.mock.calls.map(([, , code]) => code)).toEqual(Array(warnings).fill('UNKNOWN_RESPONDER'))
  })
})

test('a stream that an earlier function feeds is the answer of the handler that pipes it', async () => {
  const { container, events, note, until } = setUp()
  const body = new PassThrough()
  const open = (_request, _response, next) => {
    until(/flowing/).then(() => body.end('rows'))
    next()
  }
  const handler = inject([Transaction], (_request, response, _tx) => {
    setImmediate('flowing').then(note)
    return pipeline(body, response)
  })
  expect([await statusOf([container, open, handler]), ...events]).toEqual([200, 'flowing', 'commit'])
})

describe('no success is sent', () => {
  const responding = (key) => inject([key], (_request, response, _service) => response.end())

  test('if the cleanup of a dependent calls fail, which rolls back', async () => {
    function* invariants(_tx, scope) {
      yield {}
      scope.fail(boom)
    }
    const { container, events } = setUp(
      factory(invariants, { as: 'invariants', deps: [Transaction, Scope], lifetime: 'scoped' }),
    )
    expect([await statusOf([container, responding('invariants')]), ...events]).toEqual([
      500,
      'rollback: boom',
    ])
  })

  test('for a commit that close() gave up on, whose callbacks are dropped', async () => {
    async function* stuck(scope) {
      scope.afterCommit(() => note('ran'))
      yield {}
      note('committing')
      await never()
    }
    const { container, events, note, until } = setUpImpatient(
      factory(stuck, { as: 'stuck', deps: [Scope], ...beforeResponse }),
    )
    const status = statusOf([container, responding('stuck')])
    await until(/committing/)
    await container.close()
    expect([await status, ...events]).toEqual([500, 'committing'])
  })

  test('for a commit that waits for the cursor which the response is streaming', async () => {
    const rows = Readable.from(Array(5000).fill('x'.repeat(100)))
    async function* cursor() {
      yield rows
      await new Promise((resolve) => rows.on('close', resolve))
      note('commit')
    }
    const { container, note, until, reports } = setUp(factory(cursor, { as: 'cursor', ...beforeResponse }))
    const stream = inject(['cursor'], (_request, response, rows) => pipeline(rows, response))
    expect(await statusOf([container, stream], { gracePeriod: 1 })).toBe(500)
    expect(reports[0].message).toMatch(/'cursor' to close.*\n.*cursor/)
    await until(/commit/)
  })

  test.each(
    Object.entries({
      'to a caller that aborted': (client) => client.abort() ?? new Response(null, { status: 201 }),
      'for a body that has been read': async () => {
        const response = new Response('created', { status: 201 })
        return (await response.text()) && response
      },
    }),
  )('%s', async (_, respond) => {
    const { container, until } = setUp()
    const client = new AbortController()
    const app = wireupFetch(
      container,
      inject([Transaction], (_request, _tx) => respond(client)),
    )
    expect((await app(new Request('http://localhost', { signal: client.signal }))).status).toBe(500)
    expect(await until(/./)).toEqual([expect.stringMatching(/^rollback/)])
  })
})

test('a gracePeriod of 0 leaves a commit its time', async () => {
  async function* slow() {
    yield {}
    await new Promise((resolve) => setTimeout(resolve, 5))
  }
  const { container } = setUp(factory(slow, { as: 'slow', ...beforeResponse }))
  const handler = inject(['slow'], (_request, response, _tx) => response.end())
  expect(await statusOf([container, handler], { gracePeriod: 0 })).toBe(200)
})

test.each(['outer', 'inner'])('nested containers both roll back if the %s one is failed', async (which) => {
  const worlds = { outer: setUp(), inner: setUp() }
  const scopes = {}
  const open = (name) =>
    inject([Scope, Transaction], (_request, _response, next, scope, _tx) => {
      scopes[name] = scope
      next()
    })
  const handler = (_request, response) => scopes[which].fail(boom) ?? response.end()
  await statusOf([worlds.outer.container, open('outer'), worlds.inner.container, open('inner'), handler])
  for (const { until } of Object.values(worlds)) expect(await until(/./)).toEqual(['rollback: boom'])
})

test.each([
  ['runs after', false, ['commit', 'ran']],
  ['is dropped with', true, []],
])("an inner container's afterCommit %s the commit of the outer one", async (_, failsToCommit, expected) => {
  const committing = Promise.withResolvers<void>()
  async function* slow(_tx) {
    yield {}
    await committing.promise
  }
  const { container, events, note } = setUp(
    factory(slow, { as: 'slow', deps: [Transaction], lifetime: 'scoped' }),
  )
  const open = inject([Transaction, 'slow'], (_request, _response, next, tx, _slow) => {
    tx.failsToCommit = failsToCommit
    next()
  })
  const handler = (_request, response) => {
    currentScope().afterCommit(() => note('ran'))
    response.end()
    setImmediate().then(setImmediate).then(setImmediate).then(committing.resolve)
  }
  await statusOf([container, open, createContainer(), handler])
  await container.idle()
  expect(events).toEqual(expected)
})

describe.each([
  ['with a transaction', [Transaction], ['commit']],
  ['with nothing to commit', [], []],
])('afterCommit in a request %s', (_, deps, commits) => {
  const placing = (callback, end) => async (_request, response) => {
    for (const key of deps) await currentScope().getAsync(key)
    currentScope().afterCommit(callback)
    await end(response)
  }

  test('does not delay or change the response, and keeps the scope open', async () => {
    const { container, events, reports, note } = setUp()
    const answered = Promise.withResolvers()
    const callback = () => answered.promise.then(() => note('ran') ?? Promise.reject(boom))
    expect(await statusOf([container, placing(callback, (response) => response.end())])).toBe(200)
    const idle = container.idle()
    answered.resolve()
    await idle
    expect([events, reports]).toEqual([[...commits, 'ran'], [boom]])
  })

  test.each(
    Object.entries({
      'a throw': () => Promise.reject(boom),
      'a throw right after the response': (response) => response.end() && Promise.reject(boom),
      'a 503': (response) => response.writeHead(503).end(),
    }),
  )('is dropped after %s', async (_, end) => {
    const { container, events, note } = setUp()
    await statusOf([container, placing(() => note('ran'), end)])
    await container.idle()
    expect(events).not.toContain('ran')
  })
})

test('a pipelined response that is whole gives its resources back to the request ahead of it', async () => {
  function* connection() {
    yield {}
    note('released')
  }
  const { container, note, until } = setUp(factory(connection, { as: 'connection', lifetime: 'scoped' }))
  const { server } = await serve(
    wireupListener(container, async ({ url }, response) => {
      if (url === '/first') await until(/released/)
      else currentScope().get('connection')
      response.end(url)
    }),
  )
  const socket = connect(server.address().port, '127.0.0.1')
  socket.write(
    'GET /first HTTP/1.1\r\nhost: a\r\n\r\nGET /second HTTP/1.1\r\nhost: a\r\nconnection: close\r\n\r\n',
  )
  expect((await socket.toArray()).join('')).toMatch(/\/first.*\/second$/s)
})
