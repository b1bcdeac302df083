import type { GraphDescription } from '@wireup/core'
import { type Box, COLOURS, caption, INK, toDiagram } from './diagram.ts'

export function toMermaid(graph: GraphDescription): string {
  const { boxes, arrows } = toDiagram(graph)
  const lines = [
    ...boxes.map((box, index) => `n${index}${shape(box)}:::${box.group}`),
    ...arrows.map(({ from, to, kind }) => `n${from} ${kind === 'plain' ? '-->' : `-. ${kind} .->`} n${to}`),
    ...Object.entries(COLOURS)
      .filter(([group]) => boxes.some((box) => box.group === group))
      .map(([group, { fill, stroke }]) => `classDef ${group} fill:${fill},stroke:${stroke},color:${INK}`),
  ]
  return `flowchart LR\n${lines.map((line) => `  ${line}\n`).join('')}`
}

function shape(box: Box): string {
  const name = asText(box.name) || ' '
  if (box.group === 'entry') return `(["${name}"])`
  const label = `"${name}<br>${caption(box)}"`
  return box.marks.includes('resource') ? `[[${label}]]` : `[${label}]`
}

/** Mermaid reads HTML, Markdown, icons, maths and directives in a label, so only what is surely inert is kept. */
function asText(text: string): string {
  const coded = text.replace(/[^\p{L}\p{N} /,']/gu, (character) => `#${character.codePointAt(0)};`)
  // It looks for $$formulas$$ and fa:fa-icons after it has decoded the label, so those are split.
  return coded.replace(/#36;(?=#36;)|#58;(?=fa)/g, '$&<wbr>')
}
