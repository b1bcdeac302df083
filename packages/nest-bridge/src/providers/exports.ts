import { type FactoryProvider, type InjectionToken, Scope } from '@nestjs/common'
import { INQUIRER } from '@nestjs/core'
import { type GraphDescription, type Key, type ServiceDescription, WireupError } from '@wireup/core'
import { isLink, linkOf } from './from-nest.ts'

/** Nest's token for the bridge, which builds what is exported. */
export const BRIDGE: unique symbol = Symbol('WireupModule')

export function isExported({ inject }: { inject?: readonly unknown[] | null }): boolean {
  return inject?.[0] === BRIDGE
}

/** A Nest provider for one of the container's singletons. */
export function exportSingleton(key: Key): FactoryProvider {
  return {
    provide: key as InjectionToken,
    inject: [BRIDGE],
    useFactory: (bridge: { provide(key: Key): Promise<unknown> }) => bridge.provide(key),
  }
}

/** A Nest provider for each key that leads to one service, except those that came from Nest. */
export function exportAll({ services }: GraphDescription): FactoryProvider[] {
  const borrowed = new Set(services.flatMap(({ keys }) => keys.map(({ key }) => linkOf(key)?.key)))
  const bindings = services.flatMap((service) => service.keys.map((binding) => ({ ...binding, service })))
  const answers = new Map<Key, typeof bindings>()
  for (const binding of bindings) {
    const { key, qualifier } = binding
    if (qualifier !== undefined || borrowed.has(key) || isLink(key)) continue
    answers.set(key, [...(answers.get(key) ?? []), binding])
  }
  return [...answers.values()].flatMap((all) => {
    const binding = all.find(({ implied }) => !implied) ?? (all.length === 1 ? all[0] : undefined)
    return binding ? exportService(binding.key, binding.name, binding.service) : []
  })
}

// Nest calls the factory of a transient provider only for a constructor that asks for it.
function exportService(key: Key, name: string, { lifetime, lazy }: ServiceDescription): FactoryProvider {
  if (lifetime === 'singleton') return { ...exportSingleton(key), scope: lazy ? Scope.TRANSIENT : undefined }
  return {
    provide: key as InjectionToken,
    scope: Scope.TRANSIENT,
    inject: [INQUIRER],
    useFactory(consumer: object | undefined): never {
      throw new WireupError(
        'LIFETIME_MISMATCH',
        `${consumer?.constructor.name ?? 'A Nest provider'} would keep ${name}, which is ${lifetime}. Nest can only be given singletons.\n  Fix: Take it as an Injected<…> or @Wired(…) parameter of a route, or call injected(${name}) where it is needed.`,
      )
    },
  }
}
