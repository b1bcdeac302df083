import type { Arrange, Match } from '../matching/match.ts'
import type { Lifetime } from '../providers/options.ts'
import type { Recipe } from '../providers/recipe.ts'

/** A match that has been linked. */
export interface Input extends Omit<Match, 'nodes'> {
  readonly nodes: readonly Node[]
}

/** A recipe linked to the nodes that it is built from, with all that can be known before it is built. */
export class Node {
  // Declared and then assigned, so that each field is written once.
  declare readonly recipe: Recipe
  declare readonly inputs: readonly Input[]
  /** Set where some inputs are the fields of an object parameter. Turns the inputs' values into the arguments. */
  declare readonly arrange: Arrange | undefined
  declare readonly lifetime: Lifetime
  /** The dependency through which this needs a scope, or the node itself if it was declared scoped. */
  declare readonly scopedBy: Node | undefined
  /** Whether it is a `before-response` resource, or declares one among its dependencies at any depth. */
  declare readonly closesBeforeResponse: boolean
  declare readonly depth: number
  /** What a singleton asked for while it was being built, beyond its parameters. Overrides follow these too. */
  declare reads: readonly Input[]
  /** Its `Plan`, a type that this stage may not import. `resolvers/` sets this, `slot`, `built` and `value`. */
  declare plan: unknown
  declare slot: number
  declare built: boolean
  /** Set when the override that this was linked under has ended. */
  declare discarded: boolean
  /** A singleton's value, once it is `built`. */
  declare value: unknown

  constructor(recipe: Recipe, inputs: readonly Input[], arrange?: Arrange) {
    let scopedBy: Node | undefined =
      recipe.lifetime === 'scoped' || recipe.closesBeforeResponse ? this : undefined
    let closesBeforeResponse = recipe.closesBeforeResponse ?? false
    let deepest = 0
    for (let input = 0; input < inputs.length; input++) {
      const { nodes } = inputs[input] as Input
      for (let index = 0; index < nodes.length; index++) {
        const below = nodes[index] as Node
        if (below.scopedBy && below.lifetime !== 'singleton') scopedBy ??= below
        closesBeforeResponse ||= below.closesBeforeResponse
        deepest = Math.max(deepest, below.depth)
      }
    }
    this.recipe = recipe
    this.inputs = inputs
    this.arrange = arrange
    this.scopedBy = scopedBy
    this.lifetime = recipe.lifetime ?? (scopedBy ? 'scoped' : 'singleton')
    this.closesBeforeResponse = closesBeforeResponse
    this.depth = deepest + 1
    this.reads = NO_READS
    this.plan = undefined
    this.slot = 0
    this.built = false
    this.discarded = false
    this.value = undefined
  }
}

const NO_READS: readonly Input[] = []
