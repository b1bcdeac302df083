import { on, once } from 'node:events'
import { createTRPCClient, httpBatchLink, httpBatchStreamLink, httpLink } from '@trpc/client'
import { currentScope } from '@wireup/core'
import { buildSchema, graphql } from 'graphql'
import supertest from 'supertest'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { captureErrors } from '../fixtures/ledger.ts'
import { postgresUrl } from '../fixtures/servers.ts'
import { useShop } from '../fixtures/shop.ts'

const headers = { 'x-user': 'ada' }

describe.skipIf(!postgresUrl)('the recipes for protocols', () => {
  const shop = useShop()

  // Closing a Fastify app closes the container, which the recipes share.
  const apps = []
  afterAll(() => Promise.all(apps.map((app) => app.close())))
  async function serve(file) {
    const { app } = await shop.page.import(file)
    apps.push(app)
    return app.listen({ port: 0, host: '127.0.0.1' })
  }

  describe('tRPC', () => {
    let url: string
    beforeAll(async () => {
      url = `${await serve('trpc.ts')}/trpc`
    })

    async function order(link, items) {
      const statuses = []
      const noteStatus = async (...args) => {
        const response = await fetch(...args)
        statuses.push(response.status)
        return response
      }
      const client = createTRPCClient({ links: [link({ url, headers, fetch: noteStatus })] })
      const results = await Promise.all(
        items.map((item) => client.order.mutate(item).catch(({ data }) => data.code)),
      )
      return { statuses, results }
    }

    test.each([
      ['tea', 200, 1, ['ada: tea']],
      ['gold', 409, 'CONFLICT', []],
      ['cursed', 500, 'INTERNAL_SERVER_ERROR', []],
      [5, 400, 'BAD_REQUEST', []],
    ])('answers one order of %s with a %d', async (item, status, result, orders) => {
      expect(await order(httpLink, [item])).toEqual({ statuses: [status], results: [result] })
      expect(await shop.orders()).toEqual(orders)
    })

    test.each([
      ['a batch', httpBatchLink, 207],
      ['a streamed batch', httpBatchStreamLink, 200],
    ])('keeps the calls of %s that succeed, and only those', async (_, link, status) => {
      const { statuses, results } = await order(link, ['jam', 'gold', 'cursed', 'tea'])
      const ids = (await shop.db.query('select id from orders order by item')).rows.map(({ id }) => id)
      expect(statuses).toEqual([status])
      expect(results).toEqual([ids[0], 'CONFLICT', 'INTERNAL_SERVER_ERROR', ids[1]])
      expect(await shop.orders()).toEqual(['ada: jam', 'ada: tea'])
    })

    test('takes a batch that is larger than the pool', async () => {
      const { statuses, results } = await order(httpBatchLink, Array(25).fill('tea'))
      expect([statuses, new Set(results).size]).toEqual([[200], 25])
      expect(await shop.orders()).toHaveLength(25)
    })
  })

  describe.each(['yoga', 'apollo'])('GraphQL on %s', (name) => {
    const ask = async (query, user = 'ada') =>
      supertest((await shop.page.import(`${name}.ts`)).app)
        .post('/graphql')
        .set('x-user', user)
        .send({ query })
        .expect(200)
    const between = (item) =>
      ask(`mutation { first: order(item: "jam") second: order(item: "${item}") third: order(item: "tea") }`)

    test.each([
      ['throws', 'gold', 'SOLD_OUT'],
      ['fails at its commit', 'cursed', 'INTERNAL_SERVER_ERROR'],
    ])('rolls back a mutation that %s, and keeps its neighbours', async (_, item, code) => {
      using _log = captureErrors()
      expect((await between(item)).body).toMatchObject({
        data: { first: 1, second: null, third: 3 },
        errors: [{ path: ['second'], extensions: { code } }],
      })
      expect(await shop.orders()).toEqual(['ada: jam', 'ada: tea'])
    })

    test('gives queries and mutations the customer of their own request', async () => {
      const [me] = await Promise.all([
        ask('{ me }', 'cy'),
        ask('mutation { order(item: "jam") }', 'bo'),
        ask('mutation { order(item: "tea") }', 'di'),
      ])
      expect(me.body).toEqual({ data: { me: 'cy' } })
      expect(await shop.orders()).toEqual(['bo: jam', 'di: tea'])
    })
  })

  test('GraphQL rolls back a mutation that returns its error, from a root value', async () => {
    const { withUnits } = await shop.page.import('schema.ts')
    const { container, Customer, Orders } = await shop.page.import('shop.ts')
    const schema = withUnits(buildSchema('type Query { me: Int } type Mutation { order: Int }'))
    const order = async () => new Error(`Not ${await (await currentScope().getAsync(Orders)).place('tea')}.`)
    const result = await container.scope((scope) => {
      scope.set(Customer, new Customer('ada'))
      return graphql({ schema, source: 'mutation { order }', rootValue: { order } })
    })
    expect(result).toMatchObject({ data: { order: null }, errors: [{ message: 'Not 1.' }] })
    expect(await shop.orders()).toEqual([])
  })

  test('a WebSocket commits or rolls back each message while it stays open', async () => {
    const socket = new WebSocket(`${await serve('websocket.ts')}/orders`, { headers })
    using _ = { [Symbol.dispose]: () => socket.terminate() }
    const answers = on(socket, 'message')
    await once(socket, 'open')
    for (const [item, answer, orders] of [
      ['jam', 'Placed order 1.', ['ada: jam']],
      ['gold', 'Could not order gold.', ['ada: jam']],
      ['cursed', 'Could not order cursed.', ['ada: jam']],
      ['tea', 'Placed order 4.', ['ada: jam', 'ada: tea']],
    ]) {
      socket.send(item)
      expect(String((await answers.next()).value[0])).toBe(answer)
      expect(await shop.orders()).toEqual(orders)
    }
  })
})
