import {
  type Container,
  type Dependency,
  describeGraph,
  type Key,
  qualified,
  type ServiceDescription,
} from '@wireup/core'
import { linkOf } from './from-nest.ts'

type Binding = ServiceDescription['keys'][number]

export function isBuiltAtStart(service: ServiceDescription | undefined): boolean {
  return service?.lifetime === 'singleton' && !service.lazy
}

/** A container's services, by the keys that lead to them. */
export class Services {
  readonly all: readonly ServiceDescription[]
  /** The keys that lead to one service without a qualifier, except those that came from Nest. */
  readonly byKey: Map<Key, ServiceDescription> = new Map()
  /** The keys that came from Nest. */
  readonly borrowed: Set<Key> = new Set()
  private readonly ways = new Map<ServiceDescription, Dependency>()

  constructor(readonly container: Container) {
    this.all = describeGraph(container).services
    const claims = new Map<Key, Map<string | undefined, [Binding, ServiceDescription][]>>()
    for (const service of this.all) {
      for (const binding of service.keys) {
        const link = linkOf(binding.key)
        if (link) this.borrowed.add(link.key).add(binding.key)
        const byQualifier = claims.get(binding.key) ?? new Map()
        if (!byQualifier.has(binding.qualifier)) byQualifier.set(binding.qualifier, [])
        claims
          .set(binding.key, byQualifier)
          .get(binding.key)
          ?.get(binding.qualifier)
          ?.push([binding, service])
      }
    }
    for (const [key, byQualifier] of claims) {
      if (this.borrowed.has(key)) continue
      for (const [qualifier, rivals] of byQualifier) {
        const listed = rivals.filter(([{ implied }]) => !implied)
        const [winner, tie] = listed.length > 0 ? listed : rivals
        if (!winner || tie) continue
        const [, service] = winner
        if (qualifier === undefined) this.byKey.set(key, service)
        if (this.ways.has(service)) continue
        this.ways.set(service, qualifier === undefined ? key : qualified(key, qualifier))
      }
    }
  }

  /** What to ask the container for, to get this service and no other. */
  wayTo(service: ServiceDescription): Dependency | undefined {
    return this.ways.get(service)
  }

  /** Whether one of Nest's tokens is a key that Wireup provides by itself. */
  provides(token: unknown): token is Key {
    if (typeof token === 'symbol' || this.borrowed.has(token as Key)) return false
    return this.container.has(token as Key)
  }

  /** The services that have to be built before this one. */
  dependenciesOf({ dependencies }: ServiceDescription): ServiceDescription[] {
    return dependencies.flatMap(({ service, lazy }) => (lazy ? [] : (this.all[service] ?? [])))
  }
}
