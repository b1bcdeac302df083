import { PrismaPg } from '@prisma/adapter-pg'
import pg from 'pg'
import { PrismaClient } from './generated/client.ts'

export { Prisma } from './generated/client.ts'
export { PrismaClient, PrismaPg }

const configOf = ({ url, max, timeout }) => ({ connectionString: url, max, query_timeout: timeout })

// Prisma's own limits would fail the tests on a busy machine.
const transactionOptions = { timeout: 60_000, maxWait: 60_000 }

/** The calls of packages/transactions/src/fixtures/libraries.ts. */
export const prisma = {
  name: 'Prisma',
  load: () => import('@wireup/transactions/prisma'),
  open(settings) {
    const db = new PrismaClient({ adapter: new PrismaPg(configOf(settings)), transactionOptions })
    return { db, end: () => db.$disconnect() }
  },
  add: (on, text) => on.note.create({ data: { text } }).then(),
  query: (on, sql) => on.$queryRawUnsafe(sql).then(),
  nest: (tx, fn) => tx.$transaction(fn),
  own: (db, fn) => db.$transaction(fn),
  serializable: { isolationLevel: 'Serializable' },
}

export const prismaOnPool = {
  ...prisma,
  name: 'Prisma on a pool of yours',
  open(settings) {
    const pool = new pg.Pool(configOf(settings)).on('error', () => {})
    const db = new PrismaClient({
      adapter: new PrismaPg(pool),
      transactionOptions,
    })
    return { db, pool, end: () => db.$disconnect().then(() => pool.end()) }
  },
}
