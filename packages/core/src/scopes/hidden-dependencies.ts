import { drawPath } from '../advice/problems.ts'
import type { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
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
  private readonly edges = new WeakMap<Node, Set<Node>>()
  /** What `leadsToEarly` has answered. Absent until an edge leads to a `before-response` resource. */
  private answers: Map<Node, boolean> | undefined

  add(asker: Node, asked: Node): void {
    const known = this.edges.get(asker) ?? new Set()
    if (known.has(asked)) return
    this.edges.set(asker, known.add(asked))
    if (asked.closesEarly || this.answers) this.answers = new Map()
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

  leadsToEarly(node: Node): boolean {
    const { answers } = this
    if (!answers || node.lifetime === 'singleton') return false
    let answer = answers.get(node)
    if (answer === undefined) {
      const reached = new Set([node])
      for (const each of reached)
        for (const below of this.below(each)) if (below.lifetime !== 'singleton') reached.add(below)
      answer = [...reached].some(({ closesEarly }) => closesEarly)
      answers.set(node, answer)
    }
    return answer
  }

  /** The way from `asked` to `asker`, through what is yet to be built. Singletons look for their own cycles. */
  private pathBack(asker: Node, asked: Node, scope: ResolverScope): Node[] | undefined {
    const paths = new Map([[asked, [asked]]])
    for (const [node, path] of paths) {
      const value = node.slot ? scope.recall(node) : EMPTY
      if (node.lifetime === 'singleton' || !(value === EMPTY || value instanceof Pending)) continue
      if (node === asker) return path
      for (const below of this.below(node)) if (!paths.has(below)) paths.set(below, [...path, below])
    }
    return undefined
  }

  private below(node: Node): Node[] {
    return [...node.inputs.flatMap(({ nodes }) => nodes), ...(this.edges.get(node) ?? [])]
  }
}

function cycle(asker: Node, path: readonly Node[]): WireupError {
  return askedForItself(asker, drawPath([asker, ...path].map(({ recipe }) => recipe)))
}
