import type { Collection } from '../keys/dependency.ts'
import { isKey, type Key } from '../keys/key.ts'
import { contradicts, keysFit } from '../keys/type-fit.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import type { Binding } from '../providers/bindings.ts'
import { isHidden } from '../providers/inherit.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'

/** The provider that has the parameter's name, unless it is known not to fit. */
export function byName(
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
