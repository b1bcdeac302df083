import { transformMissing } from '../errors/transform-missing.ts'
import { warn } from '../errors/warn.ts'
import { isKey, type Key } from '../keys/key.ts'
import { keysFit } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'
import { distinctName } from '../keys/type-names.ts'
import type { Binding } from '../providers/bindings.ts'
import { type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { describeAsker, typeName } from './describe-parameter.ts'
import type { Explained } from './matcher.ts'

interface Use {
  readonly key: Key
  readonly name: string
}

const byRegistry = new WeakMap<Registry, Warnings>()

/** The warnings of a container, which its children share, so that none is given twice. */
export function warningsOf(registry: Registry): Warnings {
  if (registry.parent) return warningsOf(registry.parent)
  const warnings = byRegistry.get(registry) ?? new Warnings()
  byRegistry.set(registry, warnings)
  return warnings
}

/** Warns of matches that are valid, yet may not be what was meant. */
class Warnings {
  private readonly given = new Set<string>()
  /** For each provider, the first type with arguments that it has filled without being declared as that. */
  private readonly firstLooseUse = new WeakMap<Recipe, Use>()

  check(recipe: Recipe, matches: readonly Explained[]): void {
    if (recipe.takesDefaults) {
      const consequence = 'its parameters get their defaults, and nothing is injected'
      const explicit = 'List them in `deps` (`deps: []` keeps the defaults)'
      this.give('TRANSFORM_MISSING', transformMissing(recipe.name, consequence, explicit), recipe.at)
    }
    for (const match of matches) {
      const { ingredient, choice } = match
      const { key, annotation, at = recipe.at } = ingredient
      if (!choice || choice.byName) continue
      if (annotation?.unfollowed && choice.bindings.length === 0 && !isKey(key)) {
        const cause = `${describeAsker(recipe, ingredient)} gets nothing: its type, ${annotation.type}, ${annotation.unfollowed}, so no provider can be found by it.`
        const fix = `Provide it with named({ ${ingredient.name}: … }), or pass it in \`args\`, as undefined if that is meant.`
        this.give('UNFOLLOWED_TYPE', `${cause}\n  Fix: ${fix}`, at)
      }
      for (const binding of choice.bindings) {
        if (binding.key !== key && isKey(key)) this.checkLoose(recipe, match, key, binding)
      }
    }
  }

  private checkLoose(asker: Recipe, { ingredient }: Explained, key: Key, binding: Binding): void {
    const { args, value } = identityOf(key)
    if (args === '' || args === identityOf(binding.key).args || binding.key === ingredient.alias) return
    const provider = unaliased(binding.recipe)
    const use = { key, name: typeName(ingredient) }
    const where = describeAsker(asker, ingredient)
    const at = ingredient.at ?? asker.at
    if (keysFit(binding.key, key) === 'related') {
      const cause = `${where} needs ${use.name}, and gets ${binding.name}, because one type argument extends the other.`
      this.give(
        'LOOSE_TYPE_MATCH',
        `${cause}\n  Fix: Add a provider for ${use.name}, or ask for ${binding.name}.`,
        at,
      )
      return
    }
    if (provider.kind === 'supplied' || (provider.target !== undefined && provider.target === value)) return
    const first = this.firstLooseUse.get(provider) ?? use
    this.firstLooseUse.set(provider, first)
    if (keysFit(first.key, key) === 'yes') return
    const namesakes = first.name === use.name ? [first.key, key] : []
    const [one, other] = [first, use].map((each) => distinctName(each.key, namesakes, each.name))
    const cause = `One provider, ${provider.name}, fills both ${one} and ${other}, the second for ${where}.`
    const fix = `Give each a provider of its own. If they may share this one, list both in its \`as\`, with keyOf<…>().`
    this.give('LOOSE_TYPE_MATCH', `${cause}\n  Fix: ${fix}`, at)
  }

  private give(code: string, text: string, at: string | undefined): void {
    const message = at ? `${text}\n  Source: ${at}` : text
    if (this.given.has(message)) return
    this.given.add(message)
    warn(code, message)
  }
}

export type { Warnings }
