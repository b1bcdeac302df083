import { html } from './dom.ts'
import { type Direction, farEnd, type Item, reach } from './model.ts'

/** A line of a list, which selects the item. */
export function row(item: Item, note: string = item.marks.join(', ')): HTMLElement {
  const link = html('a', { href: `#${item.id}`, 'data-group': item.group, title: item.name })
  link.append(html('span', {}, item.name), html('small', {}, note))
  return html('li', {}, link)
}

export function details(item: Item): HTMLElement[] {
  const badges = item.group === 'entry' ? ['entry point'] : [item.group, ...item.marks]
  return [
    html('a', { href: '#', class: 'close', 'aria-label': 'Close' }, '×'),
    html('h2', {}, item.name),
    html(
      'p',
      { class: 'badges', 'data-group': item.group },
      ...badges.map((badge) => html('span', {}, badge)),
    ),
    ...facts('Source', item.at ? [item.at] : []),
    ...facts('Also answers to', item.keys),
    ...facts('Config', item.config),
    relatives('Needs', item, 'needs'),
    relatives('Needed by', item, 'neededBy'),
  ]
}

function facts(heading: string, values: readonly string[]): HTMLElement[] {
  if (values.length === 0) return []
  return [html('h3', {}, heading), ...values.map((value) => html('code', {}, value))]
}

function relatives(heading: string, item: Item, direction: Direction): HTMLElement {
  const rows = item[direction].map((link) => {
    const note = [...link.parameters, ...(link.kind === 'plain' ? [] : [link.kind])]
    return row(farEnd(link, direction), note.join(', '))
  })
  const indirect = [...reach(item, direction).values()].filter((steps) => steps > 1).length
  const total = `${rows.length}${indirect > 0 ? `, and ${indirect} indirectly` : ''}`
  return html(
    'section',
    { class: direction, 'aria-label': heading },
    html('h3', {}, heading, html('small', {}, total)),
    html('ul', {}, ...rows),
  )
}
