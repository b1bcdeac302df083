import { deepStrictEqual } from 'node:assert'
import { globSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { createApp } from '../app/create-app.ts'
import type { Driver } from '../driver.ts'
import { Probe } from '../probe.ts'
import { runChaos } from './run.ts'

const BATCH = 1000
/** Over the 80,000 requests after the warm-up this is 26 bytes each, less than any object that could leak. */
const ALLOWED_GROWTH = 2 * 2 ** 20

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { requests: { type: 'string', default: '100000' }, seed: { type: 'string', default: '1' } },
})
const requests = Number(values.requests)
const seed = Number(values.seed)
if (!(requests >= 5 * BATCH) || !Number.isInteger(seed)) {
  throw new Error(`--requests must be ${5 * BATCH} or more, and --seed a whole number.`)
}

const megabytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(1)

function heap(): number {
  if (!globalThis.gc) throw new Error('Run this with --expose-gc, as `npm run chaos` does.')
  globalThis.gc()
  return process.memoryUsage().heapUsed
}

/** Those whose name, or whose package's folder, starts with one of the words given. */
async function findDrivers(wanted: string[]): Promise<Driver[]> {
  const packages = new URL('../../../', import.meta.url)
  const found: Driver[] = []
  const names: string[] = []
  for (const file of globSync('*/src/**/fixtures/*driver.ts', { cwd: packages }).sort()) {
    const { drivers = [] }: { drivers?: Driver[] } = await import(new URL(file, packages).href)
    const isWanted = ({ name }: Driver): boolean =>
      wanted.length === 0 || wanted.some((word) => name.startsWith(word) || file.startsWith(word))
    found.push(...drivers.filter(isWanted))
    names.push(...drivers.map(({ name }) => name))
  }
  if (found.length === 0)
    throw new Error(`No driver matches ${wanted.join(', ')}. There are: ${names.join(', ')}.`)
  return found
}

async function isFlat(driver: Driver): Promise<boolean> {
  const app = createApp()
  const server = await driver.serve(app)
  const batches = Math.ceil(requests / BATCH)
  const heaps: number[] = []
  let resources = 0
  try {
    for (let batch = 1; batch <= batches; batch++) {
      resources = await runChaos(new Probe(server), BATCH, seed * batches + batch)
      if (Math.floor((batch * 5) / batches) > heaps.length) heaps.push(heap())
    }
  } finally {
    await server.close()
  }
  deepStrictEqual(app.journal.read('reports'), [], 'a scope was still open at shutdown')
  // The first fifth is the warm-up.
  const flat = (heaps.at(-1) as number) - (heaps[0] as number) < ALLOWED_GROWTH
  console.log(
    `${driver.name}: ${batches * BATCH} requests, ${resources} resources closed, heap after each fifth`,
    `${heaps.map(megabytes).join(', ')} MB: ${flat ? 'flat' : 'GROWING'}`,
  )
  return flat
}

// Some servers print each stream that fails. What Wireup reports goes to the journal.
console.error = () => {}

for (const driver of await findDrivers(positionals)) {
  if (!(await isFlat(driver))) process.exitCode = 1
}
