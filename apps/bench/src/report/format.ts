import type { Spread } from '../harness/statistics.ts'

/** Three significant digits: more would only show noise. */
export function formatNumber(value: number): string {
  return value.toLocaleString('en-US', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 })
}

export function formatSpread({ median, low, high }: Spread, suffix = ''): string {
  const range = low === high ? '' : ` (${formatNumber(low)}–${formatNumber(high)})`
  return `${formatNumber(median)}${suffix}${range}`
}
