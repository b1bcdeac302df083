// Runs Fastify's own tests with the plugin on every app. See README.md.
import { globSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join, relative } from 'node:path'
import { run } from 'node:test'
import { parseArgs } from 'node:util'
import { LEFT_OUT, reasonFor, SKIPPED_WITH_A_TRANSACTION } from './allowed.ts'

const MODES = ['plugin', 'transaction', 'control']

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    mode: { type: 'string', multiple: true, default: ['plugin', 'transaction'] },
    verbose: { type: 'boolean', default: false },
  },
})
const root = join(import.meta.dirname, 'node_modules/fastify/test')
const files = globSync('**/*.test.{js,mjs}', { cwd: root })
  .filter((file) => !Object.keys(LEFT_OUT).some((start) => file.startsWith(start)))
  .filter((file) => positionals.length === 0 || positionals.some((start) => file.startsWith(start)))
  .sort()
if (files.length === 0)
  throw new Error(`None of the files in ${root} starts with ${positionals.join(' or ')}.`)
if (!values.mode.every((mode) => MODES.includes(mode)))
  throw new Error(`--mode is one of ${MODES.join(', ')}.`)

for (const mode of values.mode) {
  process.env.WIREUP_MODE = mode
  const counts = { passed: 0, allowed: 0, failed: 0 }
  const tests = run({
    files: files.map((file) => join(root, file)),
    cwd: join(root, '..'),
    execArgv: ['--import', join(import.meta.dirname, 'preload.ts')],
    concurrency: availableParallelism(),
    // Some of the tests that fail never end.
    timeout: 30_000,
    forceExit: true,
    testSkipPatterns: mode === 'transaction' ? SKIPPED_WITH_A_TRANSACTION : undefined,
  })
  for await (const { type, data } of tests) {
    if (type === 'test:pass' && !data.skip) counts.passed++
    if (type !== 'test:fail' || data.details.error.failureType === 'subtestsFailed') continue
    const file = relative(root, data.file)
    const allowed = reasonFor(mode, file, data.name) !== undefined
    counts[allowed ? 'allowed' : 'failed']++
    if (allowed) continue
    console.log(`${mode}: ${file}:${data.line} ${data.name}`)
    if (values.verbose) console.log(data.details.error.cause ?? data.details.error)
    process.exitCode = 1
  }
  console.log(
    `${mode}: ${files.length} files, ${counts.passed} tests passed, ${counts.allowed} failed as listed, ${counts.failed} failed otherwise`,
  )
}
