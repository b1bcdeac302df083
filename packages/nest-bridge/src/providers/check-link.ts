import { type InjectionToken, Scope } from '@nestjs/common'
import type { ModulesContainer } from '@nestjs/core'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import { type GraphDescription, type ServiceDescription, WireupError } from '@wireup/core'
import { isExported } from './exports.ts'
import { type Link, linkOf, nameOf } from './from-nest.ts'

type Step = InstanceWrapper | ServiceDescription

/**
 * Follows a Nest provider's dependencies through both containers, as neither sees the whole path. A cycle would
 * leave each waiting for the other without a word.
 */
export function checkLink(link: Link, { services }: GraphDescription, modules: ModulesContainer): void {
  const providersOf = (token: InjectionToken): InstanceWrapper[] =>
    [...modules.values()].flatMap(({ providers }) => providers.get(token) ?? [])
  const seen = new Set<Step>()

  const visitNest = (token: InjectionToken, before: string[], consumer?: InstanceWrapper): void => {
    const path = [...before, nameOf(token)]
    const own = consumer?.host?.providers.get(token)
    for (const provider of own ? [own] : providersOf(token)) {
      if (seen.has(provider)) continue
      seen.add(provider)
      if (provider.scope === Scope.REQUEST) throw requestScoped(path)
      if (isExported(provider)) {
        const service = services.find(({ keys }) => keys.some(({ key }) => key === token))
        if (service) visitWireup(service, path)
      }
      for (const each of tokensOf(provider)) visitNest(each, path, provider)
    }
  }

  const visitWireup = (service: ServiceDescription, path: string[]): void => {
    if (seen.has(service)) return
    seen.add(service)
    for (const { service: index, lazy } of service.dependencies) {
      const next = services[index]
      if (lazy || !next) continue
      const crossing = next.keys.map(({ key }) => linkOf(key)).find(Boolean)
      if (crossing === link) throw cycle(path)
      if (crossing) visitNest(crossing.nestToken, path.slice(0, -1))
      else visitWireup(next, [...path, next.name])
    }
  }

  visitNest(link.nestToken, [])
}

/** The tokens of a provider's factory arguments, or of its constructor's parameters and its properties. */
function tokensOf({ inject, metatype }: InstanceWrapper): InjectionToken[] {
  const read = <T>(key: string): T[] => (metatype && Reflect.getMetadata(key, metatype)) ?? []
  const parameters = [...read<unknown>('design:paramtypes')]
  for (const { index, param } of read<{ index: number; param: unknown }>('self:paramtypes')) {
    parameters[index] = param
  }
  const properties = read<{ type: unknown }>('self:properties_metadata').map(({ type }) => type)
  return (inject ?? [...parameters, ...properties]).flatMap((dependency) => {
    const { forwardRef, token } = Object(dependency)
    return (typeof dependency === 'object' ? (forwardRef?.() ?? token) : undefined) ?? dependency ?? []
  })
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
    `fromNest can only share a singleton, and ${path[0]} is request-scoped in Nest.\n  Path: ${path.join(' → ')}\n  Fix: Move the request-scoped provider to Wireup, with lifetime: 'scoped'.`,
  )
}
