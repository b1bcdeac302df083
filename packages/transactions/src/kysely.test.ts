import { Kysely, PostgresDialect, PostgresDriver } from 'kysely'
import { afterEach, expect, it, vi } from 'vitest'

afterEach(() => vi.restoreAllMocks())

/** The warnings of two transactions, in a process that has done nothing but `prepare`. */
async function warningsAfter(prepare) {
  vi.resetModules()
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  const { transaction } = await import('./kysely.ts')
  await prepare(await import('./pg.ts'))
  const client = { query: async () => ({ rows: [] }), release() {} }
  const db = new Kysely({ dialect: new PostgresDialect({ pool: { connect: async () => client } }) })
  await Array.fromAsync(transaction(db))
  await Array.fromAsync(transaction(db))
  return warn.mock.calls.map(([message, , code]) => `${code}: ${message}`)
}

it("warns once of a pool that can't be from createPool", async () => {
  expect(await warningsAfter(() => {})).toEqual([
    expect.stringMatching(/^UNGUARDED_TRANSACTION: .*createPool/),
  ])
})

it('is silent with createPool', async () => {
  expect(await warningsAfter(({ createPool }) => createPool())).toEqual([])
})

it("warns once of a version that can't discard a connection", async () => {
  vi.spyOn(PostgresDriver.prototype, 'rollbackTransaction').mockResolvedValue()
  expect(await warningsAfter(({ createPool }) => createPool())).toEqual([
    expect.stringMatching(/^UNGUARDED_TRANSACTION: .*this version of Kysely/),
  ])
})
