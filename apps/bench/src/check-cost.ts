// What the compiler's proof adds to `wireup check`, beside one `tsc --noEmit` of the same project.
//
//   node apps/bench/src/check-cost.ts [providers = 1000] [rounds = 5] [versions of TypeScript = all]
//
// It runs `check` with and without TypeScript installed, and `tsc`, in turns. The older TypeScripts are those of e2e.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { spread } from './harness/statistics.ts'

const REPOSITORY = join(import.meta.dirname, '../../..')
const TYPESCRIPTS = {
  '5.9': 'e2e/node_modules/typescript-5',
  '6': 'e2e/node_modules/typescript-6',
  '7.0': 'e2e/node_modules/typescript-7.0',
  '7.1': 'node_modules/typescript',
}

/** One provider in a file. Of every five, three are classes, one is a factory and one an instance. */
function providerFile(index: number): string {
  const needs = [...new Set([index - 1, Math.floor(index / 2), Math.floor(index / 3)])].filter(
    (other) => other >= 0 && other < index,
  )
  const parameters = needs.map((other) => `s${other}: Service${other}`)
  const find = (from: string): string => `async find${index}(id: string): Promise<Row${index}> {
    const found = await Promise.all([${needs.map((other) => `${from}s${other}.find${other}(id)`)}])
    return { id, total${index}: found.length }
  }`
  const provider =
    index % 5 === 3
      ? `export const provider = factory(async (${parameters}): Promise<Service${index}> => ({ ${find('')} }))`
      : index % 5 === 4
        ? `export const provider = instance(keyOf<Service${index}>(), { find${index}: async (id) => ({ id, total${index}: 0 }) })`
        : `@injectable export class Provider${index} implements Service${index} {
  constructor(${parameters.map((each) => `private readonly ${each}`)}) {}
  ${find('this.')}
}`
  return `import { factory, injectable, instance, keyOf } from '@wireup/core'
${needs.map((other) => `import type { Service${other} } from './s${other}.ts'`).join('\n')}
export interface Row${index} { id: string; total${index}: number }
export interface Service${index} { find${index}(id: string): Promise<Row${index}> }
${provider}
`
}

function writeProject(root: string, size: number): void {
  const indexes = Array.from({ length: size }, (_, index) => index)
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    skipLibCheck: true,
    noEmit: true,
    allowImportingTsExtensions: true,
  }
  const files = {
    'package.json': '{ "name": "app", "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'main.ts': `import { createContainer } from '@wireup/core'
${indexes.map((index) => `import * as s${index} from './s${index}.ts'`).join('\n')}
export const container = createContainer({ injectables: [${indexes.map((index) => `s${index}`)}] })`,
    ...Object.fromEntries(indexes.map((index) => [`s${index}.ts`, providerFile(index)])),
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text)
  for (const name of ['@wireup/core', '@types/node']) link(root, name, `node_modules/${name}`)
}

function link(root: string, name: string, target: string): void {
  const path = join(root, 'node_modules', name)
  mkdirSync(dirname(path), { recursive: true })
  symlinkSync(join(REPOSITORY, target), path, 'junction')
}

/** The milliseconds that a command takes. It has to succeed, and to print what shows that it did its work. */
function time(root: string, args: string[], expected: RegExp): number {
  const start = performance.now()
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' })
  if (status !== 0 || !expected.test(stdout)) throw new Error(`${args.join(' ')} failed:\n${stdout}${stderr}`)
  return performance.now() - start
}

function measure(root: string, typescript: string, rounds: number): Record<string, number> {
  const check = [join(REPOSITORY, 'packages/cli/bin/wireup.js'), 'check', 'main.ts']
  const samples = Array.from({ length: rounds }, () => {
    const without = time(root, check, /TypeScript is not installed/)
    link(root, 'typescript', typescript)
    const proved = time(root, check, /proved (\d+) of \1 matches/)
    const tsc = time(root, ['node_modules/typescript/bin/tsc', '--noEmit'], /^$/)
    rmSync(join(root, 'node_modules/typescript'))
    return { without, added: proved - without, tsc, ratio: (proved - without) / tsc }
  })
  const median = (name: keyof (typeof samples)[0]): number => spread(samples.map((each) => each[name])).median
  return {
    'check alone, ms': Math.round(median('without')),
    'the proof adds, ms': Math.round(median('added')),
    'tsc --noEmit, ms': Math.round(median('tsc')),
    'proof ÷ tsc': Number(median('ratio').toFixed(2)),
  }
}

const [size = 1000, rounds = 5] = process.argv.slice(2, 4).map(Number)
const versions = process.argv[4]?.split(',') ?? Object.keys(TYPESCRIPTS)
const root = mkdtempSync(join(tmpdir(), 'wireup-check-'))
try {
  writeProject(root, size)
  // This fills the loader's cache, which every later run then finds.
  time(root, [join(REPOSITORY, 'packages/cli/bin/wireup.js'), 'check', 'main.ts'], /No problems/)
  const installed = Object.entries(TYPESCRIPTS).filter(
    ([name, path]) => versions.includes(name) && existsSync(join(REPOSITORY, path)),
  )
  console.table(
    Object.fromEntries(installed.map(([name, path]) => [`TypeScript ${name}`, measure(root, path, rounds)])),
  )
} finally {
  rmSync(root, { recursive: true })
}
