import { setImmediate } from 'node:timers/promises'
import { describeGraph, type GraphDescription, type ServiceDescription } from '@wireup/core'
import { loadProject } from '../project/load.ts'
import { count, printable } from '../wording.ts'

/** Loading a project validates it, and throws its problems. This reports on one that has none. */
export async function check(file: string, options: { export?: string }): Promise<string> {
  let warnings = 0
  process.on('warning', ({ name }) => {
    if (name === 'WireupWarning') warnings++
  })
  const { containers, exportsApp } = await loadProject(file, options.export)
  const reports = Array.from(containers, ([name, container]) => {
    const heading = containers.size > 1 ? [`${name}:`] : []
    return [...heading, ...report(describeGraph(container), exportsApp)].map(printable).join('\n')
  })
  // Node prints each warning on the next tick, to standard error.
  await setImmediate()
  if (warnings > 0)
    reports.push(`Read the ${count(warnings, 'warning')} above: the wiring may not be what you meant.`)
  return `${reports.join('\n\n')}\n`
}

function report(graph: GraphDescription, exportsApp: boolean): string[] {
  const { services, entries } = graph
  const lines = [
    `No problems in ${count(services.length, 'provider')} and ${count(entries.length, 'entry point')}.`,
  ]
  if (!exportsApp) lines.push('The module exports no app, so routes may have gone unchecked.')
  else if (entries.length === 0)
    lines.push("No route injects from this container. Is the app's adapter installed?")

  const unused = unusedIn(graph).map(({ name, at }) => `  ${name}${at ? `  ${at}` : ''}`)
  if (unused.length > 0) lines.push('', `Nothing injects ${count(unused.length, 'provider')}:`, ...unused)
  return lines
}

function unusedIn({ services, entries }: GraphDescription): ServiceDescription[] {
  const used = new Set(
    [...services, ...entries].flatMap(({ dependencies }, index) =>
      dependencies.map(({ service }) => service).filter((service) => service !== index),
    ),
  )
  return services.filter((_, index) => !used.has(index))
}
