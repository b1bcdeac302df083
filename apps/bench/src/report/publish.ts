import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Result } from './result.ts'
import { sections } from './sections.ts'
import { replaceSection } from './tables.ts'

/** Saves a result beside performance.md in a folder, with those of the other suites, and rewrites the page's tables. */
export function publish(folder: string, result: Result): void {
  const path = (extension: string): string => join(folder, `performance.${extension}`)
  const results: Result[] = existsSync(path('json')) ? JSON.parse(readFileSync(path('json'), 'utf8')) : []
  const place = results.findIndex(({ section }) => section === result.section)
  results[place < 0 ? results.length : place] = result

  let page = readFileSync(path('md'), 'utf8')
  for (const [name, write] of Object.entries(sections)) page = replaceSection(page, name, write(results))
  writeFileSync(path('md'), page)
  writeFileSync(path('json'), `${JSON.stringify(results, roundNumbers, 2)}\n`)
}

function roundNumbers(_key: string, value: unknown): unknown {
  return typeof value === 'number' ? Number(value.toPrecision(6)) : value
}
