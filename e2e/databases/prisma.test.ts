import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { describe, expect, it } from 'vitest'
import { openPGlite, openPostgres, postgresUrl } from '../../packages/transactions/src/fixtures/servers.ts'
import { causesOf, Db, refusal, refuse, setUp } from '../../packages/transactions/src/fixtures/set-up.ts'
import { suite, useServer } from '../../packages/transactions/src/fixtures/suite.ts'
import { Prisma, PrismaClient, PrismaPg, prisma, prismaOnPool } from './prisma/library.ts'

describe.each([['PGlite', openPGlite], ...(postgresUrl ? [['PostgreSQL', openPostgres]] : [])])(
  '%s',
  (_, open) => {
    const server = useServer(open)
    describe.each([prisma, prismaOnPool])('$name', (library) => suite(library, server))

    it.each([
      ['a query', (tx) => prisma.add(tx, 'late')],
      ['raw SQL', (tx) => prisma.query(tx, 'select 1')],
      ['the commit', () => {}],
    ])("names the option that raises Prisma's time limit, when %s comes after it", async (_, late) => {
      const { request, pool, stored } = await setUp(prismaOnPool, server(), { options: { timeout: 1 } })
      const rolledBack = new Promise((resolve) => pool.once('release', resolve))
      const [error] = await causesOf(
        request((tx) => rolledBack.then(() => new Promise(setImmediate)).then(() => late(tx))),
      )
      expect(error).toBeInstanceOf(Prisma.PrismaClientKnownRequestError)
      expect(error.code).toBe('P2028')
      for (const text of [error.message, error.stack])
        expect(text).toMatch(/5 s.*transaction\(prisma, \{ timeout: /)
      expect(await stored()).toEqual([])
    })

    it('names the option for the wait for a connection, and takes back one that comes too late', async () => {
      const { request, pool } = await setUp(prismaOnPool, server(), { max: 1, options: { maxWait: 1 } })
      const only = await pool.connect()
      await expect(request(() => {})).rejects.toThrow('transaction(prisma, { maxWait: ')
      only.release()
      const { rows } = await pool.query('select now() = statement_timestamp() as outside')
      expect(rows).toEqual([{ outside: true }])
    })

    it('keeps the extensions and the methods of a subclass, in a transaction and in a test', async () => {
      class Service extends PrismaClient {
        constructor(connectionString) {
          super({
            adapter: new PrismaPg({ connectionString, max: 1 }),
            transactionOptions: { maxWait: 60_000, timeout: 60_000 },
          })
        }
        first() {
          return this.note.findFirst()
        }
      }
      const shout = { needs: { text: true }, compute: ({ text }) => text.toUpperCase() }
      const open = ({ url }) => {
        const db = new Service(url).$extends({ result: { note: { shout } } })
        return { db, end: () => db.$disconnect() }
      }
      const { rollingBack, request, container, stored } = await setUp({ ...prisma, open }, server())
      await rollingBack(async () => {
        const db = container.get(Db)
        await db.$transaction([db.note.create({ data: { text: 'a' } })])
        expect((await db.first()).shout).toBe('A')
        expect((await request((tx) => tx.note.findFirst())).shout).toBe('A')
      })
      expect((await request((tx) => prisma.add(tx, 'b'))).shout).toBe('B')
      expect(await stored()).toEqual(['b'])
    })

    it("uses Prisma's own transaction on another adapter", async () => {
      const open = ({ url }) => {
        const adapter = Object.assign(new PrismaPg({ connectionString: url, max: 1 }), {
          adapterName: 'other',
        })
        const db = new PrismaClient({ adapter, transactionOptions: { maxWait: 60_000, timeout: 60_000 } })
        return { db, end: () => db.$disconnect() }
      }
      const { request, rollingBack, stored } = await setUp({ ...prisma, open }, server())
      await request((tx) => prisma.add(tx, 'kept'))
      await expect(request((tx) => prisma.add(tx, 'lost').then(refuse))).rejects.toBe(refusal)
      expect(await stored()).toEqual(['kept'])
      await expect(rollingBack(() => {})).rejects.toThrow('@prisma/adapter-pg')
    })
  },
)

it("has Prisma's own types", async () => {
  const tsc = join(import.meta.dirname, '../../node_modules/typescript/bin/tsc')
  const run = promisify(execFile)(process.execPath, [tsc, '-p', join(import.meta.dirname, 'prisma')])
  expect((await run.catch((error) => error)).stdout).toBe('')
})
