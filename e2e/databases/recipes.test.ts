import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { newDatabase, postgres, projectOf, query } from '../docs/pages.ts'

// The code under test is cut out of docs/databases.md, so the page can't drift from what works.

const UNIQUE_VIOLATION = '23505'

/** Runs a fixture beside the page's files. */
async function run(fixture) {
  const DATABASE_URL = await newDatabase()
  await query(DATABASE_URL, `create schema acme; create table acme.users as select 'Wile' as name`)
  const project = projectOf('docs/databases.md', join(import.meta.dirname, 'fixtures'))
  const { stdout, stderr } = await project.run(fixture, { DATABASE_URL })
  expect(stderr).toBe('')
  return stdout
}

describe.skipIf(!postgres)('the code of the Databases page, on PostgreSQL', () => {
  it('commits, rolls back, and answers a failed commit with a 500', async () => {
    expect(JSON.parse(await run('requests.js'))).toMatchObject({
      commit: { status: 201, names: ['Ada', 'Grace'] },
      rollback: { status: 500, names: [], error: 'A name is empty.' },
      failedCommit: { status: 500, names: [], error: 'COMMIT_FAILED', cause: UNIQUE_VIOLATION },
      careless: { status: 500, names: [], error: 'COMMIT_FAILED', cause: 'TRANSACTION_ROLLED_BACK' },
      crowd: 10,
    })
  })

  it('keeps concurrent tests apart', async () => {
    expect(await run('rolled-back.ts')).toMatch(/pass 2\b/)
  })

  it("leaves Kysely's pool open after a tenant's view of it", async () => {
    expect(JSON.parse(await run('tenants.js'))).toEqual([['Wile'], [], ['Wile']])
  })
})
