import { type InjectionToken, Scope, type Type } from '@nestjs/common'
import { INQUIRER, REQUEST } from '@nestjs/core'
import type { Module } from '@nestjs/core/injector/module.js'
import {
  type ContainerOptions,
  type Dependency,
  decorate,
  type Injectables,
  type Key,
  lazy,
  token as newToken,
  type ProviderOptions,
} from '@wireup/core'
import { type ListedClass, type Revision, readListing } from '@wireup/core/adapter'
import { isWiredInConstructor } from '../methods/wired.ts'
import type { NestApp } from '../nest-app.ts'
import { linkOf, nameOf, providersOfLink } from '../providers/from-nest.ts'
import { areAliases, providersOfToken } from '../providers/nest-graph.ts'
import { type Injection, parametersOf, propertiesOf, scopeOptionsOf } from './declarations.ts'

/** The injectables of `forRoot`, or of one `forFeature` and the module that imports it. */
export interface List {
  readonly injectables: Injectables
  readonly module?: Module | undefined
}

/**
 * Says in Wireup's terms what Nest's decorators say of the listed classes: the request scope becomes a lifetime,
 * and each `@Inject` a dependency. What a class's own options say comes first. `checkClasses` judges what is left.
 */
export function honourMetadata(
  lists: readonly List[],
  settings: ContainerOptions,
  app: NestApp,
): Injectables {
  const whole = lists.length === 1 ? (lists[0] as List).injectables : lists.map((list) => list.injectables)
  const listing = readListing(whole, settings)
  const links = [...listing.keys].flatMap((key) => linkOf(key) ?? [])
  const modules = [...app.modules.values()].filter((module) => module !== app.module)
  const homes = new Map(
    lists.flatMap(({ injectables, module }) =>
      module ? readListing(injectables).classes.map(({ type }) => [type, module] as const) : [],
    ),
  )
  const added: Injectables[] = []

  /** Gives nothing where the parameter is best left to its type. */
  function dependencyFor({ token, key }: Injection, type: Type): Dependency | undefined {
    if (token === undefined || token === REQUEST || token === INQUIRER) return undefined
    if (typeof token === 'object' && isWiredInConstructor(token as object)) return token as Dependency
    const lent = links
      .filter(({ nestToken }) => areAliases(nestToken, token, modules))
      .map((link) => link.key)
    if (lent.length > 0) return lent.includes(key as Key) ? undefined : lent[0]
    const own = [token, key].find((each) => listing.keys.has(each as Key) && areAliases(each, token, modules))
    if (own !== undefined) return own === key ? undefined : (own as Key)
    if (providersOfToken(token, modules).length === 0) return undefined
    const nestToken = token as InjectionToken
    const link = { key: newToken(nameOf(nestToken)), nestToken, module: homes.get(type) }
    added.push(providersOfLink(link))
    return link.key
  }

  function honour(type: Type, injections: readonly Injection[]): [PropertyKey, Dependency][] {
    return injections.flatMap((injection): [PropertyKey, Dependency][] => {
      const dependency = dependencyFor(injection, type)
      if (dependency === undefined) return []
      app.honoured.set(type, (app.honoured.get(type) ?? new Set()).add(injection.place))
      return [[injection.place, asDeclared(dependency, injection)]]
    })
  }

  function revise(listed: ListedClass): Revision {
    const { options, parameters } = listed
    const type = listed.type as Type
    const marked = propertiesOf(type)
    const key = marked.length > 0 ? listed.key : undefined
    const properties = key ? honour(type, marked) : []
    if (key && properties.length > 0) added.push(setProperties(key, properties, options))
    const free = parametersOf(type, parameters).filter((_, position) => parameters[position]?.goesByType)
    const isRequestScoped = !options.lifetime && scopeOptionsOf(type).scope === Scope.REQUEST
    return {
      lifetime: isRequestScoped ? 'scoped' : undefined,
      inject: new Map(honour(type, free) as [number, Dependency][]),
    }
  }

  const revised = listing.revise(revise)
  // Ahead of the app's own decorators, which then wrap an object that has its properties.
  return added.length > 0 ? [added, revised] : revised
}

/** Keeps the `Lazy` of a parameter's type. */
function asDeclared(dependency: Dependency, { lazy: kind }: Injection): Dependency {
  if (!kind) return dependency
  return kind === 'async' ? lazy(dependency, { async: true }) : lazy(dependency)
}

function setProperties(
  key: Dependency,
  properties: readonly [PropertyKey, Dependency][],
  { when }: ProviderOptions,
): Injectables {
  const assign = (instance: unknown, ...values: unknown[]): unknown =>
    Object.assign(
      instance as object,
      Object.fromEntries(properties.map(([name], index) => [name, values[index]])),
    )
  return decorate(key, assign, { when, deps: properties.map(([, dependency]) => dependency) })
}
