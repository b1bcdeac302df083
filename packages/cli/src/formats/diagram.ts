import type {
  EntryDescription,
  GraphDescription,
  Lifetime,
  OffDescription,
  ServiceDescription,
} from '@wireup/core'
import { printable } from '../wording.ts'

/** What decides the colour of a box. */
export type Group = Lifetime | 'entry' | 'worker' | 'off'

export interface Box {
  readonly name: string
  readonly group: Group
  /** Such as `async` and `resource`. */
  readonly marks: readonly string[]
  /** The keys that it answers to, other than its name. */
  readonly keys: readonly string[]
  readonly config: readonly string[]
  readonly at?: string | undefined
}

/** From a box to one that it needs, by their indexes. */
export interface Arrow {
  readonly from: number
  readonly to: number
  readonly parameters: readonly string[]
  readonly kind: 'plain' | 'lazy' | 'optional'
}

/** What the formats that draw have in common. */
export interface Diagram {
  readonly boxes: readonly Box[]
  readonly arrows: readonly Arrow[]
}

/** Light fills under dark text, which read well on a light page and on a dark one. */
export const COLOURS: Record<Group, { fill: string; stroke: string }> = {
  singleton: { fill: '#dbeafe', stroke: '#2563eb' },
  scoped: { fill: '#fef3c7', stroke: '#d97706' },
  transient: { fill: '#d1fae5', stroke: '#059669' },
  entry: { fill: '#f1f5f9', stroke: '#64748b' },
  worker: { fill: '#ede9fe', stroke: '#7c3aed' },
  off: { fill: '#ffffff', stroke: '#cbd5e1' },
}
export const INK = '#0f172a'

export function toDiagram({ services, entries, workers, off }: GraphDescription): Diagram {
  return {
    boxes: [
      ...services.map(serviceBox),
      ...entries.map(entryBox),
      ...workers.map((worker): Box => ({ ...entryBox(worker), group: 'worker' })),
      ...off.map(offBox),
    ],
    arrows: [...services, ...entries, ...workers].flatMap(arrowsFrom),
  }
}

/** The line under a name. It repeats the lifetime for those who can't tell the colours apart. */
export function caption({ group, marks }: Box): string {
  return group === 'entry' ? '' : [group, ...marks].join(', ')
}

function entryBox({ name, config, at }: EntryDescription): Box {
  return { name: printable(name), group: 'entry', marks: [], keys: [], config, at }
}

function offBox({ kind, name, at }: OffDescription): Box {
  return {
    name: printable(name),
    group: 'off',
    marks: kind === 'provider' ? [] : [kind],
    keys: [],
    config: [],
    at,
  }
}

function serviceBox(service: ServiceDescription): Box {
  const { name, kind, keys, lifetime, async, resource, closesBeforeResponse } = service
  const marks = {
    async,
    resource,
    'before-response': resource && closesBeforeResponse,
    supplied: kind === 'supplied',
  }
  return {
    ...entryBox(service),
    group: lifetime,
    marks: Object.entries(marks).flatMap(([mark, applies]) => (applies ? [mark] : [])),
    keys: keys
      .map((key) => key.name + (key.qualifier ? `('${key.qualifier}')` : ''))
      .filter((key) => key !== name),
  }
}

/** One arrow for each service, however many parameters ask for it. */
function arrowsFrom({ dependencies }: EntryDescription, from: number): Arrow[] {
  return [...new Set(dependencies.map(({ service }) => service))].map((to) => {
    const uses = dependencies.filter(({ service }) => service === to)
    const kind = (['lazy', 'optional'] as const).find((flag) => uses.every((use) => use[flag])) ?? 'plain'
    return { from, to, kind, parameters: uses.flatMap(({ parameter }) => parameter ?? []) }
  })
}
