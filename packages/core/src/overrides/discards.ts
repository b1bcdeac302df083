import type { Node } from '../graph/node.ts'
import type { Resource } from '../resolvers/resource.ts'
import { builtFor } from '../scopes/container-scope.ts'
import type { SingletonScope } from '../scopes/singleton-scope.ts'
import { type Member, rewireFrom, withDescendants } from './member.ts'
import { below } from './reach.ts'

/**
 * Closes singletons before their container closes: when an override ends, or a build or `start()` fails. Each
 * waits until nothing uses it, so dependents still close first. A container and its descendants share one of these.
 * Its methods close what they can at once, and make a promise only if a cleanup does.
 */
export class Discards {
  /** How many scopes, builds, workers and runs of cleanups need each node, and all below it, to stay open. */
  private readonly uses = new Map<Node, number>()
  /** The containers that may hold discarded resources. */
  private holders: Set<Member> | undefined

  /** Keeps a node open until a `release` that lists it. */
  use(node: Node): void {
    this.uses.set(node, (this.uses.get(node) ?? 0) + 1)
  }

  release(nodes: Iterable<Node>): Promise<void> | undefined {
    this.countOut(nodes)
    return this.sweep()
  }

  /** Keeps these nodes open for all the scopes that are open now. Without overrides, nobody notes which use them. */
  useUntilScopesClose(container: Member, nodes: readonly Node[]): void {
    for (const { openScopes } of withDescendants(container)) {
      if (openScopes.count === 0 || nodes.length === 0) continue
      for (const node of nodes) this.use(node)
      openScopes.afterTheyClose(() => this.release(nodes))
    }
  }

  /** Forgets these nodes at once, in a container and its descendants. What they opened closes when nothing uses it. */
  discard(container: Member, nodes: ReadonlySet<Node>): Promise<void> | undefined {
    for (const node of nodes) node.discarded = true
    for (const member of withDescendants(container)) {
      const { definition } = member
      this.addHolder(member)
      if (!definition) continue
      definition.nodes = definition.nodes.filter((node) => !nodes.has(node))
      definition.borrowed = definition.borrowed.filter((node) => !nodes.has(node))
    }
    rewireFrom(container)
    return this.sweep()
  }

  /** Notes that a container has discarded nodes or failed builds. */
  addHolder(holder: Member): void {
    this.holders ??= new Set()
    this.holders.add(holder)
  }

  private sweep(): Promise<void> | undefined {
    const { holders } = this
    if (!holders?.size) return undefined
    const closing: Promise<void>[] = []
    for (const holder of [...holders].sort((one, other) => other.serial - one.serial)) {
      let needed: Set<Node> | undefined
      let waiting = false
      const due = holder.root.life.take((resource) => {
        if (isAbandoned(resource)) return true
        const node = builtFor(resource)
        if (!node.discarded) return false
        needed ??= below(this.uses.keys())
        waiting ||= needed.has(node)
        return !needed.has(node)
      })
      if (!waiting) holders.delete(holder)
      const closed = due.length > 0 && this.close(holder, due)
      if (closed) closing.push(closed)
    }
    return closing.length > 0 ? Promise.all(closing).then(() => {}) : undefined
  }

  private close({ root }: Member, resources: Resource[]): Promise<void> | undefined {
    const nodes = resources.map(builtFor)
    for (const node of nodes) this.use(node)
    const closing = root.closeSome(resources)
    if (!closing) this.countOut(nodes)
    return closing?.then(() => this.release(nodes))
  }

  private countOut(nodes: Iterable<Node>): void {
    for (const node of nodes) {
      const left = (this.uses.get(node) ?? 0) - 1
      if (left > 0) this.uses.set(node, left)
      else this.uses.delete(node)
    }
  }
}

function isAbandoned({ attempt }: Resource): boolean {
  return (attempt as SingletonScope | undefined)?.abandoned === true
}
