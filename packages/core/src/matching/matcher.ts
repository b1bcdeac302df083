import { type Need, needName } from '../keys/dependency.ts'
import { isKey, type Key } from '../keys/key.ts'
import { keysFit, sameDeclaration } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'
import type { Binding } from '../providers/bindings.ts'
import { type ConfigPatch, evaluate, findPatched, overlaps, pathsIn, sourceOf } from '../providers/config.ts'
import { type Parameter, type Recipe, valueRecipe } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import type { Choice, Miss } from './choice.ts'
import type { Match, Override } from './match.ts'
import { overridesKey } from './overrides.ts'
import { choose } from './rules.ts'
import { isDecoratedAlone } from './same-name.ts'

/** Shared by all matches while no override is in force, so nothing is ever added to it. */
const NO_OVERRIDES: Override[] = []
/** Shared by all matches until they are linked, which replaces it. */
const UNLINKED: never[] = []

/** Decides what each parameter gets, from the providers, the config and the overrides in force. */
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

  match(parameter: Parameter, asker?: Recipe): Match | Miss {
    const { config, fixed, recipe } = parameter
    if (config !== undefined) return this.matchConfig(parameter, config)
    const overrides = this.overrides.length > 0 ? [] : NO_OVERRIDES
    if (fixed) return { parameter, overrides, recipes: [], constant: fixed.value, nodes: UNLINKED }
    if (recipe)
      return {
        parameter,
        overrides,
        recipes: [this.follow(this.registry.listedOr(recipe), asker, overrides)],
        nodes: UNLINKED,
      }

    const choice = choose(parameter, parameter.asker ?? asker, this.registry)
    // These overrides replace no one recipe: that of a whole collection, and that of a type which a name has filled.
    if (this.overrides.length > 0 && (parameter.collection || ('byName' in choice && choice.byName))) {
      const override = overrideOfKey(this.overrides, parameter)
      if (override) return { parameter, overrides: [override], recipes: [override.recipe], nodes: UNLINKED }
    }
    if ('miss' in choice) return choice
    if (choice.alsoNamed) return this.matchBothKeys(parameter, choice, choice.alsoNamed, asker)
    const { bindings, isCollection } = choice
    const recipes: Recipe[] = new Array(bindings.length)
    for (let index = 0; index < bindings.length; index++) {
      recipes[index] = this.follow((bindings[index] as Binding).recipe, asker, overrides, parameter.key)
    }
    const qualifiers = isCollection ? bindings.map(({ qualifier }) => qualifier) : undefined
    return {
      parameter,
      overrides,
      recipes,
      qualifiers,
      constant: parameter.fallback,
      choice,
      nodes: UNLINKED,
    }
  }

  /** Goes through decorators, overrides and aliases, to the recipe that is really built for the `wanted` key. */
  follow(start: Recipe, asker?: Recipe, used?: Override[], wanted?: unknown): Recipe {
    const recipe = this.registry.outermost(start, asker)
    const override = this.overrides.length > 0 && overrideOfRecipe(this.overrides, recipe, wanted)
    if (override) {
      used?.push(override)
      return override.recipe
    }
    const next = recipe.kind === 'alias' && recipe.parameters[0]?.recipe
    return next ? this.follow(next, asker, used, wanted) : recipe
  }

  /** The recipes that listed keys and decorators lead to. One that only overridden keys led to is not among them. */
  listed(): Set<Recipe> {
    const { bindings, decorators } = this.registry
    const recipes = new Set<Recipe>()
    bindings.forEach(({ recipe, reason }) => {
      if (reason === 'stated' || decorators.has(recipe)) recipes.add(this.follow(recipe))
    })
    if (decorators.size === 0) return recipes
    for (const inner of decorators.keys()) {
      if (inner.implicit || inner.kind === 'supplied') recipes.add(this.follow(inner))
    }
    for (const recipe of recipes) if (recipe.inner) recipes.add(this.follow(recipe.inner, recipe))
    return recipes
  }

  /** The override that puts `value` in the place of a key, a collection or a config path. A key must have a match. */
  overrideOf(need: Need, value: unknown): Override {
    const { config: path, qualifier, collection } = need
    if (path !== undefined) return { path, recipe: valueRecipe(path, value) }
    const key = need.key as Key
    const recipe = valueRecipe(needName(need), value)
    if (collection) return { key, qualifier, collection, recipe }
    const [binding] = this.registry.find(key, qualifier)
    return { key, qualifier, recipe, replaced: this.registry.outermost((binding as Binding).recipe) }
  }

  /** For a provider that has both the parameter's type and its name. The latest override of either wins. */
  private matchBothKeys(parameter: Parameter, choice: Choice, named: Binding, asker?: Recipe): Match {
    const { registry } = this
    const typed = choice.bindings[0] as Binding
    const outermost = [typed, named].map(({ recipe }) => registry.outermost(recipe, asker))
    const override = this.overrides.findLast(
      ({ replaced, key }) => outermost.includes(replaced as Recipe) && !differInArguments(key, parameter.key),
    )
    const overrides = override ? [override] : []
    // The name leads through its own decorators, and then through those of the provider's own type.
    const start = isDecoratedAlone(typed, registry) ? typed : named
    const recipes = [override?.recipe ?? this.follow(start.recipe, asker, overrides, parameter.key)]
    return { parameter, overrides, recipes, constant: parameter.fallback, choice, nodes: UNLINKED }
  }

  private matchConfig(parameter: Parameter, expression: string): Match | Miss {
    const paths = pathsIn(expression)
    const sources = paths.map((path) => sourceOf(this.config, path))
    const overrides = this.overrides.filter(
      ({ path }) => path !== undefined && sources.some((each) => overlaps(each, path)),
    )
    const patches = overrides.map(
      (each): ConfigPatch => ({ path: each.path ?? '', value: this.patches.get(each) ?? each.recipe.value }),
    )
    // Each is read once, since it may be a getter. An empty placeholder is a slip, and not the whole config.
    const found = new Map(
      paths.map((path) => [path, path || !expression ? findPatched(this.config, path, patches) : undefined]),
    )
    const missing = paths.find((path) => !found.get(path))
    if (missing !== undefined && !parameter.optional) return { miss: 'config', path: missing }
    const read = (path: string): unknown => found.get(path)?.value
    const constant = missing === undefined ? evaluate(expression, read) : parameter.fallback
    return { parameter, overrides, recipes: [], constant, paths: sources, nodes: UNLINKED }
  }
}

function overrideOfKey(overrides: readonly Override[], parameter: Parameter): Override | undefined {
  return overrides.findLast((each) => overridesKey(each, parameter))
}

function overrideOfRecipe(
  overrides: readonly Override[],
  recipe: Recipe,
  wanted: unknown,
): Override | undefined {
  return overrides.findLast(({ replaced, key }) => replaced === recipe && !differInArguments(key, wanted))
}

/** One provider may serve `Repository<User>` and `Repository<Order>`, but the fake of one is no fake of the other. */
function differInArguments(one: unknown, other: unknown): boolean {
  if (one === other || !isKey(one) || !isKey(other)) return false
  return sameDeclaration(identityOf(one), identityOf(other)) && keysFit(one, other) === 'no'
}
