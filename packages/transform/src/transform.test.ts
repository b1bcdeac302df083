import { describe, expect, test } from 'vitest'
import { PRELUDE, project, run } from './fixtures/project.ts'
import { transform } from './index.ts'

const SAMPLE = `${PRELUDE}
@injectable(
  { lifetime: 'transient' },
)
class Users {
  constructor(public db: Db) {}
}
function read(users: Injected<Users>) {
  return users.db.id
}
export const result = createContainer({ injectables: [Db, Users] }).run(read)
`

describe('gives the same result', () => {
  test.for<[string, string | Buffer, string?]>([
    ['with a byte-order mark', `\ufeff${SAMPLE}`],
    ['in UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
    ['with CRLF', SAMPLE.replaceAll('\n', '\r\n')],
    ['with a shebang', `#!/usr/bin/env node\n${SAMPLE}`],
    ["with 'use strict'", `'use strict'\n${SAMPLE}`],
    ['with emoji before the edit', `const faces = '😀é😀' // 🎉\n${SAMPLE}`],
    ['with a comment on the last line', `${SAMPLE}// the end`],
    ['as .tsx', `${SAMPLE}\nconst h = () => {}, view = <p />`, 'main.tsx'],
    ['as .mts', SAMPLE, 'main.mts'],
    ['as .cts', `#!/usr/bin/env node\n${SAMPLE}`, 'main.cts'],
  ])('%s', async ([, source, name = 'main.ts']) => {
    const tsconfig = '{ "compilerOptions": { "jsx": "react", "jsxFactory": "h" } }'
    expect(await run({ [name]: source, 'tsconfig.json': tsconfig }, name)).toBe('db')
  })

  test.for([
    [
      'main.js',
      "import { createContainer, injectable, injected, instance } from '@wireup/core'",
      'export const ',
    ],
    [
      'main.cjs',
      "'use strict'\nconst { createContainer, injectable, injected, instance } = require('@wireup/core')",
      'exports.',
    ],
  ])('as %s', async ([name = '', imports, exported]) => {
    const source = `${imports}
      @injectable class Users { constructor(db) { this.db = db } }
      const read = (users = injected(Users), db = injected()) => users.db + db
      ${exported}result = createContainer({ injectables: [Users, instance('db', 'db')] }).run(read)`
    expect(await run(source, name)).toBe('dbdb')
  })
})

test('a byte-order mark, a shebang and directives stay in front', () => {
  expect(transform(`\ufeff${SAMPLE}`, 'a.ts')?.code).toMatch(/^\ufeffimport/)
  const head = "#!/usr/bin/env node\n'use strict'\n'use server'"
  expect(transform(`${head}\n${SAMPLE}`, 'a.ts')?.code.startsWith(head)).toBe(true)
  expect(transform(`\ufeff${head}\n${SAMPLE}`, 'a.ts')?.code.startsWith(`\ufeff${head}`)).toBe(true)
})

test('every line keeps its number', () => {
  const lineOf = (code = '') => code.split('\n').findIndex((line) => line.includes('return users.db.id'))
  expect(lineOf(transform(SAMPLE, 'a.ts')?.code)).toBe(lineOf(SAMPLE))
})

test("a file that doesn't use Wireup is not parsed", () => {
  const root = project({ 'config.ts': 'export interface Config {}' })
  const broken = "import type { Config } from './config.ts'\n// Unlike wireup's @injectable\nconst = ="
  expect(transform(broken, 'a.ts', { root })).toBeUndefined()
  expect(() => transform(`import '@wireup/core'\n${broken}`, 'a.ts', { root })).toThrow('Unexpected token')
})

test('a declaration file, and a file with nothing to wire, are unchanged', () => {
  expect(transform(SAMPLE, 'a.d.ts')).toBeUndefined()
  expect(transform("import { token } from '@wireup/core'\ntoken('A')", 'a.ts')).toBeUndefined()
})

test('with the single package, the helpers come from it too', () => {
  const { code = '' } = transform(SAMPLE.replace('@wireup/core', 'wireup/fastify'), 'a.ts') ?? {}
  expect(code).toContain('from "wireup/emitted"')
  expect(code).not.toContain('@wireup')
})

test('an expression ten thousand terms long is no trouble', () => {
  expect(transform(`${SAMPLE}\nconst sum = ${'1 + '.repeat(10_000)}1`, 'a.ts')?.code).toContain('format: 2')
})
