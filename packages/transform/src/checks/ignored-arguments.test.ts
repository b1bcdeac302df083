import { expect, test } from 'vitest'
import { PRELUDE } from '../fixtures/project.ts'
import { transform } from '../index.ts'

const warningsOf = (code: string) =>
  transform(`${PRELUDE}import type { Context } from 'hono'; interface Customer {}\n${code}`, 'main.ts')
    ?.warnings

test.for([
  'function bill(c: Customer, db: Db = injected()) {}',
  'const bill = (ctx: { id: string }, db = injected(Db)) => {}',
  'function bill(ctx: any, db: Db = injected()) {}; bill({}, new Db())',
  'function bill(request: any, db: Db = injected()) {}; bill({}, new Db())',
])('an argument that would be ignored is warned of: %s', (code) => {
  expect(warningsOf(code)).toMatchObject([
    { code: 'IGNORED_ARGUMENT', message: expect.stringContaining('`db` is ignored') },
  ])
})

test.for([
  'function list(c: Context, db: Db = injected()) {}',
  'function list(c, db = injected(Db)) {}; list({})',
  'function bill(customer: Customer, db: Db = injected()) {}; bill({}, new Db())',
  'function bill(c: Customer, db: Injected<Db>) {}',
])('a handler, or a function whose arguments count, is not: %s', (code) => {
  expect(warningsOf(code)).toEqual([])
})
