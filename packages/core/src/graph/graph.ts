import { type Problem, refuse } from '../errors/wireup-error.ts'
import { isWayIn, type Recipe } from '../providers/recipe.ts'
import { flatten } from './fields.ts'
import type { Explained, Matcher } from './matcher.ts'
import { type Arrange, type Input, Node } from './node.ts'
import { addNodeProblems, cycleProblem, missProblem } from './problems.ts'
import { warningsOf } from './warnings.ts'

/** How a graph fits into its container. */
export interface GraphHost {
  /** The parent's node, for a singleton that stays the parent's. */
  inherit(recipe: Recipe): Node | undefined
  /** The parent's node for an unlisted class, if the parent would link it just like this. */
  borrow(node: Node): Node | undefined
  /** Called once for each valid node, after it was called for the node's inputs. */
  prepare(node: Node): void
}

/** A recipe whose dependencies are being linked. */
interface Frame {
  readonly recipe: Recipe
  readonly matches: readonly Explained[]
  readonly arrange: Arrange | undefined
  /** The recipes that it is built from, and how many of them have been visited. */
  readonly edges: readonly Recipe[]
  visited: number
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
    const linked: Frame[] = []
    const queue = [...wanted]

    const enter = (recipe: Recipe): void => {
      path.push(recipe)
      open.set(recipe, this.frameFor(path, queue, problems))
    }

    const leave = (frame: Frame): void => {
      const { recipe, matches, arrange } = frame
      const inputs = matches.map((match) => toInput(match, recipe, known))
      const node = new Node(recipe, inputs, arrange)
      addNodeProblems(node, problems)
      const borrowed = recipe.implicit && problems.length === 0 && this.host.borrow(node)
      if (borrowed) this.nodes.set(recipe, borrowed)
      else fresh.set(recipe, node)
      linked.push(frame)
      open.delete(recipe)
      path.pop()
    }

    for (const root of queue) {
      if (!known(root)) enter(root)
      while (path.length > 0) {
        const frame = open.get(path[path.length - 1] as Recipe) as Frame
        const next = frame.edges[frame.visited++]
        if (!next) leave(frame)
        else if (!open.has(next)) {
          if (!known(next)) enter(next)
        } else if (frame.edges.indexOf(next) === frame.visited - 1) {
          problems.push(cycleProblem(path.slice(path.lastIndexOf(next))))
        }
      }
    }

    refuse(problems)
    const warnings = warningsOf(this.matcher.registry)
    for (const { recipe, matches } of linked) warnings.check(recipe, matches)
    fresh.forEach((node, recipe) => {
      if (!isWayIn(recipe)) this.nodes.set(recipe, node)
      this.host.prepare(node)
    })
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

  /** Matches the parameters of the last recipe of `path`. What a `Lazy` points at is no edge, and goes to `later`. */
  private frameFor(path: readonly Recipe[], later: Recipe[], problems: Problem[]): Frame {
    const { matcher } = this
    const recipe = path[path.length - 1] as Recipe
    const { parameters, arrange } = flatten(recipe, matcher)
    const matches: Explained[] = []
    const edges: Recipe[] = []
    for (const parameter of parameters) {
      const match = matcher.match(parameter, recipe)
      if ('miss' in match) {
        problems.push(
          missProblem(match, parameter, path, matcher, problems.length < PROBLEMS_WITH_SUGGESTIONS),
        )
      } else {
        matches.push(match)
        for (const each of match.recipes) (parameter.lazy ? later : edges).push(each)
      }
    }
    return { recipe, matches, arrange, edges, visited: 0 }
  }
}

function toInput(match: Explained, asker: Recipe, known: (recipe: Recipe) => Node | undefined): Input {
  const { ingredient, recipes, qualifiers, constant, overrides, choice } = match
  // A lazy input is matched anew at each call, so it must not keep an override's value alive.
  if (ingredient.lazy) {
    const asked = choice?.skipsAsker ? { ...ingredient, asker } : ingredient
    return { ingredient: asked, recipes: [], overrides: [], nodes: [] }
  }
  const nodes: Node[] = []
  for (const recipe of recipes) {
    const node = known(recipe)
    if (node) nodes.push(node)
  }
  return { ingredient, recipes, qualifiers, constant, overrides, nodes, bindings: choice?.bindings }
}

export function same(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index])
}
