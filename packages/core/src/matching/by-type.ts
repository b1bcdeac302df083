import { isKey, isToken, type Key } from '../keys/key.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import type { Binding } from '../providers/bindings.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { type Choice, NOTHING } from './choice.ts'

/** The providers that answer best to a parameter's type. Several are a tie, unless they make up a collection. */
export function byType(parameter: Parameter, asker: Recipe | undefined, registry: Registry): Choice {
  const { key } = parameter
  if (!isKey(key)) return byAlias(parameter, registry) ?? NOTHING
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
