import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import type * as Transform from '@wireup/transform'
import { scratchPath, writeScratch } from '../harness/scratch.ts'
import type { Subject } from '../harness/types.ts'
import { timer } from './time.ts'

/** Twenty lines, with a service and a handler to rewrite. */
const feature = (n: number): string => `@injectable({ lifetime: 'scoped' })
export class Users${n} {
  constructor(
    private db: Database,
    private pageSize: Config<'users.pageSize', number>,
  ) {}

  async list(page: number): Promise<string[]> {
    const rows = await this.db.query('select name from users limit $1 offset $2', [this.pageSize, page])
    return rows.map((row: { name: string }) => row.name.trim())
  }
}

export async function list${n}(request: Request, reply: Reply, users: Injected<Users${n}>) {
  const page = Number(request.query.page ?? 0)
  if (!Number.isInteger(page)) return reply.code(400).send({ error: 'The page must be a whole number.' })
  return { users: await users.list(page) }
}

// The end of feature ${n}.
`

const IMPORTS = `import { type Config, type Injected, injectable } from '@wireup/core'
import { Database, type Reply, type Request } from './platform.ts'
`

const LIBRARIES = `type { NodePgDatabase } from 'drizzle-orm/node-postgres'
type { Kysely } from 'kysely'
type { Logger } from 'pino'`

const DIRECT_IMPORTS = `${LIBRARIES.replace(/^/gm, 'import ')}
import type { Reply, Request } from '../platform.ts'
import type * as schema from '../schema.ts'
import type { Tables } from '../tables.ts'`

/** How the app's files are written. Following costs the same in a short file, so it weighs more there. */
interface Style {
  /** Thirty lines, and not seventy. */
  isShort: boolean
  /** Types come through one barrel, which has an `export *` for every file. */
  hasBarrel: boolean
  /** Each service also takes another file's interface from that barrel, so that every file is followed. */
  isLinked: boolean
}

/** A file of the app: an interface, a service that takes three libraries' types, and a handler. */
function service(n: number, other: number, { isShort, hasBarrel, isLinked }: Style): string {
  const names = `Kysely, Logger, NodePgDatabase, Reply, Request, ${isLinked ? `Store${other}, ` : ''}schema, Tables`
  const imports = hasBarrel ? `import type { ${names} } from '../shared/barrel.ts'` : DIRECT_IMPORTS
  return `import { type Config, type Injected, injectable } from '@wireup/core'
${imports}

export interface Store${n} {
  list(page: number): Promise<string[]>
}

@injectable({ lifetime: 'scoped' })
export class Users${n} implements Store${n} {
  constructor(
    private log: Logger,
    private db: Kysely<Tables>,
    private orm: NodePgDatabase<typeof schema>,
    private pageSize: Config<'users.pageSize', number>,${isLinked ? `\n    private other: Store${other},` : ''}
  ) {}

  async list(page: number): Promise<string[]> {
    this.log.info({ page }, 'listing users')
    const query = this.db.selectFrom('users').select('name').limit(this.pageSize)
    const rows = await query.offset(page * this.pageSize).execute()
    return rows.map((row) => row.name.trim())
  }
${isShort ? '' : MORE_METHODS}}

export async function list${n}(request: Request, reply: Reply, users: Injected<Users${n}>) {
  const page = Number(request.query.page ?? 0)
  if (!Number.isInteger(page)) return reply.code(400).send({ error: 'The page must be a whole number.' })
  return { users: await users.list(page) }
}
`
}

const MORE_METHODS = `
  async find(name: string): Promise<{ name: string } | undefined> {
    const row = await this.db.selectFrom('users').selectAll().where('name', '=', name).executeTakeFirst()
    if (!row) this.log.debug({ name }, 'no such user')
    return row
  }

  async add(name: string): Promise<void> {
    const trimmed = name.trim()
    if (trimmed.length === 0 || trimmed.length > 80) {
      throw new RangeError('A name has between 1 and 80 characters.')
    }
    if (await this.find(trimmed)) throw new Error('That name is taken.')
    await this.db.insertInto('users').values({ name: trimmed }).execute()
    this.log.info({ name: trimmed }, 'added a user')
  }

  async rename(from: string, to: string): Promise<boolean> {
    return this.db.transaction().execute(async (transaction) => {
      const update = transaction.updateTable('users').set({ name: to }).where('name', '=', from)
      const { numUpdatedRows } = await update.executeTakeFirstOrThrow()
      return numUpdatedRows > 0n
    })
  }

  async remove(names: readonly string[]): Promise<number> {
    let removed = 0
    for (const name of names) {
      try {
        await this.db.deleteFrom('users').where('name', '=', name).execute()
        removed++
      } catch (error) {
        this.log.warn({ error, name }, 'could not remove a user')
      }
    }
    return removed
  }
`

/**
 * Times one file of so many `lines`, or an app of so many `files`, which may be `short`, and have a `barrel`
 * or be `linked` through one.
 * `BENCH_TRANSFORM` names another build to time.
 */
export default async function transformSubject(
  size: string,
  unit = 'lines',
  ...style: string[]
): Promise<Subject> {
  const { transform }: typeof Transform = await import(process.env.BENCH_TRANSFORM ?? '@wireup/transform')
  if (unit === 'lines') return oneFile(transform, Number(size))
  return wholeApp(transform, Number(size), {
    isShort: style.includes('short'),
    hasBarrel: style.includes('barrel') || style.includes('linked'),
    isLinked: style.includes('linked'),
  })
}

/** Milliseconds for one call, with its source map. */
async function oneFile(transform: typeof Transform.transform, lines: number): Promise<Subject> {
  const features = Array.from({ length: lines / 20 }, (_, n) => feature(n))
  const source = IMPORTS + features.join('')
  const file = scratchPath('users.ts')
  // The transform looks for the module that a type comes from.
  writeScratch('platform.ts', 'export class Database {}\n')
  let output = { code: '', mappings: '' }
  let edits = 0
  const time = await timer([
    () => {
      // The same text would be parsed only once.
      const result = transform(`${source}// ${edits++}`, file)
      output = { code: result?.code ?? source, mappings: result?.map.mappings ?? '' }
    },
  ])

  return {
    sample: async (milliseconds) => (await time(milliseconds)) / 1e6,
    prove() {
      assert(!output.code.includes('@injectable'), 'A class was not rewritten.')
      assert.notEqual(output.mappings, '')
    },
  }
}

/** Milliseconds of CPU time to read and transform every file once, in a process that has parsed nothing yet. */
function wholeApp(transform: typeof Transform.transform, count: number, style: Style): Subject {
  const write = (name: string, text: string) => writeScratch(`apps/transform-${count}/${name}`, text)
  const names = Array.from({ length: count }, (_, n) => `feature-${Math.floor(n / 10)}/users-${n}.ts`)
  write('package.json', '{ "name": "app", "private": true, "type": "module" }')
  write('tsconfig.json', '{ "compilerOptions": { "strict": true } }')
  write('tables.ts', 'export interface Tables { users: { name: string } }\n')
  write('schema.ts', 'export const users = {}\n')
  write('platform.ts', 'export type Request = any\nexport type Reply = any\n')
  const stars = [...names, 'platform.ts', 'tables.ts'].map((name) => `export * from '../${name}'`)
  const barrel = [LIBRARIES.replace(/^/gm, 'export '), "export * as schema from '../schema.ts'", ...stars]
  write('shared/barrel.ts', barrel.join('\n'))
  // If they are linked, half of the files are followed before they are transformed, and half after.
  const paths = names.map((name, n) => write(name, service(n, (n + count / 2) % count, style)))

  const before = process.cpuUsage()
  let code = ''
  for (const path of paths) code = transform(readFileSync(path, 'utf8'), path)?.code ?? ''
  const { user, system } = process.cpuUsage(before)
  return {
    sample: () => (user + system) / 1000,
    prove() {
      const followed = process.env.BENCH_TRANSFORM
        ? []
        : ['pino#Logger', 'kysely#Kysely', '#NodePgDatabase', 'app:tables#Tables']
      for (const part of ['wireup.signature', ...followed])
        assert(code.includes(part), `The output lacks ${part}.`)
    },
  }
}
