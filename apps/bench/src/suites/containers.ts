import { type GraphName, graphs } from '../graphs/graphs.ts'
import * as idioms from '../graphs/idioms.ts'
import { type Idiom, writeApp } from '../graphs/source.ts'
import { writeScratch } from '../harness/scratch.ts'
import type { Contender, Entrant, Suite } from '../harness/types.ts'
import { entrant, hand, wireup } from './entrants.ts'

/** A contender whose app is written from a graph, in its own idiom. */
export function written(graph: GraphName, who: Entrant, idiom: Idiom, flags: string[] = []): Contender {
  return {
    ...who,
    launch() {
      const file = writeScratch(`apps/${graph}/${who.name}.js`, writeApp(graphs[graph](), idiom))
      return { subject: 'loop', args: [graph, file], flags }
    },
  }
}

function field(graph: GraphName): Contender[] {
  const scoped = graph === 'scope' || graph === 'app'
  const noScope = scoped ? 'no scope object, no cleanup' : undefined
  const rebinds = scoped ? 'each request binds what it needs' : undefined
  const closures = entrant('wireup-closures', 'Wireup, no code generation')
  const unawaited = entrant('wireup-unawaited', 'Wireup, close not awaited')
  return [
    written(graph, wireup, idioms.wireup('awaited')),
    written(graph, hand, idioms.byHand),
    written(graph, closures, idioms.wireup('awaited'), ['--disallow-code-generation-from-strings']),
    ...(scoped ? [written(graph, unawaited, idioms.wireup('not awaited'))] : []),
    written(graph, entrant('inversify', 'Inversify, classes', noScope), idioms.inversify('classes')),
    written(
      graph,
      entrant('inversify-factories', 'Inversify, factories', noScope),
      idioms.inversify('factories'),
    ),
    written(graph, entrant('inferdi', 'InferDI, classes'), idioms.inferdi('classes')),
    written(graph, entrant('inferdi-factories', 'InferDI, factories'), idioms.inferdi('factories')),
    written(graph, entrant('ditox', 'ditox', rebinds), idioms.ditox),
    written(graph, entrant('typed-inject', 'typed-inject', rebinds), idioms.typedInject),
    written(graph, entrant('tsyringe', 'tsyringe', noScope), idioms.tsyringe),
    written(graph, entrant('awilix', 'awilix, classic'), idioms.awilix('CLASSIC')),
    written(graph, entrant('awilix-proxy', 'awilix, proxy'), idioms.awilix('PROXY')),
  ]
}

function race(name: GraphName, title: string, contenders: Contender[] = field(name)): Suite {
  return { name, title, kind: 'loop', unit: 'ns', contenders }
}

export const containerSuites: Suite[] = [
  race('scope', 'Open a scope, build five services, close'),
  race('singleton', 'Get a cached singleton'),
  race('transient', 'Build 16 transients'),
  { ...race('app', 'One request in an app of 1,000 classes'), warmUp: 4000 },
  race('chain', 'A chain of 32 plain function factories', [
    written('chain', wireup, idioms.wireupFactories),
    written('chain', hand, idioms.byHand),
    written('chain', entrant('inversify-factories', 'Inversify, factories'), idioms.inversify('factories')),
    written('chain', entrant('inferdi-factories', 'InferDI, factories'), idioms.inferdi('factories')),
  ]),
  race('lazy', 'Call a Lazy of a singleton', [
    written('lazy', wireup, idioms.lazily.wireup),
    written('lazy', hand, idioms.byHand),
    written('lazy', entrant('inferdi', 'InferDI'), idioms.lazily.inferdi),
  ]),
  race('create', 'Create a container of five singletons, and get them', [
    written('create', wireup, idioms.anew(idioms.wireup('awaited'), graphs.create())),
    written('create', hand, idioms.anew(idioms.byHand, graphs.create())),
    written(
      'create',
      entrant('inferdi', 'InferDI', 'validates nothing'),
      idioms.anew(idioms.inferdi('classes'), graphs.create()),
    ),
  ]),
  {
    name: 'resources',
    title: 'A scope of seven services, two of them resources',
    kind: 'loop',
    unit: 'ns',
    contenders: [
      wireup,
      { ...hand, note: 'no generators' },
      entrant('inferdi', 'InferDI', 'no generators'),
      entrant('awilix', 'awilix', 'no generators'),
    ].map((each) => ({ ...each, launch: () => ({ subject: 'resources', args: [each.name] }) })),
  },
]
