import type { Lifetime } from '@wireup/core'

export interface Service {
  readonly name: string
  readonly lifetime: Lifetime
  readonly deps: readonly Service[]
}

/** An app as data, from which each contender's source is written. Dependencies come before their dependents. */
export interface Graph {
  readonly services: readonly Service[]
  /** Each operation asks for the next of these. */
  readonly roots: readonly Service[]
}

const service = (name: string, lifetime: Lifetime, ...deps: Service[]): Service => ({ name, lifetime, deps })

function cToG(lifetime: Lifetime): Graph {
  const c = service('C', lifetime)
  const d = service('D', lifetime, c)
  const e = service('E', lifetime, c, d)
  const f = service('F', lifetime, c, d, e)
  const g = service('G', lifetime, c, d, e, f)
  return { services: [c, d, e, f, g], roots: [g] }
}

/** Two keys in turn, so that remembering the last one gains nothing. */
function twoSingletons(): Graph {
  const a = service('A', 'singleton')
  const services = [a, service('B', 'singleton', a)]
  return { services, roots: services }
}

function chain(length: number): Graph {
  const services: Service[] = []
  for (let n = 0; n < length; n++) services.push(service(`Link${n}`, 'transient', ...services.slice(-1)))
  return { services, roots: services.slice(-1) }
}

/** 100 features of ten classes. A request to one builds five scoped objects and three transient ones. */
function app(): Graph {
  const services: Service[] = []
  const clients: Service[] = []
  const roots = Array.from({ length: 100 }, (_, n) => {
    const settings = service(`Settings${n}`, 'singleton')
    const client = service(`Client${n}`, 'singleton', settings)
    clients.push(client)
    const shared = clients[n >> 3] ?? client
    const cache = service(`Cache${n}`, 'singleton', settings, shared)
    const mapper = service(`Mapper${n}`, 'transient', settings)
    const context = service(`Context${n}`, 'scoped')
    const session = service(`Session${n}`, 'scoped', context, client)
    const query = service(`Query${n}`, 'transient', session)
    const repository = service(`Repository${n}`, 'scoped', session, query, mapper, cache)
    const policy = service(`Policy${n}`, 'scoped', context, shared)
    const root = service(`UseCase${n}`, 'scoped', context, repository, policy, mapper)
    services.push(settings, client, cache, mapper, context, session, query, repository, policy, root)
    return root
  })
  return { services, roots }
}

/** C to G, registered after enough unused scoped classes to make up the count. */
function padded(count: number): Graph {
  const { services, roots } = cToG('scoped')
  const unused = Array.from({ length: count - services.length }, (_, n) => service(`Unused${n}`, 'scoped'))
  return { services: [...unused, ...services], roots }
}

/** Singletons that each take up to two earlier ones. */
function singletons(count: number): Graph {
  const services: Service[] = []
  for (let n = 0; n < count; n++) {
    const deps = new Set([n >> 1, n >> 3].flatMap((index) => services[index] ?? []))
    services.push(service(`Service${n}`, 'singleton', ...deps))
  }
  return { services, roots: services.slice(-1) }
}

export const graphs = {
  scope: () => cToG('scoped'),
  singleton: twoSingletons,
  transient: () => cToG('transient'),
  chain: () => chain(32),
  lazy: twoSingletons,
  create: () => cToG('singleton'),
  app,
  'scoped-10': () => padded(10),
  'scoped-10000': () => padded(10_000),
  'singletons-1000': () => singletons(1000),
  'singletons-10000': () => singletons(10_000),
} satisfies Record<string, () => Graph>

export type GraphName = keyof typeof graphs

/** Whether a service differs from one scope to the next. */
export function needsScope({ lifetime, deps }: Service): boolean {
  return lifetime === 'scoped' || (lifetime === 'transient' && deps.some(needsScope))
}

/** What has to be built in a scope for a root, dependencies first. */
export function inScope(root: Service): Service[] {
  return needsScope(root) ? [...new Set([...root.deps.flatMap(inScope), root])] : []
}

/** The name of the parameter and the field that hold a service, and its key where keys are strings. */
export const field = ({ name }: Service): string => name.charAt(0).toLowerCase() + name.slice(1)
