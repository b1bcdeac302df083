import { field, type Graph, type GraphName, graphs } from '../graphs/graphs.ts'
import * as idioms from '../graphs/idioms.ts'
import { className, list, writeClasses } from '../graphs/source.ts'
import { writeScratch } from '../harness/scratch.ts'
import type { Contender, Entrant, Launch, Suite } from '../harness/types.ts'
import { written } from './containers.ts'
import { entrant, wireup } from './entrants.ts'

const small = (label: string): Entrant => ({ ...wireup, name: 'small', label })
const large = (label: string): Entrant => ({ ...wireup, name: 'large', label })

const running = (who: Entrant, launch: Launch): Contender => ({ ...who, launch: () => launch })

function launchStartup(unit: 'ms' | 'kB', name: GraphName): Launch {
  const graph = graphs[name]()
  const source = [
    "import { factory } from '@wireup/core'",
    ...writeClasses(graph),
    `export const classes = [${list(graph.services, className)}]`,
    // As data, so that compiling one huge function is not counted as Wireup's time.
    `const deps = [${list(graph.services, ({ deps }) => `[${list(deps, className)}]`)}]`,
    'export const providers = () => classes.map((each, index) => factory(each, { deps: deps[index] }))',
  ]
  const file = writeScratch(`apps/${name}.js`, source.join('\n'))
  return { subject: 'startup', args: [unit, name, file], flags: ['--expose-gc'] }
}

function startup(figure: string, unit: 'ms' | 'kB', maxRounds: number): Suite {
  return {
    name: `startup-${figure}`,
    title: `Create and start 10,000 providers, against 1,000: ${figure}`,
    kind: 'cold',
    unit,
    maxRounds,
    contenders: [
      { ...small('1,000 providers'), launch: () => launchStartup(unit, 'singletons-1000') },
      { ...large('10,000 providers'), launch: () => launchStartup(unit, 'singletons-10000') },
    ],
  }
}

/** Imports a library and starts 1,000 singletons with it, with no compile cache, as a serverless function does. */
function coldStart(who: Entrant, start: (graph: Graph) => string[]): Contender {
  return {
    ...who,
    launch() {
      const graph = graphs['singletons-1000']()
      const source = [...writeClasses(graph), ...start(graph)].join('\n')
      const file = writeScratch(`apps/cold-start/${who.name}.js`, source)
      return { subject: 'cold-start', args: [file], env: { NODE_DISABLE_COMPILE_CACHE: '1' } }
    },
  }
}

export const growthSuites: Suite[] = [
  {
    name: 'cold-start',
    title: 'Import the library, then create and start 1,000 singletons',
    kind: 'cold',
    unit: 'ms',
    maxRounds: 15,
    contenders: [
      coldStart(wireup, ({ services }) => [
        `const services = [${list(services, ({ name, deps }) => `[${name}, [${list(deps, className)}]]`)}]`,
        `export async function start() {
          const { createContainer, factory } = await import('@wireup/core')
          const container = createContainer({ injectables: services.map(([each, deps]) => factory(each, { deps })) })
          await container.start()
          return (index) => container.get(services[index][0])
        }`,
      ]),
      coldStart(entrant('awilix', 'awilix', 'no validation'), ({ services }) => [
        `const services = [${list(services, (each) => `['${field(each)}', ${each.name}]`)}]`,
        `export async function start() {
          const { asClass, createContainer } = await import('awilix')
          const container = createContainer({ injectionMode: 'CLASSIC' })
          for (const [name, each] of services) container.register(name, asClass(each).singleton())
          for (const [name] of services) container.resolve(name)
          return (index) => container.resolve(services[index][0])
        }`,
      ]),
    ],
  },
  startup('time', 'ms', 11),
  startup('memory', 'kB', 3),
  {
    name: 'scope-growth',
    title: 'One scope among 10,000 providers, against 10',
    kind: 'loop',
    unit: 'ns',
    contenders: [
      written('scoped-10', small('10 providers'), idioms.wireup('awaited')),
      written('scoped-10000', large('10,000 providers'), idioms.wireup('awaited')),
    ],
  },
  {
    name: 'scope-memory',
    title: 'Memory of an open, unused scope',
    kind: 'cold',
    unit: 'bytes',
    maxRounds: 3,
    contenders: [wireup, entrant('inferdi', 'InferDI'), entrant('awilix', 'awilix')].map((each) =>
      running(each, { subject: 'open-scopes', args: [each.name], flags: ['--expose-gc'] }),
    ),
  },
  {
    name: 'transform',
    title: 'Transform 200 lines, and ten times as many',
    warmUp: 6000,
    kind: 'loop',
    unit: 'ms',
    contenders: [
      running(small('200 lines'), { subject: 'transform', args: ['200'] }),
      running(large('2,000 lines'), { subject: 'transform', args: ['2000'] }),
    ],
  },
  {
    name: 'transform-app',
    title: 'CPU time to transform an app that uses types of pino, Drizzle and Kysely',
    kind: 'cold',
    unit: 'ms',
    maxRounds: 7,
    contenders: [
      running(small('100 files'), { subject: 'transform', args: ['100', 'files'] }),
      running(large('1,000 files'), { subject: 'transform', args: ['1000', 'files'] }),
    ],
  },
  {
    name: 'size',
    title: "Core for the README's example, minified and gzipped",
    kind: 'cold',
    unit: 'kB',
    maxRounds: 1,
    contenders: [
      running({ ...wireup, label: 'Core' }, { subject: 'bundle', args: ['core'] }),
      running(entrant('all', 'Core, the adapter and the example'), { subject: 'bundle', args: ['all'] }),
    ],
  },
]
