import { type GraphName, graphs } from '../graphs/graphs.ts'
import * as idioms from '../graphs/idioms.ts'
import { className, list, writeClasses } from '../graphs/source.ts'
import { writeScratch } from '../harness/scratch.ts'
import type { Contender, Entrant, Launch, Suite } from '../harness/types.ts'
import { written } from './containers.ts'
import { context, peer, wireup } from './entrants.ts'
import { growsAtMost, under } from './goals.ts'

const small = (label: string): Entrant => ({ ...wireup, name: 'small', label })
const large = (label: string): Entrant => ({ ...wireup, name: 'large', label })

const running = (entrant: Entrant, launch: Launch): Contender => ({ ...entrant, launch: () => launch })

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
    goals: [growsAtMost(12)],
  }
}

export const growthSuites: Suite[] = [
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
    goals: [growsAtMost(3)],
  },
  {
    name: 'scope-memory',
    title: 'Memory of an open, unused scope',
    kind: 'cold',
    unit: 'bytes',
    maxRounds: 3,
    contenders: [wireup, peer('inferdi', 'InferDI'), peer('awilix', 'awilix')].map((entrant) =>
      running(entrant, { subject: 'open-scopes', args: [entrant.name], flags: ['--expose-gc'] }),
    ),
    goals: [under(400, 'bytes')],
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
    goals: [under(1, 'ms', 'small'), growsAtMost(12)],
  },
  {
    name: 'size',
    title: "Core for the README's example, minified and gzipped",
    kind: 'cold',
    unit: 'kB',
    maxRounds: 1,
    contenders: [
      running({ ...wireup, label: 'Core' }, { subject: 'bundle', args: ['core'] }),
      running(context('all', 'Core, the adapter and the example'), { subject: 'bundle', args: ['all'] }),
    ],
    goals: [under(12, 'kB')],
  },
]
