import { checkInjectedFields } from '../advice/injected-fields.ts'
import { strayDecoratorProblem } from '../advice/problems.ts'
import { warnOfDoubts } from '../advice/warnings.ts'
import { type Problem, refuse } from '../errors/wireup-error.ts'
import type { Matcher } from '../matching/matcher.ts'
import { isKept, type Recipe } from '../providers/recipe.ts'
import { type Frame, Linker } from './linker.ts'
import type { Node } from './node.ts'

/** How a graph fits into its container. */
export interface GraphHost {
  /** The parent's node, for a singleton that stays the parent's. */
  inherit(recipe: Recipe): Node | undefined
  /** The parent's node for an unlisted class, if the parent would link it just like this. */
  borrow(node: Node): Node | undefined
  /** Called once for each valid node, after it was called for the node's inputs. */
  prepare(node: Node): void
}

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
    const { registry } = this.matcher
    for (const stray of registry.strayDecorators) problems.push(strayDecoratorProblem(stray, registry))
    const linker = new Linker(this, problems)
    const nodes = linker.visitAll(roots)
    // Doubts about a graph that is invalid would be noise.
    refuse(problems)
    linker.linked.forEach((frame) => {
      const { recipe, matches } = frame
      if (frame.hasLazy)
        for (const doubt of linker.doubtsOfLazy(frame)) registry.warnings.raise(doubt, problems)
      warnOfDoubts(recipe, matches, registry, problems)
      checkInjectedFields(recipe, this.matcher, problems)
    })
    refuse(problems)
    this.commit(linker.linked)
    return nodes
  }

  existing(recipe: Recipe): Node | undefined {
    return this.nodes.get(recipe) ?? this.share(this.host.inherit(recipe), recipe)
  }

  borrow(node: Node): Node | undefined {
    return this.share(this.host.borrow(node), node.recipe)
  }

  /** Keeps another container's node as this graph's, if there is one. */
  private share(node: Node | undefined, recipe: Recipe): Node | undefined {
    if (node) this.nodes.set(recipe, node)
    return node
  }

  private commit(linked: readonly Frame[]): void {
    linked.forEach((frame) => {
      const node = frame.node as Node
      if (isKept(node.recipe)) this.nodes.set(node.recipe, node)
      this.host.prepare(node)
    })
  }
}
