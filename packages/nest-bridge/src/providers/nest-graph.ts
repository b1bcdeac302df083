import type { InjectionToken, Type } from '@nestjs/common'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import type { Module } from '@nestjs/core/injector/module.js'

/** Everything that Nest builds for these modules: providers, controllers, guards and the like, and middleware. */
export function wrappersOf(modules: Iterable<Module>): InstanceWrapper[] {
  return [...modules].flatMap(({ providers, controllers, injectables, middlewares }) =>
    [providers, controllers, injectables, middlewares].flatMap((group) => [...group.values()]),
  )
}

/** The class that Nest builds for a provider, unless a factory or a value gives it. */
export function classOf({ metatype, inject }: InstanceWrapper): Type | undefined {
  return metatype && !inject ? (metatype as Type) : undefined
}

export function providersOfToken(token: unknown, modules: Iterable<Module>): InstanceWrapper[] {
  return [...modules].flatMap(({ providers }) => providers.get(token as InjectionToken) ?? [])
}

/** Whether two tokens are one, or `useExisting` makes them lead to one provider. */
export function areAliases(one: unknown, other: unknown, modules: readonly Module[]): boolean {
  const chainOf = (token: unknown): Set<unknown> => {
    const chain = new Set([token])
    for (const each of chain) {
      for (const { isAlias, inject } of providersOfToken(each, modules)) if (isAlias) chain.add(inject?.[0])
    }
    return chain
  }
  const others = chainOf(other)
  return [...chainOf(one)].some((token) => others.has(token))
}

/** The built providers of a class of an optional package, which the bridge can't import. */
export function instancesNamed<T>(modules: readonly Module[], name: string): T[] {
  return wrappersOf(modules).flatMap((wrapper) => (classOf(wrapper)?.name === name && wrapper.instance) || [])
}

/** The providers of a factory's arguments, or of a constructor's parameters and its class's properties. */
export function dependenciesOf(consumer: InstanceWrapper): InstanceWrapper[] {
  const { host } = consumer
  if (!host) return []
  return tokensOf(consumer).flatMap((token) => lookUp(token, host) ?? [])
}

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

/** Looks where Nest does: in a module, in the exports of its imports, and in the modules that those export. */
export function lookUp(token: InjectionToken, { providers, imports }: Module): InstanceWrapper | undefined {
  if (providers.has(token)) return providers.get(token)
  const visible = new Set(imports)
  for (const module of visible) {
    if (module.exports.has(token) && module.providers.has(token)) return module.providers.get(token)
    for (const next of module.imports) if (module.exports.has(next.metatype)) visible.add(next)
  }
  return undefined
}
