// Acts on what the transform could not read: a class, a base or a type argument. Each text follows who asks.
import { listSome } from '../errors/list.ts'
import type { Key } from '../keys/key.ts'
import type { TypeReference } from '../keys/signature-format.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import type { Choice } from '../matching/choice.ts'
import type { Binding } from '../providers/bindings.ts'
import { constructorOwner } from '../providers/parameters.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { unreadTypesOf } from '../providers/unread.ts'
import { typeName } from './describe-parameter.ts'
import { isTypeParameter, meansAnything } from './loose-matches.ts'

const READ_IT = 'Mark the class @injectable, and write on it what it implements.'

/** For an optional parameter that got nothing, or a collection, while a class that might have filled it is unread. */
export function absentBesideUnread(
  asker: Recipe,
  parameter: Parameter,
  { bindings, isCollection }: Choice,
  registry: Registry,
): string | undefined {
  // The members of a collection of a class or token opt in, whatever they implement.
  if (isCollection ? !isDeclaredType(parameter.key as Key) : bindings.length > 0) return undefined
  const names = unreadCandidates(asker, parameter, registry, bindings)
  if (!names) return undefined
  const outcome = isCollection ? `may not get every ${typeName(parameter)}` : `gets no ${typeName(parameter)}`
  return `${outcome}: one may be ${names}.\n  Fix: ${READ_IT}`
}

/** For a key that has no provider. It starts with a space, to follow the fix. */
export function unreadHint(asker: Recipe, parameter: Parameter, registry: Registry): string {
  const names = unreadCandidates(asker, parameter, registry, [])
  return names ? ` It may be ${names}. ${READ_IT}` : ''
}

/** For a match that is one only because a type argument on either side is unread. */
export function unreadArgument(asker: Recipe, parameter: Parameter, binding: Binding): string | undefined {
  const wanted = parameter.annotation?.ref
  if (!wanted?.args || binding.key === parameter.alias) return undefined
  const stated = identityOf(binding.key)
  const provided = stated.args ? stated.reference : binding.types.all.find(({ id }) => id === wanted.id)
  const { target, source } = asker
  const inherits = asker.kind === 'class' && target && constructorOwner(target, source?.signature) !== target
  const cause =
    provided && (firstUnread(wanted, provided, Boolean(inherits)) ?? firstUnread(provided, wanted, false))
  if (!cause) return undefined
  return `needs ${wanted.text}, and gets ${provided.text}, though ${cause}.\n  Fix: Write the type argument out, as in a constructor of the subclass, or with \`deps\` or \`as\` and keyOf<…>().`
}

/** An argument of `type` that is unread where `other` has a known one. */
function firstUnread(type: TypeReference, other: TypeReference, isInherited: boolean): string | undefined {
  for (const [index, argument] of (type.args ?? []).entries()) {
    const counterpart = other.args?.[index]
    if (!counterpart || meansAnything(counterpart)) continue
    if (argument.unread) return `${argument.text} ${argument.unread}`
    // A subclass whose base could not be read inherits its parameters with their type parameters still in them.
    if (isInherited && isTypeParameter(argument))
      return `the argument that the subclass gives to ${argument.text} could not be read`
    const inner = firstUnread(argument, counterpart, isInherited)
    if (inner) return inner
  }
  return undefined
}

function unreadCandidates(
  asker: Recipe,
  parameter: Parameter,
  registry: Registry,
  chosen: readonly Binding[],
): string | undefined {
  if (!parameter.annotation?.ref || parameter.qualifier !== undefined) return undefined
  const unread = [...unreadClasses(registry)].filter(
    ([recipe]) =>
      recipe !== (parameter.asker ?? asker) && !chosen.some((each) => unaliased(each.recipe) === recipe),
  )
  return unread.length > 0 ? listSome(unread, ([{ name }, cause]) => `${name} (${cause})`, 'or') : undefined
}

const unreadByRegistry = new WeakMap<Registry, Map<Recipe, string>>()

function unreadClasses(registry: Registry): Map<Recipe, string> {
  let unread = unreadByRegistry.get(registry)
  if (unread) return unread
  unread = new Map()
  for (const binding of registry.bindings) {
    const recipe = unaliased(binding.recipe)
    const cause =
      recipe.kind === 'class' && recipe.target && unreadTypesOf(recipe.target, recipe.source?.signature)
    if (cause) unread.set(recipe, cause)
  }
  unreadByRegistry.set(registry, unread)
  return unread
}
