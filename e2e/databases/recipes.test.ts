import { execFile } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import pg from 'pg'
import { describe, expect, it, onTestFinished } from 'vitest'

// The code under test is cut out of docs/databases.md, so the page can't drift from what works.

const root = join(import.meta.dirname, '../..')
const server = process.env.WIREUP_TEST_POSTGRES_URL
const page = readFileSync(join(root, 'docs/databases.md'), 'utf8')
const UNIQUE_VIOLATION = '23505'

async function query(url, text) {
  const client = new pg.Client(url)
  await client.connect()
  await client.query(text).finally(() => client.end())
}

async function newDatabase() {
  const name = `recipe_${randomUUID().replaceAll('-', '')}`
  await query(server, `create database ${name}`)
  onTestFinished(() => query(server, `drop database ${name} with (force)`))
  const url = new URL(name, server).href
  // A deferred constraint is checked at the commit, which is how a commit comes to fail.
  await query(
    url,
    `create table users (name text not null unique deferrable initially deferred);
    create schema acme;
    create table acme.users as select 'Wile' as name`,
  )
  return url
}

/** Runs a fixture or one of the page's files, beside the others. */
async function run(fixture) {
  // Inside the repository, so that imports resolve as they do for the workspaces.
  const folder = mkdtempSync(join(root, '.docs-run-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  cpSync(join(import.meta.dirname, 'fixtures'), folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), '{ "name": "recipes", "type": "module" }')
  for (const [, code, name] of page.matchAll(/^```ts\n(\/\/ (\S+)\n.*?)^```$/gms)) {
    writeFileSync(join(folder, name), code)
  }
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', '@wireup/transform/register', fixture],
    { cwd: folder, env: { ...process.env, DATABASE_URL: await newDatabase() }, timeout: 120_000 },
  )
  expect(stderr).toBe('')
  return stdout
}

describe.skipIf(!server)('the code of the Databases page, on PostgreSQL', () => {
  it('commits, rolls back, and answers a failed commit with a 500', async () => {
    expect(JSON.parse(await run('requests.js'))).toMatchObject({
      commit: { status: 201, names: ['Ada', 'Grace'] },
      rollback: { status: 500, names: [], error: 'A name is empty.' },
      failedCommit: { status: 500, names: [], error: 'COMMIT_FAILED', cause: UNIQUE_VIOLATION },
      careless: { status: 500, names: [], error: 'COMMIT_FAILED', cause: 'TRANSACTION_ROLLED_BACK' },
      crowd: 10,
    })
  })

  it('passes its own tests', async () => {
    expect(await run('users.test.ts')).toMatch(/pass 2\b/)
  })

  it("leaves Kysely's pool open after a tenant's view of it", async () => {
    expect(JSON.parse(await run('tenants.js'))).toEqual([['Wile'], [], ['Wile']])
  })
})
