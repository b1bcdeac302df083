import { keysByRecipe, serviceName } from '../advice/describe-keys.ts'
import type { Node } from '../graph/node.ts'
import { bottomUp, inputsOf } from '../graph/walk.ts'
import type { Class, Key } from '../keys/key.ts'
import type { Lifetime } from '../providers/options.ts'
import { isAsync, isGenerator } from '../providers/recipe.ts'
import { isDisposable } from '../resolvers/resource.ts'
import { internals } from './container.ts'
import type { Container } from './types.ts'
import { functionRecipe } from './wiring.ts'

/** An edge of the graph. */
export interface DependencyDescription {
  /** The index of the service in `services`. */
  readonly service: number
  readonly parameter?: string
  readonly lazy: boolean
  readonly optional: boolean
}

/** A route, a worker, or a function given to `container.inject`. */
export interface EntryDescription {
  readonly name: string
  /** The source position, as `path:line:column`, where the transform recorded one. */
  readonly at?: string
  readonly dependencies: readonly DependencyDescription[]
  /** The config paths and templates that it reads. Never their values. */
  readonly config: readonly string[]
}

/** A provider, as it is wired. */
export interface ServiceDescription extends EntryDescription {
  readonly kind: 'class' | 'factory' | 'instance' | 'supplied'
  /** For a class, the class that is built. */
  readonly type?: Class
  /** The keys that lead to it. An implied key answers only where no other provider has it. A name has the
   * type's file after it where two types share the name. */
  readonly keys: readonly {
    readonly key: Key
    readonly name: string
    readonly qualifier?: string
    readonly implied: boolean
  }[]
  readonly lifetime: Lifetime
  /** Whether it is a singleton that `start()` leaves until it is needed. */
  readonly lazy: boolean
  /** Whether its own factory is declared async. */
  readonly async: boolean
  /** Whether it is known to need closing: a generator, or a class with a dispose method. */
  readonly resource: boolean
  readonly closesBeforeResponse: boolean
}

/** Something that was listed, and whose `when` is false. */
export interface OffDescription {
  readonly kind: 'provider' | 'decorator' | 'worker'
  readonly name: string
  readonly at?: string
}

/** A container's graph, as plain data. */
export interface GraphDescription {
  /** A service comes after those that it depends on, except through `Lazy`. */
  readonly services: readonly ServiceDescription[]
  readonly entries: readonly EntryDescription[]
  /** In the order in which they start. */
  readonly workers: readonly EntryDescription[]
  readonly off: readonly OffDescription[]
}

const KINDS = { class: 'class', value: 'instance', supplied: 'supplied' } as const

/** Describes a container's graph, and the routes checked against it so far. It builds nothing. */
export function describeGraph(container: Container): GraphDescription {
  const { wiring, checked, settings } = internals(container, 'describeGraph')
  const { graph } = wiring
  const { matcher } = graph
  const entries = graph.link(
    Array.from(checked?.values() ?? [], ({ injected, name }) => functionRecipe(injected, name)),
  )
  const workers = graph.link(matcher.registry.workers)
  graph.link(matcher.listed())
  // The container is no provider of its own, so it shows only where something injects it.
  const linked = [...graph.nodes.values()].filter(({ recipe }) => recipe.traits?.suppliedBy !== 'container')
  // A child's graph holds its parent's singletons, but not yet what lies below them.
  const nodes = bottomUp([...linked, ...[...entries, ...workers].flatMap(inputsOf)], inputsOf)
  const indexes = new Map(nodes.map(({ recipe }, index) => [recipe, index]))

  const keys = keysByRecipe(matcher)

  const describeEntry = ({ recipe, inputs }: Node): EntryDescription => ({
    name: recipe.name,
    at: recipe.at,
    config: inputs.flatMap(({ parameter }) => parameter.config ?? []),
    dependencies: inputs.flatMap(({ parameter, recipes }) => {
      const { name, lazy = false, optional = false } = parameter
      const match = lazy ? matcher.match(parameter, recipe) : { recipes }
      const services = 'miss' in match ? [] : match.recipes.flatMap((each) => indexes.get(each) ?? [])
      return services.map((service) => ({ service, parameter: name, lazy, optional }))
    }),
  })

  const describeService = (node: Node): ServiceDescription => {
    const { kind, target } = node.recipe
    return {
      ...describeEntry(node),
      name: serviceName(node.recipe, keys.get(node.recipe)),
      kind: KINDS[kind as keyof typeof KINDS] ?? 'factory',
      ...(kind === 'class' && { type: target as Class }),
      keys: keys.get(node.recipe)?.map(({ written: _, ...key }) => key) ?? [],
      lifetime: node.lifetime,
      lazy: node.lifetime === 'singleton' && Boolean(node.recipe.lazy ?? settings.lazy),
      async: isAsync(target),
      resource:
        node.recipe.closesBeforeResponse ||
        isGenerator(target) ||
        (kind === 'class' && isDisposable(target?.prototype)),
      closesBeforeResponse: node.closesBeforeResponse,
    }
  }

  return {
    services: nodes.map(describeService),
    entries: entries.map(describeEntry),
    workers: workers.map(describeEntry),
    off: matcher.registry.conditions.off.map(({ kind, name, at }) => ({ kind, name, at })),
  }
}
