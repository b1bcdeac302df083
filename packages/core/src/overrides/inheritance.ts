import { WireupError } from '../errors/wireup-error.ts'
import type { Graph } from '../graph/graph.ts'
import type { Node } from '../graph/node.ts'
import type { Match } from '../matching/match.ts'
import type { Matcher } from '../matching/matcher.ts'
import { isEntryOrLookUp, type Recipe } from '../providers/recipe.ts'
import type { Linked } from './member.ts'
import { isReachedBy, overridesBeyond } from './reach.ts'
import { sameItems } from './reuse.ts'

/** Decides which singletons a child shares with its parent, and a view with its base, under one set of overrides. */
export class Inheritance {
  private readonly matcher: Matcher
  private readonly linked: Linked
  private readonly parent: Graph | undefined
  private readonly base: Graph | undefined
  /** For the parent and the base, whether an override of ours reaches each of their nodes that was asked about. */
  private readonly reached = new Map<Graph, Map<Node, boolean>>()

  constructor(matcher: Matcher, linked: Linked, parent: Graph | undefined, base: Graph | undefined) {
    this.matcher = matcher
    this.linked = linked
    this.parent = parent
    this.base = base
  }

  /** A singleton of the parent, or of a view's base, stays theirs unless one of our overrides reaches it. */
  inherit(recipe: Recipe): Node | undefined {
    const { parent, base } = this
    if (isEntryOrLookUp(recipe)) return undefined
    if (recipe.kind === 'value' || (recipe.lifetime ?? 'singleton') !== 'singleton') return undefined
    const isParents = parent && !recipe.implicit && !this.matcher.registry.own.has(recipe)
    return (isParents ? this.share(recipe, parent) : undefined) ?? (base && this.share(recipe, base))
  }

  /** An unlisted class is nobody's, so it is shared only if nothing that this child has changed reaches it. */
  borrow({ recipe, lifetime, inputs }: Node): Node | undefined {
    const { parent } = this
    if (!parent || lifetime !== 'singleton') return undefined
    const isParents = (node: Node): boolean =>
      node.recipe.kind === 'value' || parent.nodes.get(node.recipe) === node
    const unchanged = inputs.every(({ parameter, nodes }) => {
      const ours = this.matcher.match(parameter, recipe) as Match
      const theirs = parent.matcher.match(parameter, recipe)
      return (
        !('miss' in theirs) &&
        sameItems(theirs.recipes, ours.recipes) &&
        theirs.constant === ours.constant &&
        nodes.every(isParents)
      )
    })
    const node = unchanged ? this.share(recipe, parent) : undefined
    if (node) this.linked.borrowed.push(node)
    return node
  }

  private share(recipe: Recipe, other: Graph): Node | undefined {
    // An unlisted class may be valid only under our overrides. If it isn't valid here either, our own link says so.
    const node = other.nodes.get(recipe) ?? tryLink(other, recipe)
    if (node?.lifetime !== 'singleton') return undefined
    const known = this.reached.get(other) ?? new Map()
    this.reached.set(other, known)
    return isReachedBy(overridesBeyond(this.matcher, other.matcher), node, known) ? undefined : node
  }
}

/** Gives `undefined` for a recipe that is not valid in this graph. */
export function tryLink(graph: Graph, recipe: Recipe): Node | undefined {
  try {
    return graph.link([recipe])[0]
  } catch (error) {
    if (error instanceof WireupError) return undefined
    throw error
  }
}
