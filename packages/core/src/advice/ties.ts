import { listSome } from '../errors/list.ts'
import type { Key } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import { asKey } from '../keys/type-names.ts'
import type { Choice } from '../matching/choice.ts'
import type { Binding } from '../providers/bindings.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { typeName } from './describe-parameter.ts'

/** For a provider that won a tie only because the others are indirect. It continues a sentence about who asks. */
export function wonByDirectness(
  asker: Recipe,
  parameter: Parameter,
  { bindings: [chosen], isCollection, skipsAsker, alsoNamed }: Choice,
  registry: Registry,
): string | undefined {
  if (!chosen || chosen.reason === 'stated' || isCollection || alsoNamed) return undefined
  const { key, qualifier, collection } = parameter
  const tied = registry.indexFor(collection).settledTie(key as Key, qualifier, skipsAsker ? asker : undefined)
  if (!tied?.includes(chosen)) return undefined
  const [list, fix] = describeTie(
    parameter,
    [chosen, ...tied.filter((each) => each !== chosen)],
    registry.bindings,
  )
  return `needs ${typeName(parameter)}, which ${list} fit. It gets the first, which has that type directly.\n  Fix: ${fix}`
}

/** Names the providers in a tie, and gives the one way to settle it. Their names from `named` are found in `all`. */
export function describeTie(
  parameter: Parameter,
  tied: readonly Binding[],
  all: readonly Binding[],
): [string, string] {
  const key = parameter.key as Key
  const name = typeName(parameter)
  const some = tied.slice(0, 6)
  const built = some.map(({ recipe }) => unaliased(recipe))
  const nameOf = (recipe: Recipe): string | undefined =>
    all.find((each) => typeof each.key === 'string' && unaliased(each.recipe) === recipe)?.name
  const areAlike = new Set(built.map((recipe) => recipe.name)).size < built.length
  const names = built.map(nameOf)
  const describe = (binding: Binding): string => {
    const recipe = unaliased(binding.recipe)
    const detail = areAlike ? (names[built.indexOf(recipe)] ?? recipe.at) : undefined
    return detail ? `${recipe.name} (${detail})` : recipe.name
  }
  const list = listSome(tied, describe, 'and')
  if (parameter.collection === 'map') return [list, 'Give each a different `qualifier`.']
  if (parameter.annotation && names.every(Boolean))
    return [list, `Give the parameter the name of the one that you mean, such as ${names[0]}.`]
  if (some.every(({ qualifier }) => qualifier !== undefined) && parameter.qualifier === undefined)
    return [list, `Ask for one by its qualifier, as in Injected<${name}, '${some[0]?.qualifier}'>.`]
  if (new Set(some.map((binding) => identityOf(binding.key).args)).size > 1) {
    const exact =
      identityOf(key).args === '' ? `Write the type arguments, as in ${some[0]?.name}.` : undefined
    return [list, exact ?? `Add a provider for exactly ${name}.`]
  }
  if (areAlike) return [list, 'Give each a `qualifier`, and ask for one by that.']
  return [list, `Give the one that you mean \`as: ${asKey(key, name)}\`, or take them all as ${name}[].`]
}
