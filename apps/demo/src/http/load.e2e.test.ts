import { setTimeout as sleep } from 'node:timers/promises'
import { currentScope, HttpRequest } from '@wireup/core'
import * as fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { captureErrors, openLedger } from '../fixtures/ledger.ts'
import { postgresUrl } from '../fixtures/servers.ts'
import { frameworks } from './frameworks.ts'
import { listen } from './listen.ts'

const OWNERS = { 1: 'alice', 2: 'alice', 3: 'bob', 4: 'carol' }
const SEEDED = { 1: 100_000, 2: 500_000, 3: 25_000, 4: 0 }

// A client leaves just before a statement of its own transfer, so that aborts land everywhere on any machine.
const STEPS = ['for update', 'insert into ledger.transfers', 'update ledger.accounts', 'commit']

const plans = await fc.sample(
  fc.noBias(
    fc.record({
      accounts: fc.shuffledSubarray([1, 2, 3, 4], { minLength: 2, maxLength: 2 }),
      amount: fc.integer({ min: 1, max: 5000 }),
      leavesAt: fc.option(fc.constantFrom('once', ...STEPS), { freq: 2 }),
    }),
  ),
  { seed: 7, numRuns: 200 },
)

describe.skipIf(!postgresUrl)('200 concurrent transfers with random aborts, on PostgreSQL', () => {
  test.each(Object.keys(frameworks))(
    'conserve the total and leave the pool full on %s',
    async (framework) => {
      await using ledger = await openLedger({ postgres: true })
      await using server = await listen(await frameworks[framework](ledger.container), 0)
      const { db, pool } = ledger
      const clients = plans.map(() => new AbortController())
      using log = captureErrors()
      const planOf = new Map()
      using _db = ledger.beforeQuery(async (sql, _values, connection) => {
        if (sql === 'begin') planOf.set(connection, currentScope().get(HttpRequest).headers.get('x-plan'))
        const index = planOf.get(connection)
        if (!sql.includes(plans[index]?.leavesAt)) return
        clients[index].abort()
        // Time for the server to notice. Whether it does or not, the books must balance.
        await sleep(2)
      })

      const statuses = await Promise.all(
        plans.map(({ accounts: [from, to], amount, leavesAt }, index) => {
          if (leavesAt === 'once') setImmediate(() => clients[index].abort())
          return fetch(`${server.url}/transfers`, {
            method: 'POST',
            headers: { 'x-user': OWNERS[from], 'x-plan': index, 'content-type': 'application/json' },
            body: JSON.stringify({ from, to, amount, memo: String(index) }),
            signal: clients[index].signal,
          }).then(
            (response) => response.text().then(() => response.status),
            (error) => error.name,
          )
        }),
      )
      expect(log.mock.calls).toEqual([])
      const count = (status) => statuses.filter((other) => other === status).length
      expect(count(201) + count(422) + count('AbortError')).toBe(200)
      expect(Math.min(count(201), count('AbortError'))).toBeGreaterThan(50)

      await vi.waitFor(
        () => expect([pool.totalCount - pool.idleCount, pool.waitingCount]).toEqual([0, 0]),
        30_000,
      )
      const all = await Promise.all(Array.from({ length: 10 }, () => pool.connect()))
      for (const connection of all) connection.release()
      const busy = `select from pg_stat_activity where datname = current_database() and state like 'idle in%'`
      expect(await db.query(busy)).toEqual([])

      const made = await db.query('select from_id, to_id, amount, memo from ledger.transfers')
      const committed = new Set(made.map(({ memo }) => Number(memo)))
      for (const [index, status] of statuses.entries()) {
        if (status !== 'AbortError') expect(committed.has(index)).toBe(status === 201)
      }
      expect(made.length).toBeLessThan(count(201) + count('AbortError') / 2)

      const expected = { ...SEEDED }
      for (const { from_id, to_id, amount } of made) {
        expected[from_id] -= amount
        expected[to_id] += amount
      }
      const accounts = await db.query('select id, balance from ledger.accounts')
      expect(Object.fromEntries(accounts.map(({ id, balance }) => [id, balance]))).toEqual(expected)
      expect(accounts.reduce((sum, { balance }) => sum + balance, 0)).toBe(625_000)
    },
  )
})
