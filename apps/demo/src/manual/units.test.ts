import { once } from 'node:events'
import { currentScope, keyOf } from '@wireup/core'
import { wireupFastify } from '@wireup/fastify'
import Fastify, { type FastifyInstance } from 'fastify'
import type { PoolClient } from 'pg'
import supertest from 'supertest'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import type { PageModule } from '../fixtures/manual-page.ts'
import { postgresUrl } from '../fixtures/servers.ts'
import { useShop } from '../fixtures/shop.ts'

describe.skipIf(!postgresUrl)('the recipes for units of work', () => {
  const shop = useShop()
  let services: PageModule
  beforeAll(async () => {
    services = await shop.page.import('shop.ts')
  })

  const asCustomer = (name, work) =>
    services.container.scope((scope) => {
      scope.set(services.Customer, new services.Customer(name))
      return work(scope)
    })
  const place = async (scope, item) => (await scope.getAsync(services.Orders)).place(item)

  test('a unit stands when its scope is then failed, and the rest does not', async () => {
    const { order } = await shop.page.import('order.ts')
    await asCustomer('ada', async (scope) => {
      await order('tea')
      await place(scope, 'jam')
      scope.fail(new Error('Told afterwards.'))
    })
    expect(await shop.orders()).toEqual(['ada: tea'])
  })

  test('a unit whose failed query was caught does not claim a commit', async () => {
    const swallow = async (unit) => {
      await place(unit, 'tea')
      await place(unit, null).catch(() => {})
    }
    await expect(asCustomer('ada', (scope) => scope.unit(swallow))).rejects.toThrow('rolled back')
    expect(await shop.orders()).toEqual([])
  })

  test.each([
    ['stands', () => {}, ['guest: tea']],
    ['is rolled back if it checks its signal', (signal) => signal.throwIfAborted(), []],
  ])('a unit whose client has left %s', async (_, check, orders) => {
    const client = new AbortController()
    const app = Fastify().register(wireupFastify(services.container))
    app.post('/', () =>
      currentScope().unit(async (unit) => {
        await place(unit, 'tea')
        client.abort()
        await once(unit.signal, 'abort')
        check(unit.signal)
      }),
    )
    const url = await app.listen({ port: 0, host: '127.0.0.1' })
    await expect(fetch(url, { method: 'POST', signal: client.signal })).rejects.toThrow('aborted')
    await services.container.idle()
    // Not `app.close()`, which would close the container that the tests share.
    app.server.close()
    expect(await shop.orders()).toEqual(orders)
  })

  describe('work after the response', () => {
    let app: FastifyInstance
    let url: string
    beforeAll(async () => {
      app = (await shop.page.import('confirm.ts')).app
      url = await app.listen({ port: 0, host: '127.0.0.1' })
    })
    afterAll(() => void app.server.close())

    function order(item, sendConfirmation) {
      vi.stubGlobal('sendConfirmation', sendConfirmation)
      return supertest(url).post(`/orders/${item}`).set('x-user', 'ada')
    }

    test('writes in a transaction of its own, once the client has its answer', async () => {
      const mail = Promise.withResolvers()
      await order('tea', () => mail.promise).expect(200, { id: 1 })
      expect(await shop.orders()).toEqual(['ada: tea'])
      mail.resolve()
      await services.container.idle()
      expect(await shop.orders()).toEqual(['ada: tea, confirmed'])
    })

    test('leaves the order standing when it fails', async () => {
      await order('tea', () => Promise.reject(new Error('No mail today.'))).expect(200)
      await services.container.idle()
      expect(await shop.orders()).toEqual(['ada: tea'])
    })

    test('does not begin for an order whose commit fails', async () => {
      const send = vi.fn()
      await order('cursed', send).expect(500)
      await services.container.idle()
      expect(send).not.toHaveBeenCalled()
    })
  })

  describe('a retry', () => {
    let retry: PageModule
    beforeAll(async () => {
      retry = await shop.page.import('retry.ts')
    })
    const query = async (unit, sql) => (await unit.getAsync(keyOf<PoolClient>())).query(sql)

    test('places an order whose row another transaction changed meanwhile', async () => {
      await shop.db.query(`begin; update stock set count = 50 where item = 'tea'`)
      const ordering = asCustomer('ada', () => retry.order('tea'))
      await vi.waitUntil(
        async () =>
          (
            await shop.db.query(
              'select from pg_locks where not granted and pg_backend_pid() = any(pg_blocking_pids(pid))',
            )
          ).rowCount,
        30_000,
      )
      await shop.db.query('commit')
      // The first attempt used up an id.
      expect(await ordering).toBe(2)
      expect(await shop.orders()).toEqual(['ada: tea'])
    })

    test('runs again after a conflict that shows only at the commit', async () => {
      // Each orders only if nobody has. Both read and write before either commits, and one of them must lose.
      const [read, written, committed] = [1, 2, 3].map(() => Promise.withResolvers())
      const seen = []
      const loser = asCustomer('bo', () =>
        retry.serializable(async (unit) => {
          const { rowCount } = await query(unit, 'select from orders')
          await read.promise
          if (rowCount === 0) await place(unit, 'jam')
          written.resolve()
          await committed.promise
          seen.push(rowCount)
        }),
      )
      await asCustomer('ada', () =>
        retry.serializable(async (unit) => {
          if ((await query(unit, 'select from orders')).rowCount === 0) await place(unit, 'tea')
          read.resolve()
          await written.promise
        }),
      )
      committed.resolve()
      await loser
      expect(seen).toEqual([0, 1])
      expect(await shop.orders()).toEqual(['ada: tea'])
    })

    test.each([
      ['serialization_failure', 5],
      ['deadlock_detected', 5],
      ['unique_violation', 1],
    ])('gives up on a lasting %s after %d attempt(s)', async (condition, attempts) => {
      const work = vi.fn(async (unit) => {
        await place(unit, 'tea')
        await query(unit, `do $$ begin raise ${condition}; end $$`)
      })
      await expect(asCustomer('ada', () => retry.serializable(work))).rejects.toThrow(condition)
      expect(work).toHaveBeenCalledTimes(attempts)
      expect(await shop.orders()).toEqual([])
    })
  })
})
