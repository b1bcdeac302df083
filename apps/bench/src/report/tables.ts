import { formatNumber, formatSpread } from './format.ts'
import type { Result, Row } from './result.ts'

const MET = { yes: 'met', no: '**not met**', unsure: 'not judged: the server was not kept busy' }

type Column<T> = readonly [heading: string, cell: (row: T) => string | undefined]

/** A Markdown table that also lines up in a terminal. A column with no cell is left out. */
function table<T>(rows: readonly T[], columns: readonly Column<T>[]): string {
  const filled = columns
    .map(([heading, cell]) => [heading, ...rows.map((row) => cell(row) ?? '')])
    .filter(([, ...cells]) => cells.some(Boolean))
    .map(([heading = '', ...cells]) => {
      const width = Math.max(heading.length, ...cells.map((cell) => cell.length))
      return [heading, '-'.repeat(width), ...cells].map((cell) => cell.padEnd(width))
    })
  const line = (_: unknown, index: number): string =>
    `| ${filled.map((column) => column[index]).join(' | ')} |`
  return Array.from({ length: rows.length + 2 }, line).join('\n')
}

export function resultTable({ unit, rows, conditions }: Result): string {
  const figures = table<Row>(rows, [
    ['Contender', ({ label }) => label],
    [unit, ({ value }) => formatNumber(value.median)],
    [unit === 'req/s' ? 'Share of the first' : 'Times the first', ({ ratio }) => formatSpread(ratio)],
    ['CPU per request', ({ cpu }) => (cpu === undefined ? undefined : `${formatNumber(cpu)} µs`)],
    ['Server busy', ({ busy }) => (busy === undefined ? undefined : `${Math.round(busy * 100)}%`)],
    ['Note', ({ note }) => note],
  ])
  return [figures, conditions].join('\n\n')
}

export function goalTable(results: readonly Result[]): string {
  const rows = results.flatMap(({ title, verdicts }) => verdicts.map((verdict) => ({ title, ...verdict })))
  if (rows.length === 0) return ''
  return table(rows, [
    ['Measure', ({ title }) => title],
    ['Goal', ({ goal }) => goal],
    ['Wireup', ({ figure }) => figure],
    ['Result', ({ met }) => MET[met]],
  ])
}

/** Replaces what lies between `<!-- bench:section -->` and `<!-- /bench -->`. */
export function replaceSection(page: string, section: string, content: string): string {
  const opening = `<!-- bench:${section} -->`
  const start = page.indexOf(opening)
  const next = page.indexOf('<!-- ', start + opening.length)
  if (start < 0 || !page.startsWith('<!-- /bench -->', next)) {
    throw new Error(
      `The page has no section "${section}". Add ${opening} and <!-- /bench --> where it belongs.`,
    )
  }
  return `${page.slice(0, start)}${opening}\n\n${content}\n\n${page.slice(next)}`
}
