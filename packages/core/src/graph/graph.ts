import { type Problem, refuse } from '../errors/wireup-error.ts'
import { isWayIn, type Recipe } from '../providers/recipe.ts'
import type { Matcher } from './matcher.ts'
import { type Input, type Match, Node } from './node.ts'
import { cycleProblem, missProblem, nodeProblems } from './problems.ts'

/** How a graph fits into its container. */
export interface GraphHost {
  /** The parent's node, for a singleton that stays the parent's. */
  inherit(recipe: Recipe): Node | undefined
  /** The parent's node for an unlisted class, if the parent would link it just like this. */
  borrow(node: Node): Node | undefined
  /** Called once for each valid node, after it was called for the node's inputs. */
  prepare(node: Node): void
}

interface Frame {
  readonly matches: readonly Match[]
  readonly remaining: Recipe[]
}

const PROBLEMS_WITH_SUGGESTIONS = 20

/** Links recipes into nodes and validates them. It grows as routes and look-ups name new things. */
export class Graph {
  readonly matcher: Matcher
  readonly nodes: Map<Recipe, Node> = new Map()
  private readonly host: GraphHost

  constructor(matcher: Matcher, host: GraphHost) {
    this.matcher = matcher
    this.host = host
  }

  /** Adds these recipes and all that they need, or throws every problem and adds nothing. */
  link(roots: Iterable<Recipe>, problems: Problem[] = []): Node[] {
    const wanted = [...roots]
    const fresh = new Map<Recipe, Node>()
    const known = (recipe: Recipe): Node | undefined => fresh.get(recipe) ?? this.existing(recipe)
    // The walk keeps its own stack, so that a chain of any length gets an answer.
    const path: Recipe[] = []
    const open = new Map<Recipe, Frame>()
    const queue = [...wanted]

    const enter = (recipe: Recipe): void => {
      path.push(recipe)
      const matches = this.matchAll(path, problems)
      for (const { ingredient, recipes } of matches) if (ingredient.lazy) queue.push(...recipes)
      const edges = matches.flatMap(({ ingredient, recipes }) => (ingredient.lazy ? [] : recipes))
      open.set(recipe, { matches, remaining: [...new Set(edges)].reverse() })
    }

    for (const root of queue) {
      if (!known(root)) enter(root)
      for (let recipe = path.at(-1); recipe; recipe = path.at(-1)) {
        const { matches, remaining } = open.get(recipe) as Frame
        const next = remaining.pop()
        if (!next) {
          const node = new Node(
            recipe,
            matches.map((match) => toInput(match, known)),
          )
          problems.push(...nodeProblems(node))
          const borrowed = recipe.implicit && problems.length === 0 && this.host.borrow(node)
          if (borrowed) this.nodes.set(recipe, borrowed)
          else fresh.set(recipe, node)
          open.delete(recipe)
          path.pop()
        } else if (open.has(next)) problems.push(cycleProblem(path.slice(path.lastIndexOf(next))))
        else if (!known(next)) enter(next)
      }
    }

    refuse(problems)
    for (const [recipe, node] of fresh) {
      if (!isWayIn(recipe)) this.nodes.set(recipe, node)
      this.host.prepare(node)
    }
    return wanted.map((recipe) => known(recipe) as Node)
  }

  /**
   * Takes over each earlier node that would be linked just the same now, and with it the singleton that
   * it holds. This is how an override rebuilds only what it reaches, and how the originals come back.
   */
  adopt(earlier: readonly Node[]): void {
    const variants = new Map<Recipe, Node[]>()
    for (const node of earlier) variants.set(node.recipe, [...(variants.get(node.recipe) ?? []), node])
    const deciding = new Set<Recipe>()

    const decide = (recipe: Recipe): Node | undefined => {
      const candidates = variants.get(recipe)
      if (candidates && !this.existing(recipe)) {
        variants.delete(recipe)
        deciding.add(recipe)
        const node = candidates.find(({ inputs, reads }) =>
          [...inputs, ...reads].every((input) => holds(input, recipe)),
        )
        deciding.delete(recipe)
        if (node) this.nodes.set(recipe, node)
      }
      return this.existing(recipe)
    }

    const holds = (input: Input, asker: Recipe): boolean => {
      if (input.ingredient.lazy) return true
      const now = this.matcher.match(input.ingredient, asker)
      if ('miss' in now || !same(now.overrides, input.overrides) || !same(now.recipes, input.recipes))
        return false
      return input.nodes.every((node) => deciding.has(node.recipe) || decide(node.recipe) === node)
    }

    for (const { recipe } of earlier) decide(recipe)
  }

  private existing(recipe: Recipe): Node | undefined {
    const node = this.nodes.get(recipe)
    if (node) return node
    const inherited = this.host.inherit(recipe)
    if (inherited) this.nodes.set(recipe, inherited)
    return inherited
  }

  private matchAll(path: readonly Recipe[], problems: Problem[]): Match[] {
    const recipe = path.at(-1) as Recipe
    return recipe.ingredients.flatMap((ingredient) => {
      const match = this.matcher.match(ingredient, recipe)
      if (!('miss' in match)) return match
      problems.push(
        missProblem(match, ingredient, path, this.matcher, problems.length < PROBLEMS_WITH_SUGGESTIONS),
      )
      return []
    })
  }
}

function toInput(match: Match, known: (recipe: Recipe) => Node | undefined): Input {
  const { ingredient, recipes, qualifiers, constant } = match
  // A lazy input is matched anew at each call, so it must not keep an override's value alive.
  if (ingredient.lazy) return { ingredient, recipes: [], overrides: [], nodes: [] }
  const nodes = recipes.flatMap((recipe) => known(recipe) ?? [])
  return { ingredient, recipes, qualifiers, constant, overrides: match.overrides, nodes }
}

export function same(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index])
}
