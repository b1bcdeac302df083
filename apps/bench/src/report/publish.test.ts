import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { containerSuites } from '../suites/containers.ts'
import { wireup } from '../suites/entrants.ts'
import { growthSuites } from '../suites/growth.ts'
import { serverSuites } from '../suites/servers.ts'
import { publish } from './publish.ts'
import { summarize } from './result.ts'
import { replaceSection } from './tables.ts'

const PAGE = join(import.meta.dirname, '../../../../docs/performance.md')

const result = (section, value) => ({
  section,
  title: `<${section}>`,
  unit: 'ns',
  charted: true,
  conditions: '',
  rows: summarize(new Map([[wireup, [{ value }]]])),
  verdicts: [{ goal: 'fast', figure: `${value} at last`, met: 'no' }],
})

test('writing one section again keeps the others in the page, the goals and the chart', () => {
  const folder = mkdtempSync(join(tmpdir(), 'wireup-bench-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  copyFileSync(PAGE, join(folder, 'performance.md'))

  publish(folder, result('app', 7_770_000))
  publish(folder, result('scope', 8_880_000))
  publish(folder, result('scope', 9_990_000))

  const page = readFileSync(join(folder, 'performance.md'), 'utf8')
  expect(page).toMatch(/9990000 at last.*not met.*7770000 at last.*9,990,000.*7,770,000/s)
  expect(page).not.toMatch(/8,?880,?000/)
  expect(readFileSync(join(folder, 'performance.svg'), 'utf8')).toMatch(/&lt;scope>.*9,990,000.*7,770,000/s)
})

test('a section that is missing or left open is an error', () => {
  expect(() => replaceSection('# Page', 'a', '')).toThrow('no section "a"')
  expect(() => replaceSection('<!-- bench:a --> text <!-- bench:b --><!-- /bench -->', 'a', '')).toThrow(
    '"a"',
  )
})

test('the page has a section for every suite', () => {
  const sections = [...containerSuites, ...serverSuites, ...growthSuites].flatMap(({ name, alsoOnNode22 }) =>
    alsoOnNode22 ? [name, `${name}@22`] : name,
  )
  const marked = [...readFileSync(PAGE, 'utf8').matchAll(/<!-- bench:(\S+) -->/g)].map(([, name]) => name)
  expect(marked.sort()).toEqual(['goals', ...sections].sort())
})
