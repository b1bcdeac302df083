import type { Need } from '../keys/dependency.ts'
import type { Key } from '../keys/key.ts'
import { sameDeclaration } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'
import type { BindingIndex } from './binding-index.ts'
import type { Binding } from './bindings.ts'
import { aliasRecipe, type Recipe, unaliased } from './recipe.ts'

/** What a child takes over. */
export interface Inheritance {
  readonly bindings: readonly Binding[]
  indexFor(collection: Binding['collection']): BindingIndex
}

/** A child's bindings: its parent's, less those that it hides or replaces, and then the rest of its own. */
export function inherit(parent: Inheritance, added: readonly Binding[], hidden: readonly Need[]): Binding[] {
  const isVisible = (binding: Binding): boolean => hidden.length === 0 || !isBindingHidden(binding, hidden)
  const replacements = new Map<Binding, Binding>()
  const replacedRecipes = new Map<Recipe, Recipe>()
  const further: Binding[] = []
  for (const binding of added) {
    const rivals = rivalsOf(binding, parent, (rival) => !replacements.has(rival) && isVisible(rival))
    for (const rival of rivals) {
      const isSameKey = rival.key === binding.key
      const recipe = isSameKey ? binding.recipe : aliasRecipe(binding.recipe)
      replacements.set(rival, isSameKey ? binding : { ...binding, key: rival.key, name: rival.name, recipe })
      if (binding.reason === 'stated') replacedRecipes.set(rival.recipe, binding.recipe)
    }
    if (!rivals.some(({ key }) => key === binding.key)) further.push(binding)
  }

  const relisted = classesByQualifier(added)
  const inherited = parent.bindings.filter(isVisible).map((binding) => {
    const replacement = replacements.get(binding)
    if (replacement) return replacement
    // The other keys of a provider that the child has replaced lead to the replacement too.
    const built = unaliased(binding.recipe)
    const isInferred = binding.reason === 'extends' || binding.reason === 'implements'
    const target =
      replacedRecipes.get(binding.recipe) ??
      replacedRecipes.get(built) ??
      (isInferred ? relisted.get(built.target)?.get(binding.qualifier) : undefined)
    return target ? { ...binding, recipe: aliasRecipe(unaliased(target)) } : binding
  })
  return [...inherited, ...further]
}

/** The parent's bindings that one of the child's takes the place of. */
function rivalsOf(binding: Binding, parent: Inheritance, isFree: (rival: Binding) => boolean): Binding[] {
  const { key, qualifier, reason } = binding
  if (reason !== 'stated' && reason !== 'implied') return []
  const index = parent.indexFor(binding.collection)
  const first = (key: Key): Binding[] => {
    const bindings = index.exactly(key, qualifier)
    const replacesStated = reason === 'stated' || binding.isSoleType
    const stated = replacesStated && bindings.find((each) => each.reason === 'stated' && isFree(each))
    const rival = stated || bindings.find((each) => each.reason === 'implied' && isFree(each))
    return rival ? [rival] : []
  }
  if (reason === 'implied' || identityOf(key).args !== '' || !index.hasInstantiations(key)) return first(key)
  // Without type arguments, a provider replaces the parent's for any.
  return [...new Set(index.related(key).map((each) => each.key))].flatMap(first)
}

function classesByQualifier(bindings: readonly Binding[]): Map<unknown, Map<string | undefined, Recipe>> {
  const classes = new Map<unknown, Map<string | undefined, Recipe>>()
  for (const { recipe, qualifier, key } of bindings) {
    const built = unaliased(recipe)
    if (built.target && typeof key !== 'string')
      classes.set(built.target, (classes.get(built.target) ?? new Map()).set(qualifier, built))
  }
  return classes
}

function isBindingHidden({ key, qualifier, reason, recipe }: Binding, hidden: readonly Need[]): boolean {
  const { target } = unaliased(recipe)
  // A class that is hidden no longer stands in for what it implements.
  return (
    isHidden(hidden, key, qualifier) ||
    (reason === 'implements' && target !== undefined && isHidden(hidden, target, qualifier))
  )
}

/** Hiding a key without type arguments, or without a qualifier, hides it with any. */
export function isHidden(hidden: readonly Need[], key: Key, qualifier: string | undefined): boolean {
  return hidden.some((each) => {
    if ((each.qualifier ?? qualifier) !== qualifier) return false
    const [one, other] = [identityOf(each.key as Key), identityOf(key)]
    return sameDeclaration(one, other) && (one.args === '' || one.args === other.args)
  })
}
