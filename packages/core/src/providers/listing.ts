import type { Problem } from '../errors/wireup-error.ts'
import { type Dependency, descriptor, needOf } from '../keys/dependency.ts'
import { type Class, isKey, type Key } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import { collect } from './collect.ts'
import { NO_CONFIG_YET } from './conditions.ts'
import type { Lifetime, ProviderOptions } from './options.ts'
import {
  type Declaration,
  declarationOf,
  type Injectables,
  named,
  type Provider,
  provider,
} from './provider.ts'
import { readProvider } from './read-provider.ts'
import type { Recipe } from './recipe.ts'
import { Registry } from './registry.ts'
import { injectableOptions } from './signature.ts'

/** A parameter of a class's constructor. */
export interface ClassParameter {
  readonly name: string | undefined
  /** Whether it is matched by its type, and not through `deps` or `args`. */
  readonly goesByType: boolean
  /** The key of that type, without its type arguments. */
  readonly key: Key | undefined
  readonly optional: boolean
  readonly lazy: boolean
}

export function parametersOf({ parameters }: Recipe): ClassParameter[] {
  return parameters.map(({ name, annotation, key, optional = false, lazy = false }) => ({
    name,
    goesByType: annotation !== undefined,
    key: annotation && isKey(key) ? (identityOf(key).value ?? key) : undefined,
    optional,
    lazy,
  }))
}

/** A class that a list provides. */
export interface ListedClass {
  readonly type: Class
  /** What leads to this provider alone, if anything does. */
  readonly key: Dependency | undefined
  /** As they were written, without defaults. */
  readonly options: ProviderOptions
  readonly parameters: readonly ClassParameter[]
}

/** What to change in a class's provider. */
export interface Revision {
  readonly lifetime?: Lifetime | undefined
  /** What to inject, by position, for parameters that go by their type. */
  readonly inject?: ReadonlyMap<number, Dependency>
}

/** What `injectables` holds. */
export interface Listing {
  /** The keys that have a provider without a qualifier. */
  readonly keys: ReadonlySet<Key>
  readonly classes: readonly ListedClass[]
  /** Gives the same providers, in the same order, with these changes. */
  revise(change: (listed: ListedClass) => Revision): Injectables
}

/**
 * Reads `injectables` before a container does, for a bridge to a framework whose own decorators say how to build a
 * class. It validates nothing: a list with a mistake in it is left for `createContainer` to refuse.
 */
export function readListing(injectables: Injectables): Listing {
  const problems: Problem[] = []
  const items = collect(injectables, problems)
  const registry = new Registry({ injectables, config: NO_CONFIG_YET, autowire: false }, [])
  const classes = new Map<object, ListedClass>()
  for (const [item, names] of items) {
    const listed = readClass(declared(item), names, registry)
    if (listed) classes.set(item, listed)
  }
  const single = registry.bindings.filter(
    ({ qualifier, collection }) => qualifier === undefined && !collection,
  )
  return {
    keys: new Set(single.map(({ key }) => key)),
    classes: [...classes.values()],
    revise(change) {
      if (problems.length > 0) return injectables
      return Array.from(items, ([item, names]) => {
        const listed = classes.get(item)
        const revised = (listed && withRevision(item, listed, change(listed))) ?? (item as Provider)
        return [revised, ...names.map((name) => named({ [name]: revised }))]
      })
    },
  }
}

function declared(item: object): Declaration {
  return declarationOf(item) ?? { kind: 'factory', target: item }
}

function readClass(
  declaration: Declaration,
  names: readonly string[],
  registry: Registry,
): ListedClass | undefined {
  if (declaration.kind !== 'factory') return undefined
  const { recipe, self, qualifier } = readProvider(declaration, names, []) ?? {}
  if (recipe?.kind !== 'class' || !recipe.target) return undefined
  const isAlone = self && registry.find(self.key, qualifier).length === 1
  return {
    type: recipe.target as Class,
    key: isAlone ? descriptor({ key: self.key, qualifier }) : undefined,
    options: { ...injectableOptions(recipe.target), ...declaration.options },
    parameters: parametersOf(recipe),
  }
}

function withRevision(
  item: object,
  { options }: ListedClass,
  { lifetime, inject }: Revision,
): Provider | undefined {
  if (!lifetime && !inject?.size) return undefined
  const args: Record<string, unknown> = { ...options.args }
  for (const [position, dependency] of inject ?? []) args[position] = descriptor(needOf(dependency))
  const revised = { ...options, args, lifetime: lifetime ?? options.lifetime }
  return provider({ ...declared(item), options: revised } as Declaration)
}
