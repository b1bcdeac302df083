import { lazyMustAwait } from '../advice/awaited-lazy.ts'
import { cycleProblem, missProblem } from '../advice/problems.ts'
import type { Problem } from '../errors/wireup-error.ts'
import { needsOf } from '../matching/cradle.ts'
import type { Arrange, Match } from '../matching/match.ts'
import type { Matcher } from '../matching/matcher.ts'
import { isAsync, type Parameter, type Recipe } from '../providers/recipe.ts'
import { type Input, Node } from './node.ts'
import { addNodeProblems } from './node-problems.ts'
import { inputsOf, reach } from './walk.ts'

/** The graph that a linker adds to. */
interface LinkedGraph {
  readonly matcher: Matcher
  /** The node that the graph has for a recipe already. */
  existing(recipe: Recipe): Node | undefined
  /** The parent's node for an unlisted class, where that takes the place of this new one. */
  borrow(node: Node): Node | undefined
}

/** A recipe whose dependencies are being linked. */
export interface Frame {
  readonly recipe: Recipe
  /** The frame that needs this one. These make the linker's own stack, so that a chain of any length gets an answer. */
  readonly above: Frame | undefined
  readonly matches: readonly Match<Node>[]
  readonly arrange: Arrange | undefined
  readonly hasLazy: boolean
  /** How far the linker has come: to which match, and to which of that match's recipes. */
  match: number
  member: number
  /** So that two parameters of one type report one cycle. */
  closesCycleWith: Set<Recipe> | undefined
  /** Set once all that it is built from has been visited. */
  node: Node | undefined
}

const PROBLEMS_WITH_SUGGESTIONS = 20

/** Makes the nodes of some recipes and of all that they need, dependencies first, and notes every problem. */
export class Linker {
  /** The frames of the new nodes, each after those of its inputs. */
  readonly linked: Frame[] = []
  private readonly frames = new Map<Recipe, Frame>()
  /** What a `Lazy` points at is no edge, so it is visited after the rest. */
  private readonly later: Recipe[] = []
  private readonly graph: LinkedGraph
  private readonly problems: Problem[]

  constructor(graph: LinkedGraph, problems: Problem[]) {
    this.graph = graph
    this.problems = problems
  }

  visitAll(roots: Iterable<Recipe>): Node[] {
    const nodes = [...roots].map(this.visit, this)
    for (const target of this.later) this.visit(target)
    return nodes
  }

  /** Finds each plain `Lazy` of a service that a scope would have to await. Call it once all has been visited. */
  doubtsOfLazy({ recipe, matches }: Frame): Problem[] {
    const builtInScope = (nodes: Node[]): Node[] => nodes.filter(({ lifetime }) => lifetime !== 'singleton')
    return matches.flatMap(({ parameter, recipes }) => {
      if (!parameter.lazy || parameter.lazyAsync) return []
      const targets = builtInScope(recipes.flatMap((target) => this.known(target) ?? []))
      const needed = [...reach(targets, (node) => builtInScope(inputsOf(node))).keys()]
      const awaited = needed.find((node) => isAsync(node.recipe.target))
      return awaited ? [lazyMustAwait(recipe, parameter, awaited.recipe)] : []
    })
  }

  private visit(root: Recipe): Node {
    let node = this.known(root)
    let frame = node ? undefined : this.enter(root, undefined)
    while (frame) {
      const next = this.nextUnvisited(frame)
      if (!next) node = this.leave(frame)
      frame = next ? this.enter(next, frame) : frame.above
    }
    return node as Node
  }

  private known(recipe: Recipe): Node | undefined {
    return this.frames.get(recipe)?.node ?? this.graph.existing(recipe)
  }

  /** Matches a recipe's parameters. */
  private enter(recipe: Recipe, above: Frame | undefined): Frame {
    const { problems } = this
    const { matcher } = this.graph
    const { parameters, arrange } = needsOf(recipe, matcher)
    const matches: Match<Node>[] = new Array(parameters.length)
    let matched = 0
    let hasLazy = false
    for (let index = 0; index < parameters.length; index++) {
      const parameter = parameters[index] as Parameter
      const match = matcher.match(parameter, recipe)
      if ('miss' in match) {
        const suggest = problems.length < PROBLEMS_WITH_SUGGESTIONS
        problems.push(missProblem(match, parameter, [...pathTo(above), recipe], matcher, suggest))
      } else {
        matches[matched++] = match
        if (!parameter.lazy) continue
        hasLazy = true
        for (const target of match.recipes) this.later.push(target)
      }
    }
    if (matched < matches.length) matches.length = matched
    const frame: Frame = {
      recipe,
      above,
      matches,
      arrange,
      hasLazy,
      match: 0,
      member: 0,
      closesCycleWith: undefined,
      node: undefined,
    }
    this.frames.set(recipe, frame)
    return frame
  }

  /** Gives a frame's matches their nodes, until it comes to a recipe that has to be visited first. */
  private nextUnvisited(frame: Frame): Recipe | undefined {
    for (; frame.match < frame.matches.length; frame.match++, frame.member = 0) {
      const match = frame.matches[frame.match] as Match<Node>
      if (match.parameter.lazy) continue
      const { recipes } = match
      if (match.nodes.length < recipes.length) match.nodes = new Array(recipes.length)
      for (; frame.member < recipes.length; frame.member++) {
        const recipe = recipes[frame.member] as Recipe
        const node = this.known(recipe)
        if (node) match.nodes[frame.member] = node
        else if (this.frames.has(recipe)) this.reportCycle(frame, recipe)
        else return recipe
      }
      // A recipe that closes a cycle has no node, and has left a gap.
      if (frame.closesCycleWith) match.nodes = match.nodes.filter(Boolean)
    }
    return undefined
  }

  /** `start` was entered and not yet left, so it is above this frame, or is its own recipe. */
  private reportCycle(frame: Frame, start: Recipe): void {
    if (frame.closesCycleWith?.has(start)) return
    frame.closesCycleWith = new Set(frame.closesCycleWith).add(start)
    this.problems.push(cycleProblem(pathTo(frame, start), this.graph.matcher))
  }

  private leave(frame: Frame): Node {
    const { recipe, matches, arrange } = frame
    const inputs = frame.hasLazy ? withoutLazyTargets(matches, recipe) : matches
    const node = new Node(recipe, inputs, arrange)
    addNodeProblems(node, this.graph.matcher, this.problems)
    const borrowed = recipe.implicit && this.problems.length === 0 && this.graph.borrow(node)
    if (!borrowed) this.linked.push(frame)
    frame.node = borrowed || node
    return frame.node
  }
}

/** The recipes that lead to a frame, from the root or from `start`. */
function pathTo(last: Frame | undefined, start?: Recipe): Recipe[] {
  const path: Recipe[] = []
  for (let frame = last; frame; frame = frame.recipe === start ? undefined : frame.above)
    path.push(frame.recipe)
  return path.reverse()
}

/** A lazy input is matched anew at each call, so it must not keep an override's value alive. */
function withoutLazyTargets(matches: readonly Match<Node>[], asker: Recipe): Input[] {
  return matches.map((match) => {
    const { parameter, choice } = match
    if (!parameter.lazy) return match
    const asked = choice?.skipsAsker ? { asker, ...parameter } : parameter
    return { parameter: asked, recipes: [], overrides: [], nodes: [] }
  })
}
