import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { begin, captureErrors, type Ledger, openLedger } from '../fixtures/ledger.ts'
import { openRelay } from '../fixtures/relay.ts'
import { createDatabase, postgresUrl } from '../fixtures/servers.ts'
import { Database } from './database.ts'
import { migrate } from './migrate.ts'
import { migrations } from './migrations.ts'
import { openPool } from './server-pool.ts'

const EMPTY = 'update ledger.accounts set balance = 0 where id = $1'

/** A database with a single connection. */
function connect(url, timeout) {
  const pool = openPool(url, 1, timeout)
  return Object.assign(new Database(pool), { [Symbol.asyncDispose]: () => pool.end() })
}

for (const postgres of [false, true]) {
  describe.skipIf(postgres && !postgresUrl)(postgres ? 'on PostgreSQL' : 'on PGlite', () => {
    let ledger: Ledger
    beforeAll(async () => {
      ledger = await openLedger({ postgres })
    })
    afterAll(() => ledger[Symbol.asyncDispose]())

    test("a query sees nothing of another caller's open transaction", async () => {
      const accounts = await ledger.accounts()
      const tx = await begin(ledger.db)
      await tx.query(EMPTY, [accounts.from])
      const meanwhile = ledger.balances(accounts)
      await tx.query('select pg_sleep(0.05)')
      await tx.rollback()
      expect(await meanwhile).toEqual([1000, 1000])
    })

    test('a transaction whose failed query was caught refuses to commit', async () => {
      const accounts = await ledger.accounts()
      const tx = await begin(ledger.db)
      await tx.query(EMPTY, [accounts.from])
      await expect(tx.query('select 1 / 0')).rejects.toThrow('division by zero')
      await expect(tx.commit()).rejects.toMatchObject({ cause: { message: 'division by zero' } })
      expect(await ledger.balances(accounts)).toEqual([1000, 1000])
    })

    test('a transaction that has ended runs no query', async () => {
      const tx = await begin(ledger.db)
      await tx.commit()
      await expect(tx.query('select 1')).rejects.toThrow('has ended')
    })

    test('migrating again changes nothing', async () => {
      await migrate(ledger.db, migrations)
      expect(await ledger.db.query('select from ledger.users')).toHaveLength(3)
    })

    test('a migration that fails leaves no trace, a good one is applied, and older code then refuses', async () => {
      const addColumn = 'alter table ledger.users add email text'
      await expect(migrate(ledger.db, [...migrations, [addColumn], ['nonsense']])).rejects.toThrow('syntax')
      await migrate(ledger.db, [...migrations, [addColumn]])
      expect(await ledger.db.query('select email from ledger.users')).toHaveLength(3)
      await expect(migrate(ledger.db, migrations)).rejects.toThrow('Run a newer release.')
    })
  })
}

describe.skipIf(!postgresUrl)('a PostgreSQL server', () => {
  test('is migrated once when several start at the same moment', async () => {
    await using database = await createDatabase()
    const pool = openPool(database.url, 8)
    await using _ = { [Symbol.asyncDispose]: () => pool.end() }
    const db = new Database(pool)
    await Promise.all(Array.from({ length: 8 }, () => migrate(db, migrations)))
    expect(await db.query('select from ledger.migrations')).toHaveLength(migrations.length)
    expect(await db.query('select from ledger.accounts')).toHaveLength(4)
  })

  test('cancels a statement that waits too long for a lock', async () => {
    await using ledger = await openLedger({ postgres: true })
    await using _lock = await ledger.lock(1)
    await using db = connect(ledger.url, 1000)
    await expect(db.query(EMPTY, [1])).rejects.toThrow('statement timeout')
    expect(await db.query('select 1 as one')).toEqual([{ one: 1 }])
  })

  test('frees the locks of a transaction that was left open', async () => {
    await using ledger = await openLedger({ postgres: true })
    await using db = connect(ledger.url, 1000)
    const tx = await begin(db)
    await tx.query(EMPTY, [1])
    await expect(db.query('select 1')).rejects.toThrow('timeout exceeded when trying to connect')
    expect(await ledger.db.query('select balance from ledger.accounts where id = 1 for update')).toEqual([
      { balance: 100_000 },
    ])
    await expect(tx.commit()).rejects.toThrow(/connection/i)
  })

  test('may go silent, and is used again once it answers', async () => {
    using server = await openRelay(postgresUrl)
    await using db = connect(server.url, 1000)
    await db.query('select 1')
    server.setSilent(true)
    await expect(db.query('select 1')).rejects.toThrow('Query read timeout')
    server.setSilent(false)
    expect(await db.query('select 2 as two')).toEqual([{ two: 2 }])
  })

  test('may drop its connections, busy or idle, and the ledger goes on', async () => {
    await using ledger = await openLedger({ postgres: true })
    using log = captureErrors()
    const accounts = await ledger.accounts()
    const tx = await begin(ledger.db)
    await tx.query(EMPTY, [accounts.from])
    await Promise.all([ledger.balances(accounts), ledger.balances(accounts)])
    await ledger.db.query(`select pg_terminate_backend(pid, 10000) from pg_stat_activity
      where datname = current_database() and pid <> pg_backend_pid()`)

    await expect(tx.commit()).rejects.toThrow(/connection|did not answer/i)
    await vi.waitFor(() =>
      expect(log).toHaveBeenCalledWith(expect.stringContaining('idle database connection')),
    )
    expect(await ledger.balances(accounts)).toEqual([1000, 1000])
  })
})
