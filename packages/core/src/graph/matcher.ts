import { isKey } from '../keys/key.ts'
import { type ConfigPatch, evaluate, findPatched, overlaps, pathsIn } from '../providers/config.ts'
import { type Ingredient, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import type { Match, Override } from './node.ts'

/** Why an ingredient has no match. */
export type Miss =
  | { readonly miss: 'key' | 'provider' }
  | { readonly miss: 'config'; readonly path: string }
  | { readonly miss: 'ambiguous'; readonly recipes: readonly Recipe[] }

/** Decides what each ingredient is, from the providers, the config and the overrides in force. */
export class Matcher {
  readonly registry: Registry
  readonly config: unknown
  readonly overrides: readonly Override[]

  /** What each config override writes, where that is not simply its value. */
  readonly patches: ReadonlyMap<Override, unknown>

  constructor(
    registry: Registry,
    config: unknown,
    overrides: readonly Override[],
    patches: ReadonlyMap<Override, unknown>,
  ) {
    this.patches = patches
    this.registry = registry
    this.config = config
    this.overrides = overrides
  }

  match(ingredient: Ingredient, asker?: Recipe): Match | Miss {
    const { key, collection, config } = ingredient
    if (config !== undefined) return this.matchConfig(ingredient, config)
    const overrides: Override[] = []
    const follow = (recipe: Recipe): Recipe => this.follow(recipe, asker, overrides)
    if (ingredient.fixed) return { ingredient, overrides, recipes: [], constant: ingredient.fixed.value }
    if (ingredient.recipe) return { ingredient, overrides, recipes: [follow(ingredient.recipe)] }

    if (!isKey(key) && ingredient.unusableType === undefined) return { miss: 'key' }
    if (collection && isKey(key)) {
      const bindings = (this.registry.bindings.get(key) ?? []).filter(
        ({ qualifier }) => collection === 'list' || qualifier !== undefined,
      )
      if (bindings.length === 0 && ingredient.optional)
        return { ingredient, overrides, recipes: [], constant: ingredient.fallback }
      const qualifiers = bindings.map(({ qualifier }) => qualifier)
      return { ingredient, overrides, qualifiers, recipes: bindings.map(({ recipe }) => follow(recipe)) }
    }
    const recipes = isKey(key) ? this.registry.candidates(key, ingredient.qualifier) : []
    if (recipes.length > 1) return { miss: 'ambiguous', recipes }
    if (recipes.length === 0 && !ingredient.optional) return { miss: 'provider' }
    return { ingredient, overrides, recipes: recipes.map(follow), constant: ingredient.fallback }
  }

  /** Goes through decorators, overrides and aliases, to the recipe that is really built. */
  follow(start: Recipe, asker?: Recipe, used?: Override[]): Recipe {
    const recipe = this.registry.outermost(start, asker)
    const override = this.overrides.findLast(({ replaced }) => replaced === recipe)
    if (override) used?.push(override)
    return (
      override?.recipe ?? (recipe.kind === 'alias' ? this.follow(unaliased(recipe), asker, used) : recipe)
    )
  }

  /** The recipes that listed keys and decorators lead to. One that only overridden keys led to is not among them. */
  listed(): Set<Recipe> {
    const recipes = new Set<Recipe>()
    for (const bindings of this.registry.bindings.values()) {
      for (const { recipe, implied } of bindings) if (!implied) recipes.add(this.follow(recipe))
    }
    for (const inner of this.registry.decorators.keys()) {
      if (inner.implicit || inner.kind === 'supplied') recipes.add(this.follow(inner))
    }
    for (const recipe of recipes) if (recipe.inner) recipes.add(this.follow(recipe.inner, recipe))
    return recipes
  }

  private matchConfig(ingredient: Ingredient, expression: string): Match | Miss {
    const paths = pathsIn(expression)
    const overrides = this.overrides.filter(
      ({ path }) => path !== undefined && paths.some((each) => overlaps(each, path)),
    )
    const patches = overrides.map(
      (each): ConfigPatch => ({ path: each.path ?? '', value: this.patches.get(each) ?? each.recipe.value }),
    )
    const missing = paths.find((path) => !findPatched(this.config, path, patches))
    if (missing !== undefined && !ingredient.optional) return { miss: 'config', path: missing }
    const read = (path: string): unknown => findPatched(this.config, path, patches)?.value
    const constant = missing === undefined ? evaluate(expression, read) : ingredient.fallback
    return { ingredient, overrides, recipes: [], constant }
  }
}
