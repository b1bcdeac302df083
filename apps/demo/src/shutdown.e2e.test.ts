import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { enqueue } from './beyond-http/queue.ts'
import { startDemo } from './fixtures/demo-process.ts'
import { openLedger } from './fixtures/ledger.ts'
import { openQueue } from './fixtures/queue.ts'
import { openRelay } from './fixtures/relay.ts'
import { postgresUrl, redisUrl } from './fixtures/servers.ts'
import { beginTransfer } from './fixtures/slow-transfer.ts'

const order = { from: 1, to: 3, amount: 250 }
const UNTOUCHED = [100_000, 25_000]
// Longer than a test may take, so that only the shutdown can end a wait.
const DATABASE_TIMEOUT = '600000'

async function sendTransfer(demo) {
  const client = await beginTransfer(await demo.prints(/http:\/\/127\.0\.0\.1:\d+/), order)
  client.finish()
  return client
}

// They spend their time waiting for the shutdown's timers.
describe.concurrent('a shutdown', { skip: !postgresUrl || !redisUrl }, () => {
  test.each(['fastify', 'express', 'hono', 'nest'])(
    'rolls back a transfer that is stuck on a row lock, and ends cleanly, on %s',
    async (framework) => {
      await using ledger = await openLedger({ postgres: true })
      await using lock = await ledger.lock(order.from)
      await using demo = startDemo(['--framework', framework], { DATABASE_URL: ledger.url, DATABASE_TIMEOUT })
      const client = await sendTransfer(demo)
      await lock.blocks(1)

      demo.child.kill('SIGTERM')
      expect(await demo.exited).toMatchObject({ code: 0 })
      expect(await client.status).toBe('cut off')
      await lock.release()
      expect(await ledger.balances(order)).toEqual(UNTOUCHED)
    },
  )

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('ends at once at a second %s', async (signal, code) => {
    await using ledger = await openLedger({ postgres: true })
    await using lock = await ledger.lock(order.from)
    await using demo = startDemo([], { DATABASE_URL: ledger.url, DATABASE_TIMEOUT })
    await sendTransfer(demo)
    await lock.blocks(1)

    demo.child.kill(signal)
    await demo.prints(/Stopping/)
    // Any sooner, and it would count as the same keypress.
    await sleep(300)
    demo.child.kill(signal)
    expect(await demo.exited).toMatchObject({ code, stderr: expect.stringContaining('Stopped at once') })
    await lock.release()
    expect(await ledger.balances(order)).toEqual(UNTOUCHED)
  })

  test('ends at its limit when the database has gone silent', async () => {
    await using ledger = await openLedger({ postgres: true })
    using database = await openRelay(ledger.url)
    await using demo = startDemo([], { DATABASE_URL: database.url, DATABASE_TIMEOUT })
    await demo.prints(/Try/)
    database.setSilent(true)
    await sendTransfer(demo)

    demo.child.kill('SIGTERM')
    expect(await demo.exited).toMatchObject({ code: 1, stderr: expect.stringContaining('within 9000 ms') })
  })

  test('puts a job that is stuck on a row lock back on the queue', async () => {
    await using queue = await openQueue()
    await using ledger = await openLedger({ env: queue.env, postgres: true })
    await using lock = await ledger.lock(order.from)
    await using worker = startDemo(['worker'], { ...queue.env, DATABASE_URL: ledger.url, DATABASE_TIMEOUT })
    await enqueue(ledger.container, 'alice', order)
    await lock.blocks(1)

    worker.child.kill('SIGTERM')
    expect(await worker.exited).toMatchObject({ code: 0 })
    expect(await queue.counts()).toMatchObject({ delayed: 1, active: 0, failed: 0, completed: 0 })
    await lock.release()
    expect(await ledger.balances(order)).toEqual(UNTOUCHED)
  })

  test('ends a worker whose Redis has gone', async () => {
    await using queue = await openQueue()
    await using ledger = await openLedger({ postgres: true })
    using redis = await openRelay(redisUrl)
    await using worker = startDemo(['worker'], {
      ...queue.env,
      REDIS_URL: redis.url,
      DATABASE_URL: ledger.url,
    })
    await worker.prints(/Waiting for jobs/)
    redis.stop()
    await worker.prints(/ECONNREFUSED/, 'stderr')

    worker.child.kill('SIGTERM')
    expect(await worker.exited).toMatchObject({ code: 1, stderr: expect.stringContaining('within 9000 ms') })
  })

  test('ends an MCP server whose call is stuck on a row lock, and tells its client', async () => {
    await using ledger = await openLedger({ postgres: true })
    await using lock = await ledger.lock(order.from)
    await using demo = startDemo(['mcp', '--user', 'alice'], { DATABASE_URL: ledger.url, DATABASE_TIMEOUT })
    const params = { name: 'transfer', arguments: order }
    demo.child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params })}\n`)
    await lock.blocks(1)

    demo.child.kill('SIGTERM')
    const { code, stdout } = await demo.exited
    expect([code, JSON.parse(stdout).result.isError]).toEqual([0, true])
    await lock.release()
    expect(await ledger.balances(order)).toEqual(UNTOUCHED)
  })
})
