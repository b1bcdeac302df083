import { formatNumber, formatSpread } from './format.ts'
import type { Result, Row } from './result.ts'

export type Column<T> = readonly [heading: string, cell: (row: T) => string | undefined]

/** A Markdown table that also lines up in a terminal. A column with no cell is left out. */
export function table<T>(rows: readonly T[], columns: readonly Column<T>[]): string {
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

/** Everything about one suite, for the terminal. */
export function resultTable({ unit, rows, conditions }: Result): string {
  const figures = table<Row>(rows, [
    ['Contender', ({ label }) => label],
    [unit, ({ value }) => formatNumber(value)],
    ['Times the first', ({ ratio }) => formatSpread(ratio)],
    ['Bytes per request', ({ bytes }) => (bytes === undefined ? undefined : formatNumber(bytes))],
    ['Note', ({ note }) => note],
  ])
  return [figures, conditions].join('\n\n')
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
