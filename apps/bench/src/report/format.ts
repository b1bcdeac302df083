import type { Spread } from '../harness/statistics.ts'

/** For the terminal, three significant digits. */
export function formatNumber(value: number): string {
  return value.toLocaleString('en-US', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 })
}

/** For the page, two: a third would differ in the next run. */
export function formatFigure(value: number): string {
  return value.toLocaleString('en-US', { minimumSignificantDigits: 2, maximumSignificantDigits: 2 })
}

/** The mark for a figure that is within a tenth of Wireup's, and so no better or worse. */
export function tieMark(value: number, wireup: number | undefined): string {
  return wireup !== undefined && Math.max(value, wireup) <= 1.1 * Math.min(value, wireup) ? ' (tie)' : ''
}

export function formatSpread({ median, low, high }: Spread, suffix = ''): string {
  const range = low === high ? '' : ` (${formatNumber(low)}–${formatNumber(high)})`
  return `${formatNumber(median)}${suffix}${range}`
}
