import { mkdirSync, mkdtempDisposableSync, readFileSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createContainer } from '@wireup/core'
import pg from 'pg'
import supertest from 'supertest'
import { describe, expect, test } from 'vitest'
import { readConfig } from '../config.ts'
import { startDemo } from '../fixtures/demo-process.ts'
import { openLedger } from '../fixtures/ledger.ts'
import { createDatabase, postgresUrl } from '../fixtures/servers.ts'
import { frameworks } from '../http/frameworks.ts'
import { listen } from '../http/listen.ts'
import * as services from '../services.ts'

const temporaryFolder = () => mkdtempDisposableSync(join(tmpdir(), 'wireup-demo-'))
const transfer = (url, order) => supertest(url).post('/transfers').set('x-user', 'alice').send(order)

describe('DATA_DIR', () => {
  const order = { from: 1, to: 3, amount: 250 }

  test('has one process at a time, and keeps what that committed before it was killed', async () => {
    using folder = temporaryFolder()
    const env = { DATA_DIR: join(folder.path, 'not yet', 'made') }
    await using server = startDemo([], env)
    await transfer(await server.prints(/http:\/\/127\.0\.0\.1:\d+/), order).expect(201)

    await expect(openLedger({ env })).rejects.toThrow('another process is using it')

    server.child.kill('SIGKILL')
    expect((await server.exited).stderr).toBe('')
    for (const _ of ['after the crash', 'after a clean stop']) {
      await using ledger = await openLedger({ env })
      expect(await ledger.balances(order)).toEqual([99_750, 25_250])
    }
  })

  test('opens after a first start that was interrupted', async () => {
    using folder = temporaryFolder()
    mkdirSync(join(folder.path, 'ledger.pglite.new'))
    writeFileSync(join(folder.path, 'ledger.pglite.new/PG_VERSION'), '')
    await using ledger = await openLedger({ env: { DATA_DIR: folder.path } })
    expect(await ledger.balances(order)).toEqual([100_000, 25_000])
  })

  test('is refused when it names a file', async () => {
    using folder = temporaryFolder()
    const DATA_DIR = join(folder.path, 'notes.txt')
    writeFileSync(DATA_DIR, 'notes')
    await expect(openLedger({ env: { DATA_DIR } })).rejects.toThrow(/DATA_DIR.*Name a folder/)
    expect(readFileSync(DATA_DIR, 'utf8')).toBe('notes')
  })
})

test.skipIf(!postgresUrl)(
  'a database of the first release opens whole, and takes more transfers',
  async () => {
    await using database = await createDatabase()
    const client = new pg.Client(database.url)
    await client.connect()
    const dump = readFileSync(new URL('../fixtures/first-release.sql', import.meta.url), 'utf8')
    await client.query(dump).finally(() => client.end())

    const config = readConfig({ DATABASE_URL: database.url })
    await using server = await listen(
      await frameworks.fastify(createContainer({ injectables: [services], config })),
      0,
    )
    const read = (path, user) => supertest(server.url).get(path).set('x-user', user)

    expect((await read('/users', '')).body.map(({ name }) => name)).toEqual(['alice', 'bob', 'carol'])
    const repeat = { from: 1, to: 3, amount: 250, memo: 'lunch🧾', key: 'lunch-1' }
    expect((await transfer(server.url, repeat).expect(201)).body.id).toBe(1)
    expect((await transfer(server.url, { from: 2, to: 3, amount: 5 }).expect(201)).body.id).toBe(3)

    const accounts = await Promise.all(['alice', 'bob', 'carol'].map((user) => read('/accounts', user)))
    expect(accounts.flatMap(({ body }) => body.map(({ balance }) => balance))).toEqual([
      99_750, 499_995, 24_255, 1000,
    ])
    const statement = await fetch(`${server.url}/accounts/3/statement`, { headers: { 'x-user': 'bob' } })
    expect((await statement.text()).trim().split('\n').map(JSON.parse)).toMatchObject([
      { transferId: 1, at: '2026-12-21T06:19:06.285Z', memo: 'lunch🧾', amount: 250, balance: 25_250 },
      { transferId: 2, amount: -1000, balance: 24_250 },
      { transferId: 3, amount: 5, balance: 24_255 },
    ])
  },
)
