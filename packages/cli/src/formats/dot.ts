import type { GraphDescription } from '@wireup/core'
import { type Box, COLOURS, caption, INK, toDiagram } from './diagram.ts'

export function toDot(graph: GraphDescription): string {
  const { boxes, arrows } = toDiagram(graph)
  const lines = [
    'rankdir=LR',
    `node [shape=box, style=filled, fontname=Helvetica, fontsize=11, fontcolor="${INK}"]`,
    `edge [color="${COLOURS.entry.stroke}", fontname=Helvetica, fontsize=9]`,
    ...boxes.map((box, index) => `n${index} [${attributes(box).join(', ')}]`),
    ...arrows.map(
      ({ from, to, kind }) => `n${from} -> n${to}${kind === 'plain' ? '' : ` [style=dashed, label=${kind}]`}`,
    ),
  ]
  return `digraph wireup {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`
}

function attributes(box: Box): string[] {
  const { fill, stroke } = COLOURS[box.group]
  const label = [asText(box.name), caption(box)].filter(Boolean).join('\\n')
  return [
    `label="${label}"`,
    `fillcolor="${fill}"`,
    `color="${stroke}"`,
    ...(box.group === 'entry' ? ['style="filled,rounded"'] : []),
    ...(box.marks.includes('resource') ? ['peripheries=2'] : []),
  ]
}

/** Graphviz reads backslash escapes and HTML entities, even in a quoted label. */
function asText(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')
}
