import { once } from 'node:events'
import { get } from 'node:http'
import { text } from 'node:stream/consumers'
import { finished } from 'node:stream/promises'
import { gzipSync } from 'node:zlib'
import { config, keyOf } from '@wireup/core'
import { isolate } from '@wireup/core/testing'
import supertest from 'supertest'
import { afterAll, aroundEach, beforeAll, describe, expect, type MockInstance, test } from 'vitest'
import { Database } from '../database/database.ts'
import { captureErrors, failOnce, type Ledger, openLedger } from '../fixtures/ledger.ts'
import { postgresUrl } from '../fixtures/servers.ts'
import { beginTransfer } from '../fixtures/slow-transfer.ts'
import type { CurrentUser } from '../ledger/current-user.ts'
import { UserService } from '../ledger/users.ts'
import { frameworks } from './frameworks.ts'
import { type Listening, listen, type Servable } from './listen.ts'

for (const framework of Object.keys(frameworks)) {
  describe(`${framework} on PGlite`, () => suite(framework, false))
  describe.skipIf(!postgresUrl)(`${framework} on PostgreSQL`, () => suite(framework, true))
}

function suite(framework, postgres) {
  let ledger: Ledger
  let app: Servable
  let server: Listening
  let log: MockInstance
  // Not the spy's own record, which Vitest clears whenever another test begins.
  const logged = []
  const responsesByPort = new Map()

  beforeAll(async () => {
    ledger = await openLedger({ postgres })
    app = await frameworks[framework](ledger.container)
    server = await listen(app, 0)
    app.server.on('request', (request, response) => responsesByPort.set(request.socket.remotePort, response))
    log = captureErrors().mockImplementation((error) => logged.push(error))
  })

  // The tests share one app and run side by side. Each sees only its own overrides, which end with it.
  aroundEach((run) => isolate(ledger.container, run))

  afterAll(async () => {
    await using _ = ledger
    log.mockRestore()
    await server[Symbol.asyncDispose]()
    expect(() => ledger.container.get(Database)).toThrow(/closed/)
  })

  const api = () => supertest(server.url)
  const read = (path, user = 'alice') => api().get(path).set('x-user', user)
  const transfer = (body, user = 'alice') =>
    api().post('/transfers').set('x-user', user).type('json').send(body)
  const transferBytes = (bytes, headers) =>
    transfer(bytes)
      .set(headers)
      .serialize((body) => body)
  const openStatement = async (id) => {
    const client = get(`${server.url}/accounts/${id}/statement`, { headers: { 'x-user': 'alice' } })
    return (await once(client, 'response'))[0]
  }
  /** Hangs up, and waits until the server knows. */
  const leave = (client) => {
    client.leave()
    return once(responsesByPort.get(client.port), 'close')
  }
  const lines = (body) => body.split('\n').slice(0, -1).map(JSON.parse)

  describe.concurrent('users and accounts', () => {
    test('lists the seeded users', async () => {
      await api()
        .get('/users')
        .expect(200, [
          { id: 1, name: 'alice' },
          { id: 2, name: 'bob' },
          { id: 3, name: 'carol' },
        ])
    })

    test.each(['/users/', '/USERS'])('lists them at %s too', async (path) => {
      await api().get(path).expect(200, /alice/)
    })

    test('ignores the body of a GET', async () => {
      await api().get('/users').type('text').send('x'.repeat(20_000)).expect(200)
    })

    test('pages the users by the configured size', async () => {
      ledger.container.override(config('users.pageSize'), 1)
      await api()
        .get('/users?after=1')
        .expect(200, [{ id: 2, name: 'bob' }])
    })

    test('answers from a fake database, and from the real one afterwards', async () => {
      {
        using _ = ledger.container.override(Database, { query: async () => [{ id: 9, name: 'fake' }] })
        await api()
          .get('/users')
          .expect(200, [{ id: 9, name: 'fake' }])
      }
      expect((await api().get('/users')).body).toHaveLength(3)
    })

    test("shows a user's own accounts and no others", async () => {
      const account = { id: 4, ownerId: 3, name: 'checking', balance: 0 }
      await read('/accounts', 'carol').expect(200, [account])
      await read('/accounts/4', 'carol').expect(200, account)
    })

    test('needs no header when the current user is overridden', async () => {
      ledger.container.override(keyOf<CurrentUser>(), { id: 3, name: 'carol' })
      await api().get('/accounts/4').expect(200)
    })

    test('keeps the cause of a 500 for the log', async () => {
      const error = new Error('secret')
      ledger.container.override(UserService, { list: () => Promise.reject(error) })
      await api()
        .get('/users')
        .expect(500, { error: 'internal', message: 'Something went wrong on our side.' })
      expect(logged).toContain(error)
    })
  })

  describe.concurrent('a transfer', () => {
    test('is committed before its 201, and keeps its memo as text', async () => {
      const order = { ...(await ledger.accounts()), amount: 250, memo: `'); drop table ledger.users; -- 🧾` }
      const { body } = await transfer(order).expect(201)
      expect(body).toEqual({ id: expect.any(Number), ...order })
      expect(await ledger.balances(order)).toEqual([750, 1250])
    })

    test.each([
      [
        'Latin-1',
        (json) => Buffer.from(json, 'latin1'),
        { 'content-type': 'application/json; charset="ISO-8859-1"' },
      ],
      ['UTF-8 with a byte order mark', (json) => Buffer.from(`\ufeff${json}`), {}],
      ['gzip', (json) => gzipSync(json), { 'content-encoding': 'gzip' }],
    ])('is read from %s', async (_, encode, headers) => {
      const order = { ...(await ledger.accounts()), amount: 1, memo: 'café' }
      await transferBytes(encode(JSON.stringify(order)), headers).expect(201, /"memo":"café"/)
    })

    test('moves the money once when it is repeated with its key', async () => {
      const order = { ...(await ledger.accounts()), amount: 1000, key: 'rent' }
      const [first, second] = await Promise.all([transfer(order).expect(201), transfer(order).expect(201)])
      expect(second.body).toEqual(first.body)
      await transfer({ ...order, amount: 1 }).expect(409, /key-reused/)
      expect(await ledger.balances(order)).toEqual([0, 2000])
    })

    test('never overdraws, however many race for the money', async () => {
      const order = { ...(await ledger.accounts()), amount: 100 }
      const responses = await Promise.all(Array.from({ length: 30 }, () => transfer(order)))
      const statuses = responses.map(({ status }) => status).sort()
      expect(statuses).toEqual([...Array(10).fill(201), ...Array(20).fill(422)])
      expect(await ledger.balances(order)).toEqual([0, 2000])
    })

    test.each([
      [
        'between the debit and the credit',
        (order) => (_, values) => values[2] === order.amount && values[0] === order.to,
      ],
      ['at its commit', () => (sql) => sql === 'commit'],
    ])('changes no balance when it fails %s', async (_, failsAt) => {
      const order = { ...(await ledger.accounts()), amount: 250 }
      ledger.beforeQuery((sql, values) => {
        if (failsAt(order)(sql, values)) throw new Error('secret')
      })
      const response = await transfer(order).expect(500)
      expect(response.text).not.toContain('secret')
      expect(await ledger.balances(order)).toEqual([1000, 1000])
    })

    test('is rolled back when its client leaves halfway', async () => {
      const order = { ...(await ledger.accounts()), amount: 250 }
      const outcome = Promise.withResolvers()
      ledger.beforeQuery(async (sql) => {
        if (sql === 'commit' || sql === 'rollback') outcome.resolve(sql)
        if (sql.startsWith('insert into ledger.transfers')) await leave(client)
      })
      const client = await beginTransfer(server.url, order)
      client.finish()
      expect(await outcome.promise).toBe('rollback')
      expect(await ledger.balances(order)).toEqual([1000, 1000])
    })

    test('goes through while more clients than there are connections have stalled in their bodies', async () => {
      const order = { ...(await ledger.accounts()), amount: 1 }
      const stalled = await Promise.all(Array.from({ length: 12 }, () => beginTransfer(server.url, order)))
      await transfer(order).expect(201)
      for (const client of stalled) client.finish()
      expect(await Promise.all(stalled.map(({ status }) => status))).toEqual(Array(12).fill(201))
    })
  })

  // Alone, because the log is shared.
  test('logs no error when a client leaves in the middle of its body', async () => {
    logged.length = 0
    await leave(await beginTransfer(server.url, { from: 1, to: 3, amount: 250 }))
    await read('/accounts/1').expect(200, /"balance":100000/)
    expect(logged).toEqual([])
  })

  describe.concurrent('a statement', () => {
    test('has a line for each transfer, across pages', async () => {
      ledger.container.override(config('statements.pageSize'), 2)
      const { from, to } = await ledger.accounts()
      for (const amount of [1, 2, 3]) await transfer({ from, to, amount }).expect(201)
      await transfer({ from: to, to: from, amount: 10, memo: 'back' }, 'bob').expect(201)

      const response = await openStatement(from)
      expect(response.headers['content-type']).toContain('application/x-ndjson')
      expect(lines(await text(response))).toMatchObject([
        { amount: -1, balance: 999 },
        { amount: -2, balance: 997 },
        { amount: -3, balance: 994 },
        { amount: 10, balance: 1004, memo: 'back', at: expect.stringMatching(/^\d{4}-.*Z$/) },
      ])
    })

    test('is empty for an account that was never used', async () => {
      const response = await openStatement((await ledger.accounts()).from)
      expect([response.statusCode, await text(response)]).toEqual([200, ''])
    })

    /** Far more than a socket's buffers hold: 40 pages of a megabyte. */
    async function longHistory() {
      const accounts = await ledger.accounts()
      await ledger.db.query(
        `with made as (insert into ledger.transfers (from_id, to_id, amount, memo)
          select $1, $2, 1, repeat('x', 100000) from generate_series(1, 400) returning id)
          insert into ledger.entries select $1, id, -1, 0 from made`,
        [accounts.from, accounts.to],
      )
      return accounts
    }

    test('is streamed, and a reader who stalls blocks nobody', async () => {
      const accounts = await longHistory()
      let pages = 0
      ledger.container.override(config('statements.pageSize'), 10)
      ledger.beforeQuery((sql) => sql.includes('join') && pages++)
      const response = await openStatement(accounts.from)
      await transfer({ ...accounts, amount: 1 }).expect(201)
      expect(pages).toBeLessThan(40)
      response.destroy()
    })

    test('breaks off, and does not look complete, when a later page fails', async () => {
      const { from } = await longHistory()
      let begun = false
      const fail = failOnce(/join/)
      ledger.container.override(config('statements.pageSize'), 10)
      ledger.beforeQuery((sql) => begun && fail(sql))
      const response = await openStatement(from)
      begun = true
      await expect(finished(response.resume())).rejects.toThrow('aborted')
    })
  })

  describe.concurrent('a bad request', () => {
    const order = { from: 1, to: 3, amount: 5 }
    const post = (changes) => () => transfer({ ...order, ...changes })
    const badAmount = 'amount must be a whole number of cents from 1 to 1000000000.'
    const badId = (field) => `${field} must be a whole number from 1 to 2147483647.`
    const noUser = 'No user was named. Send a header such as x-user: alice.'
    const notJson = expect.stringMatching(/^The body is not valid JSON: /)
    const wrongType = 'The body must be sent with content-type: application/json.'
    const notObject = expect.stringContaining('expected object')
    const errors = {
      400: 'invalid-input',
      401: 'unknown-user',
      403: 'not-your-account',
      404: 'unknown-account',
    }

    test.each([
      ['malformed JSON', () => transfer('{"from":'), 400, notJson],
      ['an empty body', () => transfer(''), 400, notJson],
      ['no body', () => api().post('/transfers').set('x-user', 'alice'), 400, wrongType],
      ['a form', () => transfer('from=1').type('form'), 400, wrongType],
      [
        'an unknown charset',
        () => transfer(JSON.stringify(order)).type('application/json; charset=klingon'),
        400,
        `The body can't be read as "klingon". Send UTF-8.`,
      ],
      [
        'bytes that are not UTF-8',
        () => transferBytes(Buffer.from(JSON.stringify({ ...order, memo: 'café' }), 'latin1'), {}),
        400,
        `The body can't be read as "utf-8". Send UTF-8.`,
      ],
      [
        'a malformed content type',
        () => transferBytes('{}', { 'content-type': ';' }),
        400,
        expect.any(String),
      ],
      [
        'an unknown encoding',
        () => transfer(order).set('content-encoding', 'zip'),
        400,
        expect.stringContaining('"zip"'),
      ],
      [
        'broken gzip',
        () => transfer(order).set('content-encoding', 'gzip'),
        400,
        expect.stringContaining('header check'),
      ],
      [
        'gzip that is huge once unpacked',
        () => transferBytes(gzipSync(' '.repeat(20_000)), { 'content-encoding': 'gzip' }),
        413,
        'The body must be at most 16384 bytes.',
        'too-large',
      ],
      ['null', () => transfer('null'), 400, notObject],
      ['an array', () => transfer([order]), 400, notObject],
      [
        'a huge body',
        post({ memo: 'x'.repeat(20_000) }),
        413,
        'The body must be at most 16384 bytes.',
        'too-large',
      ],
      ['an amount in a string', post({ amount: '5' }), 400, badAmount],
      ['a fractional amount', post({ amount: 0.5 }), 400, badAmount],
      ['a negative amount', post({ amount: -5 }), 400, badAmount],
      ['an amount of zero', post({ amount: 0 }), 400, badAmount],
      ['a huge amount', post({ amount: 1e30 }), 400, badAmount],
      ['an infinite amount', () => transfer('{"from":1,"to":3,"amount":1e999}'), 400, badAmount],
      ['two mistakes', post({ from: 2 ** 31, amount: undefined }), 400, `${badId('from')} ${badAmount}`],
      ['a misspelt field', post({ meno: 'x' }), 400, expect.stringContaining('"meno"')],
      ['a NUL in the memo', post({ memo: '\0' }), 400, 'memo must hold only printable characters.'],
      ['one account twice', post({ to: 1 }), 400, 'to must be another account than from.'],
      ['an unknown payer', post({ from: 9999 }), 404, 'There is no account 9999.'],
      ['an unknown payee', post({ to: 9999 }), 404, 'There is no account 9999.'],
      ["paying from another's account", post({ from: 3, to: 1 }), 403, 'Account 3 does not belong to alice.'],
      [
        'an overdraft',
        post({ amount: 100_001 }),
        422,
        'Account 1 holds 100000 cents, less than 100001.',
        'insufficient-funds',
      ],
      ['paying with no user', () => api().post('/transfers').send(order), 401, noUser],
      ['reading with no user', () => api().get('/accounts'), 401, noUser],
      ['an unknown user', () => read('/accounts', 'dave'), 401, 'There is no user named "dave".'],
      ["another's account", () => read('/accounts/3'), 403, 'Account 3 does not belong to alice.'],
      [
        "another's statement",
        () => read('/accounts/3/statement'),
        403,
        'Account 3 does not belong to alice.',
      ],
      ['an unknown statement', () => read('/accounts/9999/statement'), 404, 'There is no account 9999.'],
      ['an id that is a word', () => read('/accounts/first'), 400, badId('id')],
      ['a huge id', () => read('/accounts/99999999999'), 400, badId('id')],
      ['a broken escape', () => read('/accounts/%zz'), 400, expect.stringMatching(/%zz|^id must/)],
      ['a page that is a word', () => read('/users?after=bob'), 400, badId('after')],
      ['a page that is given twice', () => read('/users?after=1&after=2'), 400, badId('after')],
      ['a page that is empty', () => read('/users?after'), 400, badId('after')],
      ['an id of 200 digits', () => read(`/accounts/${'9'.repeat(200)}`), 400, expect.any(String)],
      ['an unknown method', () => api().options('/users'), 404, 'There is no such route.', 'not-found'],
      ['an unknown route', () => read('/nothing'), 404, 'There is no such route.', 'not-found'],
    ])('is refused for %s', async (_, send, status, message, error = errors[status]) => {
      const response = await send()
      expect({ status: response.status, ...response.body }).toEqual({ status, error, message })
      expect(await ledger.balances(order)).toEqual([100_000, 25_000])
    })
  })
}
