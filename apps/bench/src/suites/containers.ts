import { type GraphName, graphs } from '../graphs/graphs.ts'
import * as idioms from '../graphs/idioms.ts'
import { type Idiom, writeApp } from '../graphs/source.ts'
import { writeScratch } from '../harness/scratch.ts'
import type { Contender, Entrant, Suite } from '../harness/types.ts'
import { context, hand, peer, wireup } from './entrants.ts'
import { aheadOfPeers } from './goals.ts'

/** A contender whose app is written from a graph, in its own idiom. */
export function written(graph: GraphName, entrant: Entrant, idiom: Idiom, flags: string[] = []): Contender {
  return {
    ...entrant,
    launch() {
      const file = writeScratch(`apps/${graph}/${entrant.name}.js`, writeApp(graphs[graph](), idiom))
      return { subject: 'loop', args: [graph, file], flags }
    },
  }
}

function field(graph: GraphName): Contender[] {
  const scoped = graph === 'scope' || graph === 'app'
  const noScope = scoped ? 'no scope object, no cleanup' : undefined
  const rebinds = scoped ? 'each request binds what it needs' : undefined
  const closures = context('wireup-closures', 'Wireup, no code generation')
  const unawaited = context('wireup-unawaited', 'Wireup, close not awaited')
  return [
    written(graph, wireup, idioms.wireup('awaited')),
    written(graph, hand, idioms.byHand),
    written(graph, closures, idioms.wireup('awaited'), ['--disallow-code-generation-from-strings']),
    ...(scoped ? [written(graph, unawaited, idioms.wireup('not awaited'))] : []),
    written(graph, peer('inversify', 'Inversify, classes', noScope), idioms.inversify('classes')),
    written(
      graph,
      peer('inversify-factories', 'Inversify, factories', noScope),
      idioms.inversify('factories'),
    ),
    written(graph, peer('inferdi', 'InferDI, classes'), idioms.inferdi('classes')),
    written(graph, peer('inferdi-factories', 'InferDI, factories'), idioms.inferdi('factories')),
    written(graph, peer('ditox', 'ditox', rebinds), idioms.ditox),
    written(graph, peer('typed-inject', 'typed-inject', rebinds), idioms.typedInject),
    written(graph, peer('tsyringe', 'tsyringe', noScope), idioms.tsyringe),
    written(graph, peer('awilix', 'awilix, classic'), idioms.awilix('CLASSIC')),
    written(graph, peer('awilix-proxy', 'awilix, proxy'), idioms.awilix('PROXY')),
  ]
}

function race(name: GraphName, title: string): Suite {
  return { name, title, kind: 'loop', unit: 'ns', contenders: field(name), goals: [aheadOfPeers(1)] }
}

export const containerSuites: Suite[] = [
  {
    ...race('scope', 'Open a scope, resolve C to G, close'),
    goals: [
      aheadOfPeers(5, 'wireup-unawaited', ', with no `await`, as the peers have none'),
      aheadOfPeers(5, 'wireup', ', awaiting `close()`'),
    ],
    alsoOnNode22: true,
    charted: true,
  },
  race('singleton', 'Get a cached singleton'),
  race('transient', 'Build a transient graph'),
  { ...race('app', 'One request in an app of 1,000 classes'), warmUp: 4000, charted: true },
  {
    name: 'resources',
    title: 'Open a scope, resolve C to I, close H and I',
    kind: 'loop',
    unit: 'ns',
    contenders: [
      wireup,
      { ...hand, note: 'no generators' },
      peer('inferdi', 'InferDI', 'no generators'),
      peer('awilix', 'awilix', 'no generators'),
    ].map((entrant) => ({ ...entrant, launch: () => ({ subject: 'resources', args: [entrant.name] }) })),
    goals: [],
  },
]
