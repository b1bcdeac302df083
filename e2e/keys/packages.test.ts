import { expect, test } from 'vitest'
import { LOADER, NODES, Project, workspaceTool } from '../toolchains/project.ts'

const IMPORTS = `import type * as http from 'node:http'
  import type { Agent, RequestListener, Server } from 'http'
  import type { NodePgDatabase } from 'drizzle-orm/node-postgres'
  import type { drizzle, PostgresJsDatabase } from 'drizzle-orm/postgres-js'
  import type IORedis from 'ioredis'
  import type { Cluster, Redis, RedisOptions } from 'ioredis'
  import type { Dialect, Kysely, Transaction } from 'kysely'
  import type pino from 'pino'
  import type { BaseLogger, Logger } from 'pino'
  import type postgres from 'postgres'
  import type { Sql, TransactionSql } from 'postgres'
  import type { DataSource, DataSourceOptions, Repository } from 'typeorm'
  import type { Repository as DeepRepository } from 'typeorm/repository/Repository.js'
  import type { z, ZodType } from 'zod'
  import type { AppLogger, Db, Env, Flags, Main, Order, Reports, User } from './types.ts'
  import type * as billing from './billing.ts'
  import type * as shop from './shop.ts'
  `

/** Each row is provided as its first spelling, and asked for in another file as each of them. */
const SPELLINGS = [
  ['Logger', 'pino.Logger', 'AppLogger', 'ReturnType<typeof pino>', "import('pino').Logger"],
  ['BaseLogger', 'pino.BaseLogger'],
  ['Redis', 'IORedis'],
  ['Cluster'],
  ['RedisOptions'],
  ['Sql', 'postgres.Sql', 'ReturnType<typeof postgres>'],
  ['TransactionSql', 'postgres.TransactionSql'],
  ['NodePgDatabase<typeof shop>'],
  ['NodePgDatabase<typeof billing>'],
  ['PostgresJsDatabase'],
  ['ReturnType<typeof drizzle>'],
  ['Kysely<Main>', 'Db'],
  ['Kysely<Reports>'],
  ['Transaction<Main>'],
  ['Dialect'],
  ['DataSource'],
  ['DataSourceOptions'],
  ['Repository<User>', 'DeepRepository<User>'],
  ['Repository<Order>'],
  ['Env'],
  ['Flags'],
  ['ZodType<User>', 'z.ZodType<User>'],
  ['ZodType<Order>'],
  ['Server', 'http.Server'],
  ['Agent', 'http.Agent'],
  ['RequestListener', 'http.RequestListener'],
]

function withPackages(files: Record<string, string>): Project {
  const app = new Project(undefined, files)
  for (const name of ['pino', 'ioredis', 'postgres', 'drizzle-orm', 'kysely', 'typeorm', 'zod'])
    app.link(name, workspaceTool)
  return app
}

test('the types of real packages are keys, however they are spelt', async () => {
  const app = withPackages({
    'shop.ts': 'export const orders = {}',
    'billing.ts': 'export const invoices = {}',
    'types.ts': `import type { Kysely } from 'kysely'
      import type { Logger } from 'pino'
      import { z } from 'zod'
      export class User {}
      export class Order {}
      export interface Main {}
      export interface Reports {}
      export type Db = Kysely<Main>
      export type AppLogger = Logger
      export const Env = z.object({ PORT: z.number() })
      export type Env = z.infer<typeof Env>
      const flags = z.object({})
      export type Flags = z.infer<typeof flags>
      throw new Error('A module of types was run.')`,
    'providers.ts': `import { factory } from '@wireup/core'\n${IMPORTS}
      export const providers = [${SPELLINGS.map(([type]) => `factory((): ${type} => '${type}')`)}]`,
    'main.ts': `import { createContainer, type Injected } from '@wireup/core'\n${IMPORTS}
      import { providers } from './providers.ts'
      const container = createContainer({ injectables: providers })
      console.log(JSON.stringify([${SPELLINGS.flat().map((type) => `container.run((value: Injected<${type}>) => value)`)}]))`,
  })
  const { stdout, stderr } = await app.exec(NODES['24'], ...LOADER, 'main.ts')
  expect(JSON.parse(stdout)).toEqual(SPELLINGS.flatMap((row) => row.map(() => row[0])))
  expect(stderr).toBe('')
})

test("TypeORM's Repository<User> never fills a Repository<Order>, and the error names both", async () => {
  const app = withPackages({
    'main.ts': `import { createContainer, factory, injectable } from '@wireup/core'
      import { Repository } from 'typeorm'
      class User {}
      class Order {}
      @injectable class Checkout { constructor(orders: Repository<Order>) {} }
      createContainer({ injectables: [factory((): Repository<User> => new Repository(User)), Checkout] })`,
  })
  await expect(app.exec(NODES['24'], ...LOADER, 'main.ts')).rejects.toThrow(
    /needs Repository<Order>.*Repository<User>/s,
  )
})

test('a real logger and a real Kysely arrive, also for a key with no type arguments', async () => {
  const app = withPackages({
    'main.ts': `import { createContainer, factory, type Injected, instance } from '@wireup/core'
      import { Kysely, PostgresDialect } from 'kysely'
      import { type Logger, pino } from 'pino'
      interface Tables { users: { name: string } }
      const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool: {} }) })
      const container = createContainer({ injectables: [instance(Kysely, db), factory((): Logger => pino({ base: null, timestamp: false }))] })
      container.run((log: Injected<Logger>, db: Injected<Kysely<Tables>>) => log.info(db.selectFrom('users').select('name').compile().sql))`,
  })
  expect(await app.result(NODES['24'], ...LOADER, 'main.ts')).toEqual({
    level: 30,
    msg: 'select "name" from "users"',
  })
})
