import type { Collection } from '../keys/dependency.ts'
import { isKey, isToken, type Key } from '../keys/key.ts'
import { contradicts, keysFit } from '../keys/type-fit.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import type { Binding } from '../providers/bindings.ts'
import { isHidden } from '../providers/inherit.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'

/** Why a parameter has no match. */
export type Miss =
  | { readonly miss: 'key' | 'provider' }
  | { readonly miss: 'config'; readonly path: string }
  | { readonly miss: 'ambiguous'; readonly bindings: readonly Binding[] }

/** The providers that fill a parameter: one, the members of a collection, or none for an optional that is absent. */
export interface Choice {
  readonly bindings: readonly Binding[]
  readonly isCollection?: boolean
  /** Set where the parameter's name chose the provider, and not its type. */
  readonly byName?: boolean
  /** What the type would have chosen, where the name came first, or where a tie left an optional parameter absent. */
  readonly passedOver?: readonly Binding[]
  /** Set where the asker fitted its own parameter, and was passed over. */
  readonly skipsAsker?: boolean
}

/** Chooses the providers for a parameter, by its type and its name. Overrides and decorators come afterwards. */
export function choose(parameter: Parameter, asker: Recipe | undefined, registry: Registry): Choice | Miss {
  const { key, annotation, optional } = parameter
  // By far the commonest case, which is worth a short cut at start-up.
  const stated =
    parameter.collection || parameter.alias ? undefined : registry.stated(key, parameter.qualifier)
  if (stated && unaliased((stated[0] as Binding).recipe) !== asker) return { bindings: stated }

  if (!isKey(key) && !annotation && !parameter.fields) return { miss: 'key' }
  const named = annotation && namedProvider(parameter, asker, registry)
  if (named && isKey(key) && !parameter.collection && !parameter.alias) {
    // Three providers are a tie even if one is the asker, so a long tie needn't be searched for it.
    const tied = registry.find(key, parameter.qualifier)
    if (tied.length > 2) return { bindings: [named], byName: true, passedOver: tied }
  }
  const typed = isKey(key)
    ? byType(parameter, key, asker, registry)
    : (byAlias(parameter, registry) ?? NOTHING)
  const { bindings, isCollection } = typed
  if (named && nameWins(parameter, typed, named, registry))
    return { bindings: [named], byName: true, passedOver: bindings }

  if (bindings.length === 0) return optional ? NOTHING : isCollection ? typed : { miss: 'provider' }
  const tied = !isCollection ? bindings : parameter.collection === 'map' ? sharingAQualifier(bindings) : []
  if (tied.length < 2) return typed
  // Code from before interfaces were keys has such parameters, and relies on their being absent.
  const staysAbsent = optional && annotation && !isCollection && isKey(key) && isDeclaredType(key)
  return staysAbsent ? { bindings: [], passedOver: tied } : { miss: 'ambiguous', bindings: tied }
}

const NOTHING: Choice = { bindings: [] }

function byType(parameter: Parameter, key: Key, asker: Recipe | undefined, registry: Registry): Choice {
  const choice = lookUp(parameter, key, undefined, registry)
  const own = asker && choice.bindings.find(({ recipe }) => unaliased(recipe) === asker)
  if (!own) return choice
  // The asker fits its own parameter. It is passed over if it only happens to fit, or if there is another to wrap.
  // Otherwise the choice stands, and is reported as a cycle.
  const others = { ...lookUp(parameter, key, asker, registry), skipsAsker: true }
  if (own.reason === 'implements' || (own.reason === 'implied' && isDeclaredType(key))) return others
  const canWrap = !parameter.lazy && (isDeclaredType(key) || !isToken(identityOf(key).value))
  return canWrap && (others.bindings.length > 0 || own.collection) ? others : choice
}

function lookUp(parameter: Parameter, key: Key, skipped: Recipe | undefined, registry: Registry): Choice {
  const { qualifier, collection } = parameter
  const aliased = byAlias(parameter, registry, skipped)
  if (!collection) return aliased ?? { bindings: registry.find(key, qualifier, skipped) }
  if (aliased?.bindings[0]?.reason === 'stated') return aliased
  const wholes = registry.indexFor(collection).find(key, qualifier, skipped)
  if (wholes[0]?.reason === 'stated') return { bindings: wholes }
  const all = registry.indexFor().members(key, skipped)
  const members = collection === 'list' ? all : mapMembers(all, key)
  if (members.length === 0 && (aliased || wholes.length > 0)) return aliased ?? { bindings: wholes }
  return { bindings: members, isCollection: true }
}

function byAlias({ alias, qualifier }: Parameter, registry: Registry, skipped?: Recipe): Choice | undefined {
  const bindings = alias ? registry.find(alias, qualifier, skipped) : []
  return bindings.length > 0 ? { bindings } : undefined
}

/** A map holds one member for each qualifier: the exact one, where others fit loosely. */
function mapMembers(members: readonly Binding[], key: Key): Binding[] {
  const { args } = identityOf(key)
  const isExact = (binding: Binding): boolean => identityOf(binding.key).args === args
  const exact = new Set(members.filter(isExact).map(({ qualifier }) => qualifier))
  return members.filter(
    (each) => each.qualifier !== undefined && (isExact(each) || !exact.has(each.qualifier)),
  )
}

/** Members with different keys or classes that would take one place in a map. */
function sharingAQualifier(members: readonly Binding[]): Binding[] {
  const seen = new Map<string | undefined, Binding>()
  for (const member of members) {
    const earlier = seen.get(member.qualifier)
    if (earlier && (earlier.key !== member.key || member.reason === 'implements')) return [earlier, member]
    seen.set(member.qualifier, member)
  }
  return []
}

/** The provider that has the parameter's name, unless it is known not to fit. */
function namedProvider(
  parameter: Parameter,
  asker: Recipe | undefined,
  registry: Registry,
): Binding | undefined {
  const { key, name, qualifier } = parameter
  const named = name === undefined ? undefined : registry.indexFor().stated(name, undefined)
  if (!named || (!isKey(key) && !parameter.fields)) return named
  if (unaliased(named.recipe) === asker) return undefined
  if (!isKey(key)) return named
  // In format 1, a class or token with no provider leaves an optional parameter absent, and a list empty.
  if (!parameter.annotation?.ref && (parameter.optional || parameter.collection)) return undefined
  if (isHidden(registry.hidden, key, qualifier) || (qualifier !== undefined && !isDeclaredType(key)))
    return undefined
  return hasOtherArguments(named, key, parameter.collection, registry) ? undefined : named
}

/** Whether a named provider is declared as the wanted type or collection, but with other type arguments. */
function hasOtherArguments(
  named: Binding,
  key: Key,
  collection: Collection | undefined,
  registry: Registry,
): boolean {
  if (!collection) return contradicts(named.types.all, identityOf(key))
  const wholes = registry.indexFor(collection).related(key)
  const own = wholes.filter(({ recipe }) => unaliased(recipe) === unaliased(named.recipe))
  return own.length > 0 && own.every((whole) => keysFit(whole.key, key) === 'no')
}

/**
 * Whether the provider that has the parameter's name comes before those of its type. It does where the type has no
 * provider or a tie, and never before a provider that states the type. In between, it does for an interface.
 */
function nameWins(parameter: Parameter, typed: Choice, named: Binding, registry: Registry): boolean {
  const { bindings, isCollection } = typed
  const [first] = bindings
  if (!first || (bindings.length > 1 && !isCollection)) return true
  const { key, qualifier } = parameter
  if (bindings.some(({ reason }) => reason === 'stated')) return false
  if (!isKey(key)) return true
  if (isCollection) return isDeclaredType(key)
  if (qualifier !== undefined) return false
  const built = unaliased(named.recipe)
  // Where both lead to one provider, the choice decides only which overrides and decorators apply.
  if (built === unaliased(first.recipe)) return isDeclaredType(key) && !isDecoratedAlias(first, registry)
  return isDeclaredType(key) || first.reason === 'implements' || built.target === identityOf(key).value
}

function isDecoratedAlias({ recipe }: Binding, registry: Registry): boolean {
  return recipe.kind === 'alias' && registry.decorators.has(recipe)
}
