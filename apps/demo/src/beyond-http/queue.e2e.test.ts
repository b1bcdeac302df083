import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test, vi } from 'vitest'
import { startDemo } from '../fixtures/demo-process.ts'
import { captureErrors, failOnce, openLedger } from '../fixtures/ledger.ts'
import { openQueue } from '../fixtures/queue.ts'
import { openRelay } from '../fixtures/relay.ts'
import { postgresUrl, redisUrl } from '../fixtures/servers.ts'
import { enqueue, startWorker } from './queue.ts'

describe.skipIf(!redisUrl || !postgresUrl)('a worker', () => {
  const order = { from: 1, to: 3, amount: 250 }

  /** Runs one job to its end, and tells how that went. */
  async function runJob(user, hook = () => {}) {
    await using queue = await openQueue()
    await using ledger = await openLedger({ env: queue.env, postgres: true })
    using _errors = captureErrors()
    using _log = vi.spyOn(console, 'log').mockImplementation(() => {})
    using _db = ledger.beforeQuery(hook)
    await using _worker = await startWorker(ledger.container)
    const job = await queue.finished(await enqueue(ledger.container, user, order))
    const { attemptsMade, failedReason } = job
    return { state: await job.getState(), attemptsMade, failedReason, balances: await ledger.balances(order) }
  }

  test('rolls back a job that fails after its debit, and tries it again', async () => {
    const fail = failOnce(/update ledger/)
    const outcome = await runJob('alice', (sql, values) => values[0] === order.to && fail(sql))
    expect(outcome).toMatchObject({ state: 'completed', attemptsMade: 2, balances: [99_750, 25_250] })
  })

  test('pays once when a job runs again because the answer to its commit was lost', async () => {
    const lose = failOnce(/commit/)
    const outcome = await runJob('alice', async (sql, _values, connection) => {
      if (sql !== 'commit') return
      await connection.query(sql)
      lose(sql)
    })
    expect(outcome).toMatchObject({ state: 'completed', attemptsMade: 2, balances: [99_750, 25_250] })
  })

  test('does not try again what the ledger has refused', async () => {
    expect(await runJob('bob')).toEqual({
      state: 'failed',
      attemptsMade: 1,
      failedReason: 'Account 1 does not belong to bob.',
      balances: [100_000, 25_000],
    })
  })

  test('does not try again a job that is malformed', async () => {
    await using queue = await openQueue()
    await using ledger = await openLedger({ env: queue.env, postgres: true })
    using _errors = captureErrors()
    await using _worker = await startWorker(ledger.container)
    const job = await queue.finished((await queue.add({ order })).id)
    expect(job).toMatchObject({ attemptsMade: 1, failedReason: 'user must be text.' })
  })

  test('pays once the database is back from an outage of eight seconds', async () => {
    await using queue = await openQueue()
    await using ledger = await openLedger({ env: queue.env, postgres: true })
    using database = await openRelay(ledger.url)
    await using worker = startDemo(['worker'], { ...queue.env, DATABASE_URL: database.url })
    await worker.prints(/Waiting for jobs/)

    database.stop()
    const id = await enqueue(ledger.container, 'alice', order)
    await worker.prints(/Job 1 failed/, 'stderr')
    await sleep(8000)
    await database.restart()

    expect(await (await queue.finished(id)).getState()).toBe('completed')
    expect(await ledger.balances(order)).toEqual([99_750, 25_250])
  })

  test.each([
    ['completed', 'alice', 1],
    ['failed', 'bob', 14],
  ])('makes Redis forget a %s job of %s after %d day(s)', async (state, user, days) => {
    await using queue = await openQueue()
    await using ledger = await openLedger({ env: queue.env, postgres: true })
    using _errors = captureErrors()
    using _log = vi.spyOn(console, 'log').mockImplementation(() => {})
    await using _worker = await startWorker(ledger.container)
    const run = async () => (await queue.finished(await enqueue(ledger.container, user, order))).id

    const [old, recent] = [await run(), await run()]
    await queue.backdate(state, old, days + 0.1)
    await queue.backdate(state, recent, days - 0.1)
    await run()
    expect([await queue.job(old), (await queue.job(recent)).id]).toEqual([undefined, recent])
  })

  test.each([{}, { DATA_DIR: 'unused' }])('takes no job without DATABASE_URL, given %j', async (env) => {
    await using queue = await openQueue()
    await queue.add({ user: 'alice', order })
    await using worker = startDemo(['worker'], { ...queue.env, ...env })
    expect(await worker.exited).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^A worker needs DATABASE_URL/),
    })
    expect(await queue.counts()).toMatchObject({ waiting: 1, completed: 0 })
  })

  test('says so when Redis refuses it, and exits', async () => {
    const url = Object.assign(new URL(redisUrl), { username: 'nobody', password: 'wrong' })
    await using ledger = await openLedger({ postgres: true })
    await using worker = startDemo(['worker'], { REDIS_URL: url.href, DATABASE_URL: ledger.url })
    expect(await worker.exited).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Could not use the Redis'),
    })
  })
})

describe.skipIf(!redisUrl || !postgresUrl)('worker processes', () => {
  test('fail none of 200 queued jobs at a SIGTERM, and leave the rest for the next', async () => {
    await using queue = await openQueue()
    await using ledger = await openLedger({ env: queue.env, postgres: true })
    const order = { ...(await ledger.accounts()), amount: 1 }
    const jobs = await Promise.all(Array.from({ length: 200 }, () => queue.add({ user: 'alice', order })))
    await using lock = await ledger.lock(order.from)
    await using worker = startDemo(['worker'], { ...queue.env, DATABASE_URL: ledger.url })
    await lock.blocks(5)
    worker.child.kill('SIGTERM')
    await worker.prints(/Stopping/)
    await lock.release()
    expect(await worker.exited).toMatchObject({ code: 0, stderr: '' })
    expect(await queue.counts()).toEqual({ completed: 5, waiting: 195, active: 0, delayed: 0, failed: 0 })

    using _log = vi.spyOn(console, 'log').mockImplementation(() => {})
    await using _next = await startWorker(ledger.container)
    await vi.waitUntil(async () => (await queue.counts()).completed === 200, { timeout: 60_000 })
    const attempts = await Promise.all(jobs.map(async ({ id }) => (await queue.job(id)).attemptsMade))
    expect([new Set(attempts), await ledger.balances(order)]).toEqual([new Set([1]), [800, 1200]])
  })

  test('share one queue, and each finishes its running jobs when it is stopped', async () => {
    await using queue = await openQueue()
    await using ledger = await openLedger({ env: queue.env, postgres: true })
    const env = { ...queue.env, DATABASE_URL: ledger.url }
    const order = { ...(await ledger.accounts()), amount: 10 }
    await using lock = await ledger.lock(order.from)
    await using first = startDemo(['worker'], env)
    await using second = startDemo(['worker'], env)

    const flags = Object.entries({ user: 'alice', ...order }).map(([name, value]) => `--${name}=${value}`)
    await using command = startDemo(['enqueue', ...flags], env)
    expect(await command.exited).toEqual({ code: 0, stdout: 'Queued as job 1.\n', stderr: '' })
    for (let job = 2; job <= 14; job++) await enqueue(ledger.container, 'alice', order)

    // Each worker takes five jobs, and all ten stop at the lock.
    await lock.blocks(10)
    for (const worker of [first, second]) {
      worker.child.kill('SIGTERM')
      await worker.prints(/Stopping/)
    }
    await lock.release()

    for (const worker of [first, second]) {
      const { code, stdout, stderr } = await worker.exited
      expect([code, stdout.match(/made transfer/g).length, stderr]).toEqual([0, 5, ''])
    }
    expect(await queue.counts()).toMatchObject({ completed: 10, waiting: 4, active: 0, failed: 0 })
    expect(await ledger.balances(order)).toEqual([900, 1100])
  })
})
