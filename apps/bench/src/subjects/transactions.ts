import { existsSync } from 'node:fs'
import * as onDrizzle from '@wireup/transactions/drizzle'
import * as onKysely from '@wireup/transactions/kysely'
import * as onPg from '@wireup/transactions/pg'
import * as onPostgres from '@wireup/transactions/postgres'
import * as onPrisma from '@wireup/transactions/prisma'
import * as onTypeorm from '@wireup/transactions/typeorm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { Kysely, PostgresDialect, sql } from 'kysely'
import type { Pool, PoolClient } from 'pg'
import postgres, { type TransactionSql } from 'postgres'
import { DataSource } from 'typeorm'

/** A library with one connection. */
export interface Subject<Tx> {
  readonly name: string
  transaction(): AsyncGenerator<Tx, void>
  /** The library's own transaction. */
  bare(work: (tx: Tx) => Promise<unknown>): Promise<unknown>
  /** Gives the rows. */
  query(tx: Tx, text: string): Promise<unknown>
  end(): Promise<unknown>
}

/** It has a generated client, once e2e is installed. */
const PRISMA = new URL('../../../../e2e/databases/prisma/', import.meta.url)

const subject = <Tx>(calls: Subject<Tx>): Subject<unknown> => calls as Subject<unknown>

export async function* subjects(url: string): AsyncGenerator<Subject<unknown>> {
  const newPool = (): Pool => onPg.createPool({ connectionString: url, max: 1 })

  const pool = newPool()
  yield subject({
    name: 'node-postgres',
    transaction: () => onPg.transaction(pool),
    bare: (work) => byHand(pool, work),
    query: async (tx, text) => (await tx.query(text)).rows,
    end: () => pool.end(),
  })

  const client = postgres(url, { max: 1 })
  yield subject<TransactionSql>({
    name: 'postgres.js',
    transaction: () => onPostgres.transaction(client),
    bare: (work) => client.begin(work),
    query: (tx, text) => tx.unsafe(text),
    end: () => client.end(),
  })

  const db = drizzle(newPool())
  yield subject({
    name: 'Drizzle',
    transaction: () => onDrizzle.transaction(db),
    bare: (work) => db.transaction(work),
    query: async (tx, text) => (await tx.execute(text)).rows,
    end: () => db.$client.end(),
  })

  const kysely = new Kysely({ dialect: new PostgresDialect({ pool: newPool() }) })
  yield subject({
    name: 'Kysely',
    transaction: () => onKysely.transaction(kysely),
    bare: (work) => kysely.transaction().execute(work),
    query: async (tx, text) => (await sql.raw(text).execute(tx)).rows,
    end: () => kysely.destroy(),
  })

  const source = await new DataSource({ type: 'postgres', url, poolSize: 1 }).initialize()
  yield subject({
    name: 'TypeORM',
    transaction: () => onTypeorm.transaction(source),
    bare: (work) => source.transaction(work),
    query: (tx, text) => tx.query(text),
    end: () => source.destroy(),
  })

  if (!existsSync(new URL('generated', PRISMA)))
    return console.error('For Prisma, run `npm ci --prefix e2e` first.')
  const { prisma } = await import(new URL('library.ts', PRISMA).href)
  const opened = prisma.open({ url, max: 1 })
  yield subject({
    name: 'Prisma',
    transaction: () => onPrisma.transaction(opened.db),
    bare: (work) => opened.db.$transaction(work),
    query: prisma.query,
    end: opened.end,
  })
}

async function byHand(pool: Pool, work: (client: PoolClient) => Promise<unknown>): Promise<void> {
  const client = await pool.connect()
  try {
    await client.query('begin')
    await work(client)
    await client.query('commit')
  } finally {
    client.release()
  }
}
