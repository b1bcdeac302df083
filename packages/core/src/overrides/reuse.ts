import type { Graph } from '../graph/graph.ts'
import type { Input, Node } from '../graph/node.ts'
import { append } from '../providers/families.ts'
import type { Recipe } from '../providers/recipe.ts'

/**
 * Has a new graph take over each earlier node that would be linked just the same now, and with it the singleton that
 * it holds. This is how an override rebuilds only what it reaches, and how the originals come back.
 */
export function reuseNodes(earlier: readonly Node[], graph: Graph): void {
  const { matcher, nodes } = graph
  // A recipe has one node for each set of overrides that has reached it.
  const variants = new Map<Recipe, Node[]>()
  for (const node of earlier) append(variants, node.recipe, node)
  const deciding = new Set<Recipe>()

  const decide = (recipe: Recipe): Node | undefined => {
    const candidates = variants.get(recipe)
    if (candidates && !graph.existing(recipe)) {
      variants.delete(recipe)
      deciding.add(recipe)
      const node = candidates.find(({ inputs, reads }) =>
        [...inputs, ...reads].every((input) => isUnchanged(input, recipe)),
      )
      deciding.delete(recipe)
      if (node) nodes.set(recipe, node)
    }
    return graph.existing(recipe)
  }

  const isUnchanged = (input: Input, asker: Recipe): boolean => {
    if (input.parameter.lazy) return true
    const now = matcher.match(input.parameter, asker)
    if ('miss' in now || !sameItems(now.overrides, input.overrides) || !sameItems(now.recipes, input.recipes))
      return false
    return input.nodes.every((node) => deciding.has(node.recipe) || decide(node.recipe) === node)
  }

  for (const { recipe } of earlier) decide(recipe)
}

export function sameItems(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index])
}
