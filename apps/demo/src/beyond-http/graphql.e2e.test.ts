import supertest from 'supertest'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startDemo } from '../fixtures/demo-process.ts'
import { captureErrors, failOnce, type Ledger, openLedger } from '../fixtures/ledger.ts'
import { type Listening, listen } from '../http/listen.ts'
import { createApp } from './graphql.ts'

const TWO_TRANSFERS = `mutation ($from: Int!, $to: Int!, $second: Cents!) {
  first: transfer(from: $from, to: $to, amount: 600) { amount }
  second: transfer(from: $from, to: $to, amount: $second) { amount }
}`

async function ask(url, user, query, variables) {
  return (await supertest(url).post('/graphql').set('x-user', user).send({ query, variables })).body
}

describe('GraphQL', () => {
  let ledger: Ledger
  let server: Listening
  beforeAll(async () => {
    ledger = await openLedger()
    server = await listen(await createApp(ledger.container), 0)
  })
  afterAll(() => server[Symbol.asyncDispose]())

  test('gives each of many concurrent operations its own user', async () => {
    const names = Array.from({ length: 30 }, (_, index) => ['alice', 'bob', 'carol'][index % 3])
    const results = await Promise.all(
      names.map((name) => ask(server.url, name, '{ me { name } accounts { id } }')),
    )
    const owned = { alice: [{ id: 1 }, { id: 2 }], bob: [{ id: 3 }], carol: [{ id: 4 }] }
    expect(results).toEqual(names.map((name) => ({ data: { me: { name }, accounts: owned[name] } })))
  })

  test('commits all the transfers of an operation in one transaction', async () => {
    const accounts = await ledger.accounts()
    const commands = []
    using _ = ledger.beforeQuery((sql) => /^\w+$/.test(sql) && commands.push(sql))
    expect(await ask(server.url, 'alice', TWO_TRANSFERS, { ...accounts, second: 400 })).toEqual({
      data: { first: { amount: 600 }, second: { amount: 400 } },
    })
    expect(commands).toEqual(['begin', 'commit'])
    expect(await ledger.balances(accounts)).toEqual([0, 2000])
  })

  test.each([
    [401, 'insufficient-funds', 'holds 400 cents'],
    [0.5, 'invalid-input', 'amount must be a whole number'],
  ])('undoes the first transfer when a second of %d is refused', async (second, code, message) => {
    const accounts = await ledger.accounts()
    expect(await ask(server.url, 'alice', TWO_TRANSFERS, { ...accounts, second })).toEqual({
      data: null,
      errors: [{ message: expect.stringContaining(message), path: ['second'], extensions: { code } }],
    })
    expect(await ledger.balances(accounts)).toEqual([1000, 1000])
  })

  test('reports a failed commit without its cause, and no data', async () => {
    const accounts = await ledger.accounts()
    using _log = captureErrors()
    using _db = ledger.beforeQuery(failOnce(/^commit$/))
    expect(await ask(server.url, 'alice', TWO_TRANSFERS, { ...accounts, second: 1 })).toEqual({
      data: null,
      errors: [{ message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } }],
    })
    expect(await ledger.balances(accounts)).toEqual([1000, 1000])
  })

  test('names a missing user, and a variable of the wrong type', async () => {
    expect((await ask(server.url, '', '{ me { name } }')).errors[0].extensions.code).toBe('unknown-user')
    const { errors } = await ask(server.url, 'alice', TWO_TRANSFERS, { from: 'one', to: 3, second: 1 })
    expect(errors[0].message).toContain('$from')
  })

  test('runs as a command, until a signal', async () => {
    await using demo = startDemo(['graphql'])
    const url = await demo.prints(/http:\S+(?=\/graphql)/)
    expect(await ask(url, 'bob', '{ me { id } }')).toEqual({ data: { me: { id: 2 } } })
    demo.child.kill('SIGTERM')
    expect((await demo.exited).code).toBe(0)
  })
})
