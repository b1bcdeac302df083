import { setImmediate } from 'node:timers/promises'
import { describeGraph, type GraphDescription, type ServiceDescription } from '@wireup/core'
import { type Finding, ProblemsFound } from '../explain.ts'
import { loadProject } from '../project/load.ts'
import { proveTypes } from '../proof/prove-types.ts'
import { count, printable } from '../wording.ts'

/** Loading a project validates it, and throws its problems. One that has none goes to the compiler. */
export async function check(file: string, options: { export?: string; strict?: boolean }): Promise<string> {
  const warnings: Finding[] = []
  process.on('warning', ({ name, message, code = name }: Error & { code?: string }) => {
    // Node has printed all of it, so its first line will do.
    if (name === 'WireupWarning') warnings.push({ code, message: message.split('\n')[0] ?? '' })
  })
  const { containers, exportsApp } = await loadProject(file, options.export)
  const reports = Array.from(containers, ([name, container]) => {
    const heading = containers.size > 1 ? [`${name}:`] : []
    return [...heading, ...report(describeGraph(container), exportsApp)]
  })
  const { mismatches, summary } = await proveTypes(file, [...containers.values()])
  // Node prints each warning on the next tick, to standard error.
  await setImmediate()
  const problems = options.strict ? [...mismatches, ...warnings] : mismatches
  if (problems.length > 0) throw new ProblemsFound(problems)
  if (summary.length > 0) reports.push(summary)
  if (warnings.length > 0)
    reports.push([
      `Read the ${count(warnings.length, 'warning')} above: the wiring may not be what you meant.`,
    ])
  return `${reports.map((lines) => lines.map(printable).join('\n')).join('\n\n')}\n`
}

function report(graph: GraphDescription, exportsApp: boolean): string[] {
  const { services, entries, workers, off } = graph
  const lines = [
    `No problems in ${count(services.length, 'provider')} and ${count(entries.length, 'entry point')}.`,
  ]
  if (!exportsApp) lines.push('The module exports no app, so routes may have gone unchecked.')
  else if (entries.length === 0)
    lines.push("No route injects from this container. Is the app's adapter installed?")

  const list = (heading: string, items: readonly { name: string; at?: string }[]): void => {
    if (items.length > 0)
      lines.push('', heading, ...items.map(({ name, at }) => `  ${name}${at ? `  ${at}` : ''}`))
  }
  const unused = unusedIn(graph)
  list(`${count(workers.length, 'worker')} would start with the app:`, workers)
  list('Switched off by `when`, and so not checked:', off)
  list(`Nothing injects ${count(unused.length, 'provider')}:`, unused)
  return lines
}

function unusedIn({ services, entries, workers }: GraphDescription): ServiceDescription[] {
  const used = new Set(
    [...services, ...entries, ...workers].flatMap(({ dependencies }, index) =>
      dependencies.map(({ service }) => service).filter((service) => service !== index),
    ),
  )
  return services.filter((_, index) => !used.has(index))
}
