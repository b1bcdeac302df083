import type { Contender, Entrant, Suite } from '../harness/types.ts'
import type { Workload } from '../request/proof.ts'
import { entrant, hand, wireup } from './entrants.ts'

const floor = entrant('floor', 'A scope written by hand')

// Every server runs under the loader, so that Wireup's is not the only one to pay for it.
const flags = ['--import', '@wireup/transform/register']

function server(who: Entrant, module: string, ...args: string[]): Contender {
  return { ...who, launch: () => ({ subject: 'server', args: [module, ...args], flags }) }
}

function suite(name: string, title: string, contenders: Contender[]): Suite {
  return { name, title, kind: 'server', unit: 'µs', maxRounds: 8, contenders }
}

function framework(name: string, title: string, peers: Entrant[] = []): Suite[] {
  const route = (workload: Workload, entrants: Entrant[], ...more: Contender[]): Suite =>
    suite(`${name}-${workload}`, `${title}, ${workload}`, [
      ...[floor, hand, wireup, ...entrants].map((each) => server(each, `${name}/${each.name}`, workload)),
      ...more,
    ])
  const classHandler = entrant('wireup-class', 'Wireup, class handler')
  return [
    route('singletons', [], server(classHandler, `${name}/wireup`, 'singletons', 'class-handler')),
    { ...route('scoped', peers), alsoOnNode22: true },
    route('transaction', []),
  ]
}

function nest(platform: string, title: string): Suite {
  const entrants = [
    floor,
    hand,
    wireup,
    entrant('request-scope', "Nest's request scope", 'no cleanup: the handler closes'),
    entrant('nestjs-cls', 'nestjs-cls', 'only a store: wired and closed by hand'),
  ]
  const contenders = entrants.map((each) => server(each, `nest/${each.name}`, 'scoped', `on-${platform}`))
  return suite(`nest-${platform}`, `Nest on ${title}, scoped`, contenders)
}

// With or without Wireup, Express and Nest leave garbage that takes a major collection every second or two.
const withLongRounds = (each: Suite): Suite => ({ ...each, round: 2000 })

export const serverSuites: Suite[] = [
  ...framework('fastify', 'Fastify', [
    entrant('inferdi', 'InferDI', 'no plugin: only a scoped handler opens a scope'),
    entrant('awilix', '@fastify/awilix', 'not ambient; no cleanup if the client leaves'),
  ]),
  ...framework('express', 'Express').map(withLongRounds),
  ...framework('hono', 'Hono'),
  withLongRounds(nest('express', 'Express')),
  withLongRounds(nest('fastify', 'Fastify')),
]
