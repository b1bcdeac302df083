import { Scope } from '@nestjs/common'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import { type Key, type ServiceDescription, WireupError } from '@wireup/core'
import { exportedKey } from './exports.ts'
import { nameOf } from './from-nest.ts'
import { dependenciesOf } from './nest-graph.ts'
import type { Services } from './services.ts'

/**
 * Follows the dependencies of a Nest provider that Wireup waits for, through both containers, as neither sees the
 * whole path. A cycle would leave each waiting for the other without a word. `suppliersOf` gives the providers of
 * Nest's that supply a key of Wireup's.
 */
export function checkLink(
  start: InstanceWrapper,
  services: Services,
  suppliersOf: (key: Key) => InstanceWrapper[],
): void {
  const seen = new Set<InstanceWrapper | ServiceDescription>()

  const visitNest = (provider: InstanceWrapper, before: string[]): void => {
    if (seen.has(provider)) return
    seen.add(provider)
    const path = [...before, nameOf(provider.token)]
    if (provider.scope === Scope.REQUEST) throw requestScoped(path)
    const key = exportedKey(provider)
    const service = key && services.byKey.get(key)
    if (service) visitWireup(service, before)
    if (key === undefined) for (const next of dependenciesOf(provider)) visitNest(next, path)
  }

  const visitWireup = (service: ServiceDescription, before: string[]): void => {
    if (seen.has(service)) return
    seen.add(service)
    const suppliers = service.keys.flatMap(({ key }) => suppliersOf(key))
    if (suppliers.includes(start)) throw cycle([...before, nameOf(start.token)])
    for (const supplier of suppliers) visitNest(supplier, before)
    if (suppliers.length > 0) return
    for (const next of services.dependenciesOf(service)) visitWireup(next, [...before, service.name])
  }

  visitNest(start, [])
}

function cycle(path: string[]): WireupError {
  return new WireupError(
    'CYCLE',
    `${path[0]} depends on itself, through both Nest and Wireup.\n  Path: ${path.join(' → ')}\n  Fix: In the Wireup service, take it as Lazy<${path[0]}>.`,
  )
}

function requestScoped(path: string[]): WireupError {
  return new WireupError(
    'LIFETIME_MISMATCH',
    `Wireup can only take a singleton from Nest, and ${path[0]} is request-scoped there.\n  Path: ${path.join(' → ')}\n  Fix: Move the request-scoped provider to Wireup, with lifetime: 'scoped'.`,
  )
}
