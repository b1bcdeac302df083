import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import supertest from 'supertest'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { startNode } from '../fixtures/demo-process.ts'
import { blockOf, extractPage } from '../fixtures/manual-page.ts'
import { createDatabase, postgresUrl } from '../fixtures/servers.ts'

const wireup = join(import.meta.dirname, '../../../../dist/bin/wireup.mjs')

describe.skipIf(!postgresUrl)('the service of "Running in production"', () => {
  const cleanups = new AsyncDisposableStack()
  let folder: string
  let DATABASE_URL: string
  let db: pg.Client

  beforeAll(async () => {
    folder = cleanups.adopt(extractPage('production.md', 'src'), (page) => page.remove()).folder
    writeFileSync(join(folder, 'tsconfig.json'), blockOf('getting-started.md', /"compilerOptions"/))
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'stock', type: 'module' }))
    expect(await startNode([wireup, 'build'], folder).exited).toMatchObject({
      code: 0,
      stdout: '',
      stderr: '',
    })

    DATABASE_URL = cleanups.use(await createDatabase()).url
    db = cleanups.adopt(new pg.Client(DATABASE_URL), (db) => db.end())
    await db.connect()
    await db.query(`create table stock as select 'tea' as item, 7 as count`)
  })
  afterAll(() => cleanups.disposeAsync())

  async function start(...flags) {
    const service = startNode([...flags, 'dist/main.js'], folder, { DATABASE_URL, HOST: '127.0.0.1' })
    return { ...service, api: supertest(await service.prints(/http:\S+/)) }
  }

  /** Keeps requests waiting in their query, until disposal. */
  async function lockStock() {
    await db.query('begin; lock table stock')
    const waiting = `select from pg_locks where not granted and pg_backend_pid() = any(pg_blocking_pids(pid))`
    return {
      blocks: (count) => vi.waitUntil(async () => (await db.query(waiting)).rowCount >= count, 30_000),
      [Symbol.asyncDispose]: () => db.query('rollback'),
    }
  }

  test('logs each of two running requests with its own id and trace, and finishes them after a signal', async () => {
    await using service = await start('--import', './dist/tracing.js')
    let responses: Promise<{ body: unknown }[]>
    {
      await using lock = await lockStock()
      responses = Promise.all(
        ['tea', 'jam'].map((item) => service.api.get(`/stock/${item}`).set('x-request-id', `for-${item}`)),
      )
      await lock.blocks(2)
      service.child.kill('SIGTERM')
    }
    expect((await responses).map(({ body }) => body)).toEqual([{ count: 7 }, { count: 0 }])

    const { code, stdout, stderr } = await service.exited
    expect([code, stderr]).toEqual([0, ''])
    const lines = stdout.match(/^\{"level.*/gm).map((line) => JSON.parse(line))
    expect(lines.map(({ item, requestId }) => `${item} ${requestId}`).sort()).toEqual([
      'jam for-jam',
      'tea for-tea',
    ])
    const traces = Array.from(stdout.matchAll(/traceId: '(\w{32})'/g), ([, id]) => id)
    expect(new Set(traces).size).toBe(2)
    expect(lines.map(({ traceId }) => traceId).sort()).toEqual(traces.sort())
  })

  test("joins the caller's trace", async () => {
    await using service = await start('--import', './dist/tracing.js')
    const [trace, span] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7']
    await service.api.get('/stock/tea').set('traceparent', `00-${trace}-${span}-01`).expect(200)
    service.child.kill('SIGTERM')
    const { stdout } = await service.exited
    expect(JSON.parse(stdout.match(/^\{"level.*/m)[0]).traceId).toBe(trace)
    expect(stdout).toContain(`spanId: '${span}'`)
  })

  test('exits at its limit when a query is stuck', async () => {
    await using service = await start()
    await using lock = await lockStock()
    const outcome = service.api.get('/stock/tea').catch((error) => error.code)
    await lock.blocks(1)
    service.child.kill('SIGTERM')
    expect([await outcome, (await service.exited).code]).toEqual(['ECONNRESET', 1])
  })
})
