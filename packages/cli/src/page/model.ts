import type { Arrow, Box, Diagram } from '../formats/diagram.ts'

/** A box, joined to its neighbours. */
export interface Item extends Box {
  readonly id: number
  readonly needs: Link[]
  readonly neededBy: Link[]
}

export interface Link extends Omit<Arrow, 'from' | 'to'> {
  readonly from: Item
  readonly to: Item
}

export type Direction = 'needs' | 'neededBy'

export function toItems({ boxes, arrows }: Diagram): Item[] {
  const items = boxes.map((box, id): Item => ({ ...box, id, needs: [], neededBy: [] }))
  for (const arrow of arrows) {
    const link = { ...arrow, from: items[arrow.from] as Item, to: items[arrow.to] as Item }
    link.from.needs.push(link)
    link.to.neededBy.push(link)
  }
  return items
}

export function farEnd(link: Link, direction: Direction): Item {
  return direction === 'needs' ? link.to : link.from
}

/** All that an item reaches in one direction, itself included, with the number of steps to each. */
export function reach(start: Item, direction: Direction): Map<Item, number> {
  const steps = new Map([[start, 0]])
  for (const [item, distance] of steps) {
    for (const link of item[direction]) {
      const next = farEnd(link, direction)
      if (!steps.has(next)) steps.set(next, distance + 1)
    }
  }
  return steps
}

/** What is drawn: some items, and links between them. */
export interface Part {
  readonly items: readonly Item[]
  readonly links: readonly Link[]
}

export function among(items: readonly Item[]): Part {
  const present = new Set(items)
  return { items, links: items.flatMap(({ needs }) => needs.filter(({ to }) => present.has(to))) }
}

/** An item and its direct neighbours, up to `limit` on each side. */
export function around(item: Item, limit: number): Part {
  const links = [...item.needs.slice(0, limit), ...item.neededBy.slice(0, limit)]
  return { items: [...new Set([item, ...links.flatMap(({ from, to }) => [from, to])])], links }
}

/** Whether each word of the query is somewhere in what is known of the item. */
export function matches({ name, group, marks, keys, config, at }: Item, query: string): boolean {
  const text = [name, group, ...marks, ...keys, ...config, at].join(' ').toLowerCase()
  return query
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word))
}
