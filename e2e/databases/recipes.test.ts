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

/** Runs a fixture beside the page's files, with the page's app on one of its recipes. */
async function run(fixture, recipe) {
  // Inside the repository, so that imports resolve as they do for the workspaces.
  const folder = mkdtempSync(join(root, '.docs-run-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  cpSync(join(import.meta.dirname, 'fixtures'), folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), '{ "name": "recipes", "type": "module" }')
  for (const [, code, name] of page.matchAll(/^```ts\n(\/\/ (\S+)\n.*?)^```$/gms)) {
    writeFileSync(join(folder, name), name === 'app.ts' ? code.replace('./drizzle.ts', `./${recipe}`) : code)
  }
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', '@wireup/transform/register', fixture, `./${recipe}`],
    { cwd: folder, env: { ...process.env, DATABASE_URL: await newDatabase() }, timeout: 120_000 },
  )
  expect(stderr).toBe('')
  return JSON.parse(stdout)
}

describe.skipIf(!server)('the recipes of the Databases page, on PostgreSQL', () => {
  it.each([
    ['drizzle.ts', 200],
    ['kysely.ts', 500],
    ['typeorm.ts', 200],
    ['node-postgres.ts', 500],
    ['postgres-js.ts', 500],
    ['checked.ts', 500],
  ])('%s commits, rolls back, and answers a failed commit with a 500', async (recipe, afterCaughtError) => {
    expect(await run('requests.js', recipe)).toMatchObject({
      commit: { status: 201, names: ['Ada', 'Grace'] },
      rollback: { status: 500, names: [], error: 'A name is empty.' },
      failedCommit: { status: 500, names: [], error: 'COMMIT_FAILED', cause: UNIQUE_VIOLATION },
      // The page says which libraries notice a failed query that the handler has caught.
      careless: { status: afterCaughtError, names: [] },
      crowd: 10,
    })
  })

  it("leaves Kysely's pool open after a tenant's view of it", async () => {
    expect(await run('tenants.js', 'kysely.ts')).toEqual([['Wile'], [], ['Wile']])
  })
})
