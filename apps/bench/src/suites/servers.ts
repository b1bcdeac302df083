import type { Contender, Entrant, Suite } from '../harness/types.ts'
import { context, hand, peer, wireup } from './entrants.ts'
import { shareOfHand } from './goals.ts'

const floor = context('als', 'By hand, ambient scope')

// Every server runs under the loader, so that Wireup's is not the only one to pay for it.
const flags = ['--import', '@wireup/transform/register']

function server(entrant: Entrant, module: string, path: string, ...rest: string[]): Contender {
  return { ...entrant, launch: () => ({ subject: 'server', args: [module, path, ...rest], flags }) }
}

function framework(name: string, title: string, peers: Entrant[] = []): Suite[] {
  const field = (entrants: Entrant[], path: string): Contender[] =>
    entrants.map((entrant) => server(entrant, `${name}/${entrant.name}`, path))
  const classHandler: Entrant = { ...wireup, name: 'wireup-class', label: 'Wireup, class handler' }
  return [
    {
      name: `${name}-scoped`,
      title: `${title}, scoped`,
      kind: 'server',
      unit: 'req/s',
      contenders: field([hand, floor, wireup, ...peers], '/scoped'),
      goals: [shareOfHand(0.95)],
      alsoOnNode22: true,
      charted: true,
    },
    {
      name: `${name}-singletons`,
      title: `${title}, singletons`,
      kind: 'server',
      unit: 'req/s',
      contenders: [
        ...field([hand, floor, wireup], '/singletons'),
        server(classHandler, `${name}/wireup`, '/class'),
        ...field(peers, '/singletons'),
      ],
      goals: [shareOfHand(0.98), shareOfHand(0.98, classHandler.name, ', for a class handler')],
    },
  ]
}

function nest(platform: string, title: string): Suite {
  const entrants = [
    hand,
    floor,
    wireup,
    peer('request-scope', "Nest's request scope", 'no cleanup: the handler closes'),
    peer('nestjs-cls', 'nestjs-cls', 'only a store: wired and closed by hand'),
  ]
  return {
    name: `nest-${platform}`,
    title: `Nest on ${title}, scoped`,
    kind: 'server',
    unit: 'req/s',
    contenders: entrants.map((entrant) =>
      server(entrant, `nest/${entrant.name}`, '/scoped', `on-${platform}`),
    ),
    goals: [shareOfHand(0.9)],
    charted: true,
  }
}

export const serverSuites: Suite[] = [
  ...framework('fastify', 'Fastify', [
    peer('inferdi', 'InferDI', 'no plugin: only a scoped handler opens a scope'),
    peer('awilix', '@fastify/awilix', 'not ambient; no cleanup if the client leaves'),
  ]),
  ...framework('express', 'Express'),
  ...framework('hono', 'Hono'),
  nest('express', 'Express'),
  nest('fastify', 'Fastify'),
]
