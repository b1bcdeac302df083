import { setTimeout as sleep } from 'node:timers/promises'
import serverlessExpress from '@codegenie/serverless-express'
import { currentScope } from '@wireup/core'
import { ready as expressReady, wireupExpress } from '@wireup/express'
import { ready as honoReady, wireupHono } from '@wireup/hono'
import express from 'express'
import { Hono } from 'hono4'
import { handle } from 'hono4/aws-lambda'
import serverless from 'serverless-http'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { captureErrors } from '../fixtures/ledger.ts'
import { postgresUrl } from '../fixtures/servers.ts'
import { useShop } from '../fixtures/shop.ts'

/** What API Gateway sends, in version 2 of its format. */
const post = (path) => ({
  version: '2.0',
  rawPath: path,
  rawQueryString: '',
  headers: { host: 'localhost', 'x-user': 'ada', 'content-type': 'application/json' },
  body: '{}',
  isBase64Encoded: false,
  requestContext: { domainName: 'localhost', http: { method: 'POST', path, sourceIp: '127.0.0.1' } },
})

describe.skipIf(!postgresUrl)('the recipe for Lambda', () => {
  const shop = useShop()

  /** Writes in the request's own transaction, and again after the response. */
  async function order(item) {
    const { Orders } = await shop.page.import('shop.ts')
    const scope = currentScope()
    const id = await (await scope.getAsync(Orders)).place(item)
    const confirm = async (unit) => (await unit.getAsync(Orders)).markConfirmed(id)
    scope.waitUntil(responded().then(() => scope.unit(confirm)))
    return { id }
  }

  let returned: PromiseWithResolvers<void>
  /** Settles well after the library's own handler has returned, which is when Lambda would freeze. */
  const responded = () => returned.promise.then(() => sleep(20))

  async function onExpress(container) {
    const app = express().use(wireupExpress(container))
    app.post('/orders/:item', async (req, res) => void res.json(await order(req.params.item)))
    await expressReady(app)
    return app
  }

  async function onHono(container) {
    const app = new Hono().use(wireupHono(container))
    app.post('/orders/:item', async (c) => c.json(await order(c.req.param('item'))))
    await honoReady(app)
    return app
  }

  async function wrap(make) {
    const { untilIdle } = await shop.page.import('lambda.ts')
    const handler = await make((await shop.page.import('shop.ts')).container)
    return untilIdle((event, context) => {
      returned = Promise.withResolvers()
      return handler(event, context).finally(returned.resolve)
    })
  }

  describe.each([
    ['@fastify/aws-lambda', async () => (await shop.page.import('fastify-lambda.ts')).handler],
    ['serverless-http', () => wrap(async (container) => serverless(await onExpress(container)))],
    [
      'serverless-express',
      () => wrap(async (container) => serverlessExpress({ app: await onExpress(container) })),
    ],
    ["Hono's adapter", () => wrap(async (container) => handle(await onHono(container)))],
  ])('through %s', (_, make) => {
    let handler: (event: object, context: object) => Promise<object>
    beforeAll(async () => {
      vi.stubGlobal('sendConfirmation', () => sleep(20))
      handler = await make()
    })

    test('has done all its work when it returns, invocation after invocation', async () => {
      expect(await handler(post('/orders/jam'), {})).toMatchObject({ statusCode: 200, body: '{"id":1}' })
      expect(await shop.orders()).toEqual(['ada: jam, confirmed'])
      expect(await handler(post('/orders/tea'), {})).toMatchObject({ statusCode: 200, body: '{"id":2}' })
      expect(await shop.orders()).toEqual(['ada: jam, confirmed', 'ada: tea, confirmed'])
    })

    test.each(['gold', 'cursed'])(
      'answers a failed order of %s with a 500, and leaves no transaction',
      async (item) => {
        using _log = captureErrors()
        expect(await handler(post(`/orders/${item}`), {})).toMatchObject({ statusCode: 500 })
        const open = `select from pg_stat_activity where datname = current_database() and state like 'idle in%'`
        expect([(await shop.db.query(open)).rowCount, await shop.orders()]).toEqual([0, []])
      },
    )
  })
})
