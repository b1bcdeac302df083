import type { Problem } from '../errors/wireup-error.ts'
import { type Dependency, descriptor, needOf } from '../keys/dependency.ts'
import { type Class, isKey, type Key } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import { type Binding, bindingsOf } from './bindings.ts'
import { collect, warningInList } from './collect.ts'
import { Conditions } from './conditions.ts'
import { applySchema, type ConfigSchema } from './config-schema.ts'
import type { Lifetime, ProviderOptions } from './options.ts'
import {
  type Declaration,
  declarationOf,
  type Injectables,
  named,
  type Provider,
  provider,
} from './provider.ts'
import { type Provided, readProvider } from './read-provider.ts'
import type { Recipe } from './recipe.ts'
import { injectableOptions } from './signature.ts'

/** A parameter of a class's constructor. */
export interface ClassParameter {
  readonly name: string | undefined
  /** Whether it is matched by its type, and not through `deps` or `args`. */
  readonly goesByType: boolean
  /** The key of that type, without its type arguments. */
  readonly key: Key | undefined
  readonly optional: boolean
  /** Set for `Lazy<T>`, and `'async'` for `Lazy<Promise<T>>`. */
  readonly lazy: 'sync' | 'async' | undefined
}

export function parametersOf({ parameters }: Recipe): ClassParameter[] {
  return parameters.map(({ name, annotation, key, optional = false, lazy, lazyAsync }) => ({
    name,
    goesByType: annotation !== undefined,
    key: annotation && isKey(key) ? (identityOf(key).value ?? key) : undefined,
    optional,
    lazy: lazyAsync ? 'async' : lazy ? 'sync' : undefined,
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

/** The options of `createContainer` that decide each `when`. */
interface Configured {
  readonly config?: object | undefined
  readonly configSchema?: ConfigSchema | undefined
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
 * class. It validates nothing: a list with a mistake in it is left for `createContainer` to refuse. Given the
 * container's config and schema, it leaves out of `keys` and `classes` the providers whose `when` is false.
 */
export function readListing(injectables: Injectables, configured?: Configured): Listing {
  const problems: Problem[] = []
  const warnings: object[] = []
  const items = collect(injectables, problems, (warning) => warnings.push(warningInList(warning)))
  const providers = new Map<object, Provided>()
  for (const [item, names] of items) {
    const provided = readProvider(declared(item), names, [])
    if (provided) providers.set(item, provided)
  }
  if (configured) dropSwitchedOff(providers, configured)
  const bindings = bindingsOf([...providers.values()], false, 0).filter(({ collection }) => !collection)
  const classes = new Map<object, ListedClass>()
  for (const [item, provided] of providers) {
    if (provided.recipe.kind === 'class') classes.set(item, readClass(declared(item), provided, bindings))
  }
  return {
    keys: new Set(bindings.flatMap(({ key, qualifier }) => (qualifier === undefined ? [key] : []))),
    classes: [...classes.values()],
    revise(change) {
      if (problems.length > 0) return injectables
      const entries = Array.from(items, ([item, names]) => {
        const listed = classes.get(item)
        const revised = (listed && withRevision(item, listed, change(listed))) ?? (item as Provider)
        return [revised, ...names.map((name) => named({ [name]: revised }))]
      })
      return [...entries, ...warnings] as Injectables
    },
  }
}

function dropSwitchedOff(providers: Map<object, Provided>, { config = {}, configSchema }: Configured): void {
  const problems: Problem[] = []
  const validated = applySchema(config, configSchema, problems)
  if (problems.length > 0) return
  const conditions = new Conditions(validated, undefined)
  for (const [item, provided] of providers)
    if (!conditions.allowsProvider(provided, declared(item), problems)) providers.delete(item)
}

function declared(item: object): Declaration {
  return declarationOf(item) ?? { kind: 'factory', target: item }
}

function readClass(
  declaration: Declaration,
  { recipe, self, qualifier }: Provided,
  bindings: readonly Binding[],
): ListedClass {
  const type = recipe.target as Class
  const isAlone = () =>
    bindings.filter(
      (each) => each.key === self?.key && each.qualifier === qualifier && each.reason !== 'implements',
    ).length === 1
  return {
    type,
    get key() {
      return self && isAlone() ? descriptor({ key: self.key, qualifier }) : undefined
    },
    options: { ...injectableOptions(type), ...(declaration.kind === 'factory' && declaration.options) },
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
