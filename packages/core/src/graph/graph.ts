import { type Problem, refuse } from '../errors/wireup-error.ts'
import { isEntryOrLookUp, type Parameter, type Recipe } from '../providers/recipe.ts'
import { flatten } from './fields.ts'
import type { Matcher, MatchWithChoice } from './matcher.ts'
import { type Arrange, type Input, Node } from './node.ts'
import { addNodeProblems, cycleProblem, missProblem } from './problems.ts'
import { reuseNodes } from './reuse.ts'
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
  readonly matches: readonly MatchWithChoice[]
  readonly arrange: Arrange | undefined
  /** How far the walk has come: to which match, and to which of that match's recipes. */
  match: number
  member: number
  /** So that two parameters of one type report one cycle. */
  closesCycleWith: Set<Recipe> | undefined
  /** Set once all that it is built from has been visited. */
  node: Node | undefined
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
    const queue = wanted.filter((recipe) => !this.nodes.has(recipe))
    const frames = new Map<Recipe, Frame>()
    const known = (recipe: Recipe): Node | undefined => frames.get(recipe)?.node ?? this.existing(recipe)
    // The walk keeps its own stack, so that a chain of any length gets an answer.
    const path: Recipe[] = []
    const linked: Frame[] = []

    const enter = (recipe: Recipe): void => {
      path.push(recipe)
      frames.set(recipe, this.frameFor(path, queue, problems))
    }

    const leave = (frame: Frame): void => {
      const recipe = path.pop() as Recipe
      const inputs = frame.matches.map((match) => toInput(match, recipe, known))
      const node = new Node(recipe, inputs, frame.arrange)
      addNodeProblems(node, problems)
      const borrowed = recipe.implicit && problems.length === 0 && this.host.borrow(node)
      frame.node = borrowed || node
      if (borrowed) this.nodes.set(recipe, borrowed)
      else linked.push(frame)
    }

    for (let index = 0; index < queue.length; index++) {
      const root = queue[index] as Recipe
      if (!known(root)) enter(root)
      while (path.length > 0) {
        const frame = frames.get(path[path.length - 1] as Recipe) as Frame
        const next = nextEdge(frame)
        if (!next) leave(frame)
        else if (known(next)) continue
        else if (!frames.has(next)) enter(next)
        // It was entered and not yet left, so it is on the path.
        else if (!frame.closesCycleWith?.has(next)) {
          frame.closesCycleWith = new Set(frame.closesCycleWith).add(next)
          problems.push(cycleProblem(path.slice(path.lastIndexOf(next))))
        }
      }
    }

    refuse(problems)
    this.commit(linked)
    return wanted.map(known) as Node[]
  }

  /**
   * Takes over each earlier node that would be linked just the same now, and with it the singleton that
   * it holds. This is how an override rebuilds only what it reaches, and how the originals come back.
   */
  adopt(earlier: readonly Node[]): void {
    reuseNodes(earlier, this.matcher, this.nodes, (recipe) => this.existing(recipe))
  }

  private commit(linked: readonly Frame[]): void {
    const { registry } = this.matcher
    const warnings = warningsOf(registry)
    linked.forEach((frame) => {
      const node = frame.node as Node
      warnings.check(node.recipe, frame.matches, registry)
      if (!isEntryOrLookUp(node.recipe)) this.nodes.set(node.recipe, node)
      this.host.prepare(node)
    })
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
    const matches: MatchWithChoice[] = new Array(parameters.length)
    let matched = 0
    // Indexed loops, because at start-up this code is not yet optimised, and an iterator then costs more than a step.
    for (let index = 0; index < parameters.length; index++) {
      const parameter = parameters[index] as Parameter
      const match = matcher.match(parameter, recipe)
      if ('miss' in match) {
        problems.push(
          missProblem(match, parameter, path, matcher, problems.length < PROBLEMS_WITH_SUGGESTIONS),
        )
      } else {
        matches[matched++] = match
        if (parameter.lazy) for (const target of match.recipes) later.push(target)
      }
    }
    if (matched < matches.length) matches.length = matched
    return { matches, arrange, match: 0, member: 0, closesCycleWith: undefined, node: undefined }
  }
}

/** The next recipe that a frame's own is built from, if any is left to visit. */
function nextEdge(frame: Frame): Recipe | undefined {
  for (; frame.match < frame.matches.length; frame.match++, frame.member = 0) {
    const { parameter, recipes } = frame.matches[frame.match] as MatchWithChoice
    if (!parameter.lazy && frame.member < recipes.length) return recipes[frame.member++]
  }
  return undefined
}

function toInput(match: MatchWithChoice, asker: Recipe, known: (recipe: Recipe) => Node | undefined): Input {
  const { parameter, recipes, qualifiers, constant, overrides, choice, paths } = match
  // A lazy input is matched anew at each call, so it must not keep an override's value alive.
  if (parameter.lazy) {
    const asked = choice?.skipsAsker ? { asker, ...parameter } : parameter
    return { parameter: asked, recipes: [], overrides: [], nodes: [] }
  }
  const found = recipes.map(known)
  // A node is missing only where it closes a cycle, which is reported.
  const nodes = (found.includes(undefined) ? found.filter(Boolean) : found) as Node[]
  return { parameter, recipes, qualifiers, constant, overrides, paths, nodes, bindings: choice?.bindings }
}
