import { drawPath } from '../advice/problems.ts'
import type { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { inputsOf, pathTo, reach } from '../graph/walk.ts'
import type { ResolverScope } from '../resolvers/contract.ts'
import { Pending } from '../resolvers/pending.ts'
import { askedForItself } from '../resolvers/resolve.ts'
import { EMPTY } from '../resolvers/slots.ts'
import { MAX_NESTING } from './scope-errors.ts'

/**
 * What constructors and factories have asked one scope for while they ran. The graph doesn't have these edges,
 * yet they can close a cycle, or make a service a dependent of a transaction.
 */
export class HiddenDependencies {
  /** How many edges there are. What was worked out from fewer is out of date. */
  size = 0
  private readonly edges = new WeakMap<Node, Set<Node>>()
  /** What `leadsToCommit` has answered. Absent until an edge leads to a `before-response` resource. */
  private answers: Map<Node, boolean> | undefined

  add(asker: Node, asked: Node): void {
    const known = this.edges.get(asker) ?? new Set()
    if (known.has(asked)) return
    this.edges.set(asker, known.add(asked))
    this.size++
    if (asked.closesBeforeResponse || this.answers) this.answers = new Map()
  }

  /** Adds an edge along which `asker` may wait, and refuses one that would make it wait for itself. */
  addAwaited(asker: Node, asked: Node, scope: ResolverScope, buildsInFlight: number): void {
    const path = this.pathBack(asker, asked, scope)
    // Each transient is a new one, so their recursion may well end. It gets as much room as nested calls do.
    if (path && (path.some(({ slot }) => slot) || buildsInFlight > MAX_NESTING)) throw cycle(asker, path)
    this.add(asker, asked)
  }

  /** Throws if `asked` can't be built without `asker`. */
  refuseCycle(asker: Node, asked: Node, scope: ResolverScope): void {
    const path = this.pathBack(asker, asked, scope)
    if (path) throw cycle(asker, path)
  }

  leadsToCommit(node: Node): boolean {
    const { answers } = this
    if (!answers || node.lifetime === 'singleton') return false
    let answer = answers.get(node)
    if (answer === undefined) {
      answer = this.allBelow(node).some(({ closesBeforeResponse }) => closesBeforeResponse)
      answers.set(node, answer)
    }
    return answer
  }

  /** A node and all that it depends on, short of the singletons. The walk enters only what passes `test`. */
  allBelow(node: Node, test = (each: Node): boolean => each.lifetime !== 'singleton'): Node[] {
    return [...reach([node], (each) => this.below(each).filter(test)).keys()]
  }

  /** The way from `asked` to `asker`, through what is yet to be built. Singletons look for their own cycles. */
  private pathBack(asker: Node, asked: Node, scope: ResolverScope): Node[] | undefined {
    const isUnbuilt = (node: Node): boolean => {
      const value = node.slot ? scope.recall(node) : EMPTY
      return node.lifetime !== 'singleton' && (value === EMPTY || value instanceof Pending)
    }
    const reached = reach([asked].filter(isUnbuilt), (node) => this.below(node).filter(isUnbuilt))
    return reached.has(asker) ? pathTo(asker, reached) : undefined
  }

  private below(node: Node): Node[] {
    return [...inputsOf(node), ...(this.edges.get(node) ?? [])]
  }
}

function cycle(asker: Node, path: readonly Node[]): WireupError {
  return askedForItself(asker, drawPath([asker, ...path].map(({ recipe }) => recipe)))
}
