import { Node } from '../graph/node.ts'
import { valueRecipe } from '../providers/recipe.ts'
import type { Resource } from '../resolvers/resource.ts'
import { ambientScope } from '../scopes/ambient.ts'
import type { BaseScope } from '../scopes/base-scope.ts'
import { builtFor, type ContainerScope } from '../scopes/container-scope.ts'
import type { SingletonScope } from '../scopes/singleton-scope.ts'

/** Something that needs these nodes, and all below them, to stay open: a scope, a container's builds or a run of cleanups. */
export type Dependent = Iterable<Node>

/** A container, as far as this file cares. */
interface Holder {
  /** A container is made after those that it takes singletons from, so it has a higher number. */
  readonly serial: number
  readonly root: ContainerScope
}

/**
 * Closes singletons before their container closes: when an override ends, or a build or `start()` fails. Each
 * waits until nothing uses it, so dependents still close first. A container and its descendants share one of these.
 */
export class Discards {
  private readonly dependents = new Set<Dependent>()
  private readonly scopes = new Map<BaseScope, Set<Node>>()
  /** The containers that may hold discarded resources. */
  private readonly holders = new Set<Holder>()

  use(dependent: Dependent): void {
    this.dependents.add(dependent)
  }

  /** Like the other methods, this closes what it can, and makes a promise only if a cleanup does. */
  release(dependent: Dependent): Promise<void> | undefined {
    this.dependents.delete(dependent)
    return this.sweep()
  }

  /** Notes that a scope has asked for a node. The scope gets a last resource, which lets go of all such nodes. */
  useInScope(scope: BaseScope, node: Node): void {
    const known = this.scopes.get(scope)
    if (known) return void known.add(node)
    const nodes = new Set([node])
    scope.keep({
      node: new Node(valueRecipe('a singleton that was built on an override', undefined), []),
      close: () => {
        this.scopes.delete(scope)
        return this.release(nodes)
      },
    })
    this.scopes.set(scope, nodes)
    this.use(nodes)
  }

  /** Notes that these containers have discarded nodes or failed builds. */
  add(holders: Iterable<Holder>): void {
    for (const holder of holders) this.holders.add(holder)
  }

  /** The closing of each scope that is running its cleanups and uses one of these nodes, except the caller's. */
  closingDependentsOf(nodes: ReadonlySet<Node>): Promise<void>[] {
    const caller = ambientScope()?.outer
    return [...this.scopes]
      .filter(
        ([scope, used]) =>
          scope.closed && scope !== caller && [...below(used)].some((node) => nodes.has(node)),
      )
      .map(([scope]) => scope.whenClosed())
  }

  sweep(): Promise<void> | undefined {
    if (this.holders.size === 0) return undefined
    const closing: Promise<void>[] = []
    for (const holder of [...this.holders].sort((one, other) => other.serial - one.serial)) {
      let needed: Set<Node> | undefined
      let waiting = false
      const due = holder.root.take((resource) => {
        if (isAbandoned(resource)) return true
        const node = builtFor(resource)
        if (!node.discarded) return false
        needed ??= below([...this.dependents].flatMap((dependent) => [...dependent]))
        waiting ||= needed.has(node)
        return !needed.has(node)
      })
      if (!waiting) this.holders.delete(holder)
      const closed = due.length > 0 && this.close(holder, due)
      if (closed) closing.push(closed)
    }
    return closing.length > 0 ? Promise.all(closing).then(() => {}) : undefined
  }

  private close({ root }: Holder, resources: Resource[]): Promise<void> | undefined {
    const nodes = resources.map(builtFor)
    this.use(nodes)
    const closing = root.closeSome(resources)
    if (!closing) this.dependents.delete(nodes)
    return closing?.then(() => this.release(nodes))
  }
}

function isAbandoned({ attempt }: Resource): boolean {
  return (attempt as SingletonScope | undefined)?.abandoned === true
}

/** These nodes, and all that they depend on. */
export function below(nodes: Iterable<Node>): Set<Node> {
  const found = new Set(nodes)
  for (const node of found) {
    for (const input of [...node.inputs, ...node.reads]) for (const each of input.nodes) found.add(each)
  }
  return found
}
