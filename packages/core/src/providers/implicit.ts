import { type Class, isToken, type Key, TOKEN } from '../keys/key.ts'
import { buildRecipe } from './build-recipe.ts'
import { type Callable, isClass } from './parameters.ts'
import type { Recipe } from './recipe.ts'
import { injectableOptions, isInjectable, signatureOf } from './signature.ts'

/** The classes given to `handlers`, which need no listing. */
export const handlerClasses: WeakSet<Class> = new WeakSet()

const tokenRecipes = new WeakMap<object, Recipe>()

/**
 * The recipe for a key that no provider was listed for, if it can do without one. A class's depends on whether it was
 * a handler by then, so it is kept in `classRecipes`, which unrelated containers don't share.
 */
export function implicitRecipe(
  key: Key,
  autowire: boolean,
  classRecipes: WeakMap<object, Recipe>,
): Recipe | undefined {
  if (typeof key === 'string') return undefined
  const isHandler = !isToken(key) && handlerClasses.has(key)
  const eligible = isToken(key)
    ? key[TOKEN].suppliedBy
    : isHandler || (autowire && canAutowire(key as Callable))
  if (!eligible) return undefined
  const recipes = isToken(key) ? tokenRecipes : classRecipes
  let recipe = recipes.get(key)
  if (!recipe) {
    if (isToken(key)) {
      const traits = key[TOKEN]
      const lifetime = traits.suppliedBy === 'scope' ? 'scoped' : 'transient'
      recipe = { kind: 'supplied', name: key.name, parameters: [], lifetime, traits }
    } else {
      const options = { lifetime: isHandler ? ('singleton' as const) : undefined, ...injectableOptions(key) }
      recipe = { ...buildRecipe({ target: key as Callable, options }), implicit: true }
    }
    recipes.set(key, recipe)
  }
  return recipe
}

// A class that nothing has described might be abstract, or `Date`: building it would hide a missing provider.
function canAutowire(target: Callable): boolean {
  const signature = signatureOf(target)
  return isClass(target) && (signature ? !signature.abstract : isInjectable(target))
}
