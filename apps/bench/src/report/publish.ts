import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { chart } from './chart.ts'
import type { Result } from './result.ts'
import { goalTable, replaceSection, resultTable } from './tables.ts'

/**
 * Rewrites one section of performance.md in a folder. The goals and the chart cover the other sections too, so all
 * results are saved beside the page.
 */
export function publish(folder: string, result: Result): void {
  const path = (extension: string): string => join(folder, `performance.${extension}`)
  let page = replaceSection(readFileSync(path('md'), 'utf8'), result.section, resultTable(result))

  const saved: Result[] = existsSync(path('json')) ? JSON.parse(readFileSync(path('json'), 'utf8')) : []
  const position = ({ section }: Result): number => page.indexOf(`<!-- bench:${section} -->`)
  const results = [...saved.filter(({ section }) => section !== result.section), result]
    .filter((each) => position(each) >= 0)
    .sort((a, b) => position(a) - position(b))

  const charted = results.filter((each) => each.charted)
  const image = charted.length > 0 ? '\n\n![The tables below, as bars](performance.svg)' : ''
  page = replaceSection(page, 'goals', goalTable(results) + image)

  writeFileSync(path('md'), page)
  writeFileSync(path('json'), `${JSON.stringify(results, roundNumbers, 2)}\n`)
  if (image) writeFileSync(path('svg'), chart(charted))
}

function roundNumbers(_key: string, value: unknown): unknown {
  return typeof value === 'number' ? Number(value.toPrecision(6)) : value
}
