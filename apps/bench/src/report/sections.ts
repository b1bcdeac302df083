import { formatFigure, tieMark } from './format.ts'
import type { Result, Row } from './result.ts'
import { type Column, table } from './tables.ts'

const rowOf = ({ rows }: Result, name: string): Row | undefined => rows.find((row) => row.name === name)

/** A server's speed as a share of another's. Both ratios are to the floor, and were taken round by round. */
function share(result: Result, name: string, of: string): string | undefined {
  const [row, other] = [rowOf(result, name), rowOf(result, of)]
  return row && other && formatFigure(other.ratio.median / row.ratio.median)
}

function servers(results: readonly Result[]): string {
  const extraBytes = (result: Result): number =>
    (rowOf(result, 'wireup')?.bytes ?? 0) - (rowOf(result, 'floor')?.bytes ?? 0)
  const isPeer = ({ name }: Row): boolean => !['floor', 'hand', 'wireup'].includes(name)
  const others = (result: Result): string[] =>
    result.rows.filter(isPeer).map(({ name, label, ratio }) => {
      const tie = tieMark(ratio.median, rowOf(result, 'wireup')?.ratio.median)
      return `${label}: ${share(result, name, 'hand')}${tie}`
    })
  return table(
    results.filter(({ unit }) => unit === 'µs'),
    [
      ['Route', ({ title, section }) => [title, ...section.split('@').slice(1)].join(', Node ')],
      ['Share of the floor', (result) => share(result, 'wireup', 'floor')],
      ['Extra bytes', (result) => formatFigure(extraBytes(result))],
      ['Share of plain wiring', (result) => share(result, 'wireup', 'hand')],
      ["Others' share of plain wiring", (result) => others(result).join('; ')],
    ],
  )
}

const WORKLOADS = ['scope', 'app', 'resources', 'transient', 'singleton', 'chain', 'lazy', 'create']

/** Each library by its name, and the contenders that stand for it. The fastest of those counts. */
const LIBRARIES = {
  'By hand': ['hand'],
  Wireup: ['wireup'],
  'Wireup, no code generation': ['wireup-closures'],
  Inversify: ['inversify', 'inversify-factories'],
  InferDI: ['inferdi', 'inferdi-factories'],
  ditox: ['ditox'],
  'typed-inject': ['typed-inject'],
  tsyringe: ['tsyringe'],
  awilix: ['awilix', 'awilix-proxy'],
}

function containers(results: readonly Result[]): string {
  const columns = WORKLOADS.map((workload): Column<[string, string[]]> => {
    const rows = results.find(({ section }) => section === workload)?.rows ?? []
    const fastest = (names: string[]): number | undefined => {
      const times = rows.filter(({ name }) => names.includes(name)).map(({ value }) => value)
      return times.length > 0 ? Math.min(...times) : undefined
    }
    const cell = (names: string[]): string | undefined => {
      const time = fastest(names)
      const rival = names === LIBRARIES.Wireup ? undefined : fastest(LIBRARIES.Wireup)
      return time === undefined ? undefined : formatFigure(time) + tieMark(time, rival)
    }
    return [workload, ([, names]) => cell(names)]
  })
  return table(Object.entries(LIBRARIES), [['Nanoseconds', ([label]) => label], ...columns])
}

function growth(results: readonly Result[]): string {
  const figures = ({ rows, unit }: Result): string => {
    const wireup = rows.find(({ label }) => label === 'Wireup')
    const figure = (row: Row): string =>
      `${row.label}: ${formatFigure(row.value)} ${unit}${row === wireup ? '' : tieMark(row.value, wireup?.value)}`
    return rows.map(figure).join('; ')
  }
  return table(
    results.filter(({ unit, section }) => unit !== 'µs' && !WORKLOADS.includes(section)),
    [
      ['Measure', ({ title }) => title],
      ['Figures', figures],
    ],
  )
}

function conditions(results: readonly Result[]): string {
  const distinct = new Set(results.flatMap((result) => result.conditions.split('; ').slice(0, 3)))
  return `Measured on: ${[...distinct].join('; ')}.`
}

/** The parts of the page that are written from the results, by the names of their markers. */
export const sections: Readonly<Record<string, (results: readonly Result[]) => string>> = {
  servers,
  containers,
  growth,
  conditions,
}
