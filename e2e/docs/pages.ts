import { execFile } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import pg from 'pg'
import { onTestFinished } from 'vitest'

export const root = join(import.meta.dirname, '../..')
export const read = (path) => readFileSync(join(root, path), 'utf8')
export const postgres = process.env.WIREUP_TEST_POSTGRES_URL

/**
 * The code of a page, by file name. A block names its file in a first comment. A page that says it "builds on" another
 * has that page's files too, except those that it writes anew.
 */
export function filesOf(page) {
  const files = new Map()
  for (const [, code] of read(page).matchAll(/^```ts\n(.*?)^```$/gms)) {
    const name = code.match(/^\/\/ ([\w./-]+\.[mc]?tsx?)\b/)?.[1]
    files.set(name && !files.has(name) ? name : `block-${files.size + 1}.ts`, code)
  }
  const base = read(page).match(/builds\s+on\s+\[[^\]]+\]\(([\w./-]+\.md)\)/)?.[1]
  return base ? new Map([...filesOf(join(dirname(page), base)), ...files]) : files
}

export function writeFiles(page, folder) {
  for (const [name, code] of filesOf(page)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), code)
  }
}

/** A folder with a page's code, and any fixtures, that lasts until the test ends. */
export function projectOf(page, fixtures) {
  // Inside the repository, so that imports resolve as they do for the workspaces.
  const folder = mkdtempSync(join(root, '.docs-run-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  if (fixtures) cpSync(fixtures, folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), '{ "name": "manual", "type": "module" }')
  writeFiles(page, folder)

  /** Resolves with the output, or rejects with it if the process fails. The promise has the process as `child`. */
  function node(args, env) {
    const options = { cwd: folder, env: { ...process.env, NO_COLOR: '1', ...env }, timeout: 120_000 }
    const running = promisify(execFile)(process.execPath, args, options)
    onTestFinished(() => running.child.kill('SIGKILL'))
    return running
  }
  return { folder, node, run: (file, env) => node(['--import', '@wireup/transform/register', file], env) }
}

export async function query(url, text) {
  const client = new pg.Client(url)
  await client.connect()
  return client.query(text).finally(() => client.end())
}

/** The URL of a database that has the guide's table, and lasts until the test ends. */
export async function newDatabase() {
  const name = `manual_${randomUUID().replaceAll('-', '')}`
  await query(postgres, `create database ${name}`)
  onTestFinished(() => query(postgres, `drop database ${name} with (force)`))
  const url = new URL(name, postgres).href
  await query(url, read('docs/guide/transaction.md').match(/^```sql\n(.*?)^```$/ms)[1])
  return url
}
