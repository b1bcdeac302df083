import { availableParallelism, cpus } from 'node:os'
import { isPinned } from './harness/cores.ts'
import { loadGenerator } from './harness/load.ts'
import { measure } from './harness/measure.ts'
import { findNode } from './harness/nodes.ts'
import type { Suite } from './harness/types.ts'
import { MAIN_NODE, type Options, readOptions } from './options.ts'
import { publish } from './report/publish.ts'
import { type Result, summarize } from './report/result.ts'
import { resultTable } from './report/tables.ts'
import { containerSuites } from './suites/containers.ts'
import { growthSuites } from './suites/growth.ts'
import { serverSuites } from './suites/servers.ts'

async function runSuite(suite: Suite, major: string, options: Options): Promise<Result> {
  const node = findNode(major)
  const isMain = major === MAIN_NODE
  const section = isMain ? suite.name : `${suite.name}@${major}`
  console.log(`\n## ${suite.title} [${section}]\n`)
  const samples = await measure(suite, { ...options, node: node.path })
  const [{ length: rounds } = []] = samples.values()
  const conditions = [
    new Date().toISOString().slice(0, 10),
    `Node ${node.version}`,
    `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${isPinned ? 'pinned' : 'not pinned'}`,
    rounds === 1 ? '1 round' : `${rounds} rounds`,
    ...(suite.kind === 'server' ? [loadGenerator] : []),
  ]
  return {
    section,
    title: suite.title,
    unit: suite.unit,
    conditions: conditions.join('; '),
    rows: summarize(samples),
  }
}

/** Only a failed proof or a failed request fails the run. */
async function run(options: Options): Promise<void> {
  const failed: string[] = []
  for (const [major, suites] of options.runs) {
    for (const suite of suites) {
      try {
        const result = await runSuite(suite, major, options)
        console.log(resultTable(result))
        if (options.docs) publish(options.docs, result)
      } catch (error) {
        failed.push(`${suite.name} on Node ${major}: ${messageOf(error)}`)
        console.error(failed.at(-1))
      }
    }
  }
  if (failed.length > 0) throw new Error(`\nFailed:\n${failed.join('\n')}`)
}

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error))

try {
  const options = readOptions(process.argv.slice(2), [...containerSuites, ...serverSuites, ...growthSuites])
  if (typeof options === 'string') console.log(options)
  else await run(options)
} catch (error) {
  console.error(messageOf(error))
  process.exitCode = 1
}
