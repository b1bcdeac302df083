import { Graph, layout } from '@dagrejs/dagre'
import type { Item, Link, Part } from './model.ts'

export interface Point {
  x: number
  y: number
}

/** A rectangle, by its centre. */
export interface Area extends Point {
  width: number
  height: number
}

export interface Layout {
  readonly areas: ReadonlyMap<Item, Area>
  readonly routes: ReadonlyMap<Link, Point[]>
}

const HEIGHT = 44
/** Dagre's time grows fast with the number of links that cross columns. Past this many, it gets only some. */
const MOST_ROUTED = 150

export function arrange({ items, links }: Part, widthOf: (item: Item) => number): Layout {
  const areas = new Map(items.map((item) => [item, { x: 0, y: 0, width: widthOf(item), height: HEIGHT }]))
  const crowded = links.length > MOST_ROUTED
  const routed = crowded ? backbone(items) : new Map(links.map((link) => [link, 1]))

  const graph = new Graph()
  graph.setGraph({
    rankdir: 'LR',
    nodesep: 14,
    edgesep: crowded ? 1 : 10,
    ranksep: crowded ? Math.max(120, 1.5 * items.length) : 64,
    ranker: crowded ? 'longest-path' : 'network-simplex',
  })
  // Dagre writes each position into the area that it was given.
  for (const [{ id }, area] of areas) graph.setNode(`${id}`, area)
  for (const [{ from, to }, minlen] of routed) {
    if (from !== to && areas.has(to) && areas.has(from)) graph.setEdge(`${from.id}`, `${to.id}`, { minlen })
  }
  if (items.length > 0) layout(graph)

  const columnWidths = new Map<number, number>()
  for (const { x, width } of areas.values()) columnWidths.set(x, Math.max(width, columnWidths.get(x) ?? 0))
  const route = ({ from, to }: Link): Point[] => {
    const [start, end] = [areas.get(from), areas.get(to)] as [Area, Area]
    const side = end.x < start.x ? -1 : 1
    const step = ({ x, y }: Point, width: number): Point => ({ x: x + (side * width) / 2, y })
    const enter = (point: Point): Point => step(point, -(columnWidths.get(point.x) ?? 0))
    const leave = (point: Point): Point => step(point, columnWidths.get(point.x) ?? 0)
    const [first, last] = [step(start, start.width), step(end, -end.width)]
    if (from === to) return [first, { x: start.x, y: start.y - HEIGHT * 0.7 }, last]
    // A link runs level through each column that it crosses, and bends only between them, clear of the boxes.
    const points: Point[] = crowded ? [] : graph.edge(`${from.id}`, `${to.id}`).points.slice(1, -1)
    const crossings = points.filter(({ x }) => columnWidths.has(x)).flatMap((at) => [enter(at), leave(at)])
    return [first, leave(start), ...crossings, enter(end), last]
  }
  return { areas, routes: new Map(links.map((link) => [link, route(link)])) }
}

/** The shortest link into each item and out of it, with the number of columns that it spans. */
function backbone(items: readonly Item[]): Map<Link, number> {
  const columns = new Map<Item, number>()
  const columnOf = (item: Item): number => columns.get(item) ?? 0
  // An item comes after those that it needs, so one pass is enough.
  for (const item of [...items].sort((one, other) => one.id - other.id)) {
    const below = item.needs.filter(({ to }) => columns.has(to))
    columns.set(item, Math.max(0, ...below.map(({ to }) => columnOf(to) + 1)))
  }
  const span = ({ from, to }: Link): number => columnOf(from) - columnOf(to)
  const shortest = (links: Link[]): Link[] =>
    links
      .filter((link) => span(link) > 0)
      .sort((one, other) => span(one) - span(other))
      .slice(0, 1)
  const chosen = items.flatMap(({ needs, neededBy }) => [...shortest(needs), ...shortest(neededBy)])
  return new Map(chosen.map((link) => [link, span(link)]))
}
