import type { NodePgDatabase } from 'drizzle-orm/node-postgres'
import type { PgliteDatabase } from 'drizzle-orm/pglite'
import type { PostgresJsDatabase } from 'drizzle-orm/postgres-js'
import type { Kysely, Transaction } from 'kysely'
import type { Client, Pool, PoolClient } from 'pg'
import type { Sql, TransactionSql } from 'postgres'
import type { DataSource, EntityManager } from 'typeorm'
import { expectTypeOf, it } from 'vitest'
import * as drizzle from './drizzle.ts'
import * as kysely from './kysely.ts'
import * as pg from './pg.ts'
import * as postgres from './postgres.ts'
import * as typeorm from './typeorm.ts'

declare function a<T>(): T
type Yields<T> = AsyncGenerator<T, void>
type Schema = { notes: { text: string } }

it("yields each library's own type", () => {
  expectTypeOf(pg.transaction(a<Pool>())).toEqualTypeOf<Yields<PoolClient>>()
  expectTypeOf(postgres.transaction(a<Sql<{ big: bigint }>>())).toEqualTypeOf<
    Yields<TransactionSql<{ big: bigint }>>
  >()
  expectTypeOf(kysely.transaction(a<Kysely<Schema>>())).toEqualTypeOf<Yields<Transaction<Schema>>>()
  expectTypeOf(typeorm.transaction(a<DataSource>(), 'SERIALIZABLE')).toEqualTypeOf<Yields<EntityManager>>()
})

it("yields Drizzle's transaction on each driver", () => {
  a<NodePgDatabase>().transaction(async (tx) => {
    expectTypeOf(drizzle.transaction(a<NodePgDatabase>())).toEqualTypeOf<Yields<typeof tx>>()
  })
  a<PostgresJsDatabase>().transaction(async (tx) => {
    expectTypeOf(drizzle.transaction(a<PostgresJsDatabase>())).toEqualTypeOf<Yields<typeof tx>>()
  })
  a<PgliteDatabase>().transaction(async (tx) => {
    expectTypeOf<drizzle.TransactionOf<PgliteDatabase>>().toEqualTypeOf<typeof tx>()
  })
})

it("refuses a single client, and another library's options", () => {
  // @ts-expect-error
  pg.transaction(a<Client>())
  // @ts-expect-error
  drizzle.transaction(a<NodePgDatabase>(), { isolationLevel: 'SERIALIZABLE' })
  // @ts-expect-error
  typeorm.transaction(a<DataSource>(), 'serializable')
})
