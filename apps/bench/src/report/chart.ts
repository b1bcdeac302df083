import { formatNumber } from './format.ts'
import type { Result, Row } from './result.ts'

const PANEL = 440
const LABELS = 180
const BARS = 180
const LINE = 20
const HEADING = 46
const MARGIN = 16

// It paints its own background, as the page around it may not follow the reader's colour scheme.
const STYLE = `
  text { font: 12px system-ui, sans-serif; fill: #1f2328 }
  .title { font-size: 14px; font-weight: 600 } .ours { font-weight: 600 } .hint { fill: #59636e }
  .paper { fill: #fff } .wireup { fill: #0969da } .peer { fill: #818b98 } .context { fill: #c8d1da }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc } .hint { fill: #9198a1 }
    .paper { fill: #0d1117 } .wireup { fill: #4493f8 } .peer { fill: #9198a1 } .context { fill: #3d444d }
  }`

const escapeXml = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')

function panel({ title, unit, rows }: Result, x: number, y: number): string {
  const isServer = unit === 'req/s'
  const size = (row: Row): number => (isServer ? row.ratio.median : row.value.median)
  const sorted = rows.toSorted((a, b) => (isServer ? size(b) - size(a) : size(a) - size(b)))
  const longest = Math.max(...rows.map(size))
  const bars = sorted.map((row, index) => {
    const top = HEADING + index * LINE
    const width = Math.max(1, Math.round((size(row) / longest) * BARS))
    const weight = row.role === 'wireup' ? ' class="ours"' : ''
    return `  <text x="${LABELS - 8}" y="${top + 11}" text-anchor="end"${weight}>${escapeXml(row.label)}</text>
  <rect x="${LABELS}" y="${top}" width="${width}" height="14" rx="2" class="${row.role}"/>
  <text x="${LABELS + width + 6}" y="${top + 11}"${weight}>${formatNumber(size(row))}</text>`
  })
  const hint = isServer
    ? 'Throughput, as a share of wiring by hand. Longer is better.'
    : `Time in ${unit}. Shorter is better.`
  return `<g transform="translate(${x} ${y})">
  <text y="14" class="title">${escapeXml(title)}</text>
  <text y="32" class="hint">${hint}</text>
${bars.join('\n')}
</g>`
}

/** An SVG with a panel of bars for each result, two abreast. */
export function chart(results: readonly Result[]): string {
  const panels: string[] = []
  let height = MARGIN
  for (let index = 0; index < results.length; index += 2) {
    const pair = results.slice(index, index + 2)
    panels.push(...pair.map((result, column) => panel(result, MARGIN + column * PANEL, height)))
    height += HEADING + LINE * Math.max(...pair.map(({ rows }) => rows.length)) + MARGIN
  }
  const width = 2 * PANEL + MARGIN
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">
<title>Wireup beside wiring by hand and other containers</title>
<style>${STYLE}
</style>
<rect width="100%" height="100%" rx="8" class="paper"/>
${panels.join('\n')}
</svg>
`
}
