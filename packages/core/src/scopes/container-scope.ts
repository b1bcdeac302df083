import type { Node } from '../graph/node.ts'
import type { Need } from '../keys/dependency.ts'
import { Cleanup } from '../resolvers/cleanup.ts'
import type { Resource } from '../resolvers/resource.ts'
import { BaseScope } from './base-scope.ts'
import { containerClosed, scopeRequired } from './scope-errors.ts'

/** A container's own scope. It holds the singletons' resources, and is ambient under `container.run`. */
export class ContainerScope extends BaseScope {
  /** The runs of `closeSome` that are waiting for a cleanup. */
  declare private partialCleanups: Set<Cleanup> | undefined

  override get shared(): boolean {
    return true
  }

  get runningCleanup(): string | undefined {
    const [partial] = this.partialCleanups ?? []
    return partial ? partial.current?.node.recipe.name : this.life.runningCleanup
  }

  /** The nodes whose resources it has open. */
  get openNodes(): Node[] {
    return this.life.resources?.map(builtFor) ?? []
  }

  skipCleanup(reason: unknown): void {
    const [partial] = this.partialCleanups ?? []
    if (partial) partial.skip()
    else this.life.skipCleanup(reason)
  }

  override assertOpen(): void {
    if (this.closed) throw containerClosed()
  }

  // An isolated test may call the `Lazy` of a singleton that it shares with the others.
  override getLater(need: Need): unknown {
    const { original } = this.owner
    const view = original.current()
    return view === original || view === this.owner ? super.getLater(need) : view.root.getLater(need)
  }

  /** Closes resources that `life.take` gave. It makes a promise only if a cleanup does. */
  closeSome(resources: Resource[]): Promise<void> | undefined {
    let done: (() => void) | undefined
    const cleanup = new Cleanup(resources, {
      failure: undefined,
      cleanupFailed: (error, resource) => this.cleanupFailed(error, resource.node),
      cleanupsDone: () => {
        this.partialCleanups?.delete(cleanup)
        done?.()
        this.release()
      },
    })
    this.hold()
    this.run(() => cleanup.run())
    if (!cleanup.current) return undefined
    this.partialCleanups ??= new Set()
    this.partialCleanups.add(cleanup)
    return new Promise((resolve) => {
      done = resolve
    })
  }

  override assertCanResolve(node: Node): void {
    this.assertOpen()
    if (node.scopedBy) throw scopeRequired(node)
  }
}

/** The node that a resource lives as long as: for a transient, the singleton that took it. */
export function builtFor({ attempt, node }: Resource): Node {
  return attempt?.node ?? node
}
