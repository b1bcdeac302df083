import { caption } from '../formats/diagram.ts'
import { svg } from './dom.ts'
import { type Area, arrange, type Point } from './layout.ts'
import { type Item, type Link, type Part, reach } from './model.ts'

const LONGEST_NAME = 44
const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D

/** Some items and the links between them, laid out and drawn. */
export class Scene {
  readonly element: SVGElement
  readonly areas: ReadonlyMap<Item, Area>
  readonly #boxes: Map<Item, SVGElement>
  readonly #arrows: Map<Link, SVGElement>

  constructor(part: Part) {
    const { areas, routes } = arrange(part, widthOf)
    this.areas = areas
    this.#boxes = new Map(Array.from(areas, ([item, area]) => [item, drawBox(item, area)]))
    this.#arrows = new Map(
      Array.from(routes, ([link, points]) => [
        link,
        svg('path', { class: `arrow ${link.kind}`, d: curve(points) }),
      ]),
    )
    const attributes = { class: routes.size > 300 ? 'dense' : '' }
    this.element = svg('g', attributes, ...this.#arrows.values(), ...this.#boxes.values())
  }

  /** Brings out a selected item with all that it needs and all that needs it, or else the items that were found. */
  highlight(selected: Item | undefined, found: ReadonlySet<Item>): void {
    const below = selected && reach(selected, 'needs')
    const above = selected && reach(selected, 'neededBy')
    for (const [item, box] of this.#boxes) {
      box.classList.toggle('selected', item === selected)
      box.classList.toggle('faded', !(selected ? below?.has(item) || above?.has(item) : found.has(item)))
    }
    for (const [{ from, to }, arrow] of this.#arrows) {
      const lit = selected ? below?.has(from) || above?.has(to) : found.has(from) && found.has(to)
      arrow.classList.toggle('faded', !lit)
      arrow.classList.toggle('needs', from === selected)
      arrow.classList.toggle('neededBy', to === selected)
    }
  }
}

function shortName({ name }: Item): string {
  const characters = [...name]
  return characters.length > LONGEST_NAME ? `${characters.slice(0, LONGEST_NAME - 1).join('')}…` : name
}

function widthOf(item: Item): number {
  const measure = (text: string, font: string): number => {
    ruler.font = `${font} system-ui, sans-serif`
    return ruler.measureText(text).width
  }
  return 32 + Math.max(measure(shortName(item), '600 13px'), measure(caption(item), '11px'))
}

function drawBox(item: Item, { x, y, width, height }: Area): SVGElement {
  const isEntry = item.group === 'entry'
  const outline = (inset: number): SVGElement =>
    svg('rect', {
      x: inset - width / 2,
      y: inset - height / 2,
      width: width - 2 * inset,
      height: height - 2 * inset,
      rx: isEntry ? height / 2 : 7 - inset,
    })
  return svg(
    'a',
    {
      class: 'box',
      href: `#${item.id}`,
      tabindex: -1,
      'data-group': item.group,
      transform: `translate(${x} ${y})`,
    },
    svg('title', {}, item.name),
    outline(0),
    ...(item.marks.includes('resource') ? [outline(3)] : []),
    ...(item.marks.includes('async') ? [svg('circle', { cx: width / 2 - 3, cy: 3 - height / 2, r: 6 })] : []),
    svg('text', { class: 'name', y: isEntry ? 4.5 : -2 }, shortName(item)),
    svg('text', { class: 'caption', y: 13 }, caption(item)),
  )
}

/** Passes level through each point, so that an arrow leaves and meets a box square on. */
function curve(points: readonly Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const previous = points[index - 1]
      if (!previous) return `M${x} ${y}`
      const middle = (previous.x + x) / 2
      return `C${middle} ${previous.y} ${middle} ${y} ${x} ${y}`
    })
    .join('')
}
