import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { entrant } from '../suites/entrants.ts'
import { publish } from './publish.ts'
import { summarize } from './result.ts'
import { replaceSection } from './tables.ts'

const PAGE = join(import.meta.dirname, '../../../../docs/performance.md')

const result = (section, unit, samples) => ({
  section,
  title: 'Title',
  unit,
  conditions: 'today',
  rows: summarize(new Map(Object.entries(samples).map(([name, sample]) => [entrant(name, name), [sample]]))),
})

function published(...results) {
  const folder = mkdtempSync(join(tmpdir(), 'wireup-bench-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  copyFileSync(PAGE, join(folder, 'performance.md'))
  for (const each of results) publish(folder, each)
  return readFileSync(join(folder, 'performance.md'), 'utf8').replaceAll(/ +/g, ' ')
}

test('writing one suite again keeps the others, and a library counts with its fastest style', () => {
  const page = published(
    result('app', 'ns', { awilix: { value: 777 }, 'awilix-proxy': { value: 666 } }),
    result('scope', 'ns', { awilix: { value: 888 } }),
    result('scope', 'ns', { awilix: { value: 999 } }),
  )
  expect(page).toContain('| awilix | 1,000 | 670 |')
})

test('a server is compared with the floor and with plain wiring', () => {
  const page = published(
    result('hono-scoped@22', 'µs', {
      floor: { value: 36, bytes: 9000 },
      hand: { value: 32, bytes: 8000 },
      wireup: { value: 40, bytes: 10_204 },
      peer: { value: 64, bytes: 0 },
    }),
  )
  expect(page).toContain('| Title, Node 22 | 0.90 | 1,200 | 0.80 | peer: 0.50 |')
})

test("a figure within a tenth of Wireup's is marked as a tie", () => {
  const page = published(
    result('scope', 'ns', { wireup: { value: 200 }, ditox: { value: 218 }, awilix: { value: 230 } }),
    result('cold-start', 'ms', { Wireup: { value: 82.1 }, awilix: { value: 88.4 } }),
    result('hono', 'µs', { hand: { value: 30 }, wireup: { value: 40 }, peer: { value: 39 } }),
  )
  expect(page).toMatch(/\| Wireup \| 200 \|.*\| ditox \| 220 \(tie\) \|.*\| awilix \| 230 \|/s)
  expect(page).toContain('| Wireup: 82 ms; awilix: 88 ms (tie) |')
  expect(page).toContain('| peer: 0.77 (tie) |')
})

test('a section that is missing or left open is an error', () => {
  expect(() => replaceSection('# Page', 'a', '')).toThrow('no section "a"')
  expect(() => replaceSection('<!-- bench:a --> text <!-- bench:b --><!-- /bench -->', 'a', '')).toThrow(
    '"a"',
  )
})
