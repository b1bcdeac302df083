import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { Queue, QueueEvents } from 'bullmq'
import { Redis } from 'ioredis'
import { describe, expect, it, onTestFinished } from 'vitest'
import { newDatabase, postgres, projectOf, query, read, root } from './pages.ts'

// Each test runs the code of a guide page, and checks what the page says of it.

const redis = process.env.WIREUP_TEST_REDIS_URL
const guide = (name) => projectOf(`docs/guide/${name}.md`, join(import.meta.dirname, 'fixtures'))
const namesIn = async (url) =>
  (await query(url, 'select name from users')).rows.map(({ name }) => name).sort()
const failureOf = (running) =>
  running.then(
    () => expect.unreachable('It should have failed.'),
    (error) => error,
  )

async function send(name, requests, env) {
  const { stdout, stderr } = await guide(name).run('send.js', { ...env, REQUESTS: JSON.stringify(requests) })
  expect(stderr).toBe('')
  const printed = stdout.trim().split('\n')
  const answers = JSON.parse(printed.pop())
  return { answers, printed }
}

it('greets the signed-in user, and refuses anybody else', async () => {
  const requests = [{ url: '/hello', headers: { authorization: 'secret' } }, { url: '/hello' }]
  expect((await send('signed-in-user', requests)).answers).toEqual([
    { status: 200, body: 'Hello, Ada' },
    { status: 401, body: '' },
  ])
})

it('passes the tests with a fake', async () => {
  const vitest = [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--maxWorkers=1']
  const { stdout, stderr } = await guide('test-with-a-fake').node([...vitest, '--testTimeout=60000'])
  expect(stderr).toBe('')
  expect(stdout).toContain('3 passed (3)')
})

it('prints mail on a laptop, and posts it in production', async () => {
  const { run } = guide('environments')
  expect(await run('main.ts')).toEqual({ stdout: 'Mail to ada@example.com\n', stderr: '' })

  const unset = await failureOf(run('main.ts', { NODE_ENV: 'production' }))
  expect(unset.stderr).toContain("needs config 'MAIL_URL', which is not set")

  const posted = []
  await using server = createServer(async (request, response) => {
    posted.push(await text(request))
    response.end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const production = { NODE_ENV: 'production', MAIL_URL: `http://127.0.0.1:${server.address().port}` }
  expect(await run('main.ts', production)).toEqual({ stdout: '', stderr: '' })
  expect(posted).toEqual(['ada@example.com'])
})

it('refuses to start in the words that the page shows, and starts after its fixes', async () => {
  const { folder, run } = guide('it-does-not-start')
  const { stderr } = await failureOf(run('main.ts'))
  const [, shown] = read('docs/guide/it-does-not-start.md').match(/^```text\n(.*?)^```$/ms)
  for (const part of shown.split('…')) expect(stderr).toContain(part.trim())

  const fixed = readFileSync(join(folder, 'main.ts'), 'utf8')
    .replace('[Cart, Checkout], config: {}', "[Prices, Cart, Checkout], config: { currency: 'EUR' }")
    .replace('\nclass Checkout', "({ lifetime: 'scoped' })$&")
  writeFileSync(join(folder, 'fixed.ts'), fixed)
  expect(await run('fixed.ts')).toEqual({ stdout: '', stderr: '' })
})

describe.skipIf(!postgres)('on PostgreSQL', () => {
  const bodies = [
    ['Ada', ''],
    ['Ada', 'Ada'],
    ['Ada', 'Grace'],
  ]
  const posts = bodies.map((body) => ({ method: 'POST', url: '/users', body }))

  it('saves all of a request or none of it', async () => {
    const DATABASE_URL = await newDatabase()
    expect((await send('transaction', posts, { DATABASE_URL })).answers).toEqual([
      { status: 500, body: expect.stringContaining('A name is empty.') },
      { status: 500, body: expect.stringContaining('COMMIT_FAILED') },
      { status: 201, body: '' },
    ])
    expect(await namesIn(DATABASE_URL)).toEqual(['Ada', 'Grace'])
  })

  it('sends mail only for what was committed', async () => {
    const { answers, printed } = await send('after-commit', posts, { DATABASE_URL: await newDatabase() })
    expect(answers.map(({ status }) => status)).toEqual([500, 500, 201])
    expect(printed).toEqual(['Welcome, Ada', 'Welcome, Grace'])
  })

  it('passes the tests on a database, and leaves it empty', async () => {
    const DATABASE_URL = await newDatabase()
    const { stdout, stderr } = await guide('test-on-a-database').run('users.test.ts', { DATABASE_URL })
    expect(stderr).toBe('')
    expect(stdout).toMatch(/pass 2\b/)
    expect(await namesIn(DATABASE_URL)).toEqual([])
  })

  it.skipIf(!redis)('commits one job, rolls back another, and exits on SIGTERM', async () => {
    const env = { DATABASE_URL: await newDatabase(), REDIS_URL: redis, QUEUE: `guide-${randomUUID()}` }
    const connection = new Redis(redis, { maxRetriesPerRequest: null })
    const queue = new Queue(env.QUEUE, { connection })
    const events = new QueueEvents(env.QUEUE, { connection, lastEventId: '0' })
    onTestFinished(async () => {
      await events.close()
      await queue.obliterate({ force: true })
      await queue.close()
      connection.disconnect()
    })
    const running = guide('worker').run('main.ts', env)
    // Racing the process shows its error, if it dies first.
    const finish = async (names) =>
      Promise.race([running, (await queue.add('import', names)).waitUntilFinished(events)])

    await finish(['Ada', 'Grace'])
    await expect(finish(['Bob', ''])).rejects.toThrow('A name is empty.')
    expect(await namesIn(env.DATABASE_URL)).toEqual(['Ada', 'Grace'])

    running.child.kill('SIGTERM')
    expect(await running).toEqual({ stdout: '', stderr: '' })
  })
})
