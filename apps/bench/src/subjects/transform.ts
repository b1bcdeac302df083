import assert from 'node:assert/strict'
import { transform } from '@wireup/transform'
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

/** Times `transform`, with its source map, in milliseconds. */
export default async function transformFile(lines: string): Promise<Subject> {
  const features = Array.from({ length: Number(lines) / 20 }, (_, n) => feature(n))
  const source = IMPORTS + features.join('')
  const file = scratchPath('users.ts')
  // The transform looks for the module that a type comes from.
  writeScratch('platform.ts', 'export class Database {}\n')
  let output = { code: '', mappings: '' }
  const time = await timer([
    () => {
      const result = transform(source, file)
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
