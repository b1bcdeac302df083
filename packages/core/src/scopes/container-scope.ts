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

  override get runningCleanup(): string | undefined {
    const [partial] = this.partialCleanups ?? []
    return partial ? partial.current?.node.recipe.name : super.runningCleanup
  }

  /** The nodes whose resources it has open. */
  get openNodes(): Node[] {
    return this.resources?.map(builtFor) ?? []
  }

  override skipCleanup(reason: unknown): void {
    const [partial] = this.partialCleanups ?? []
    if (partial) partial.skip()
    else super.skipCleanup(reason)
  }

  override assertOpen(): void {
    if (this.closed) throw containerClosed()
  }

  // It is closed by its container after the other scopes, so it stays out of their list.
  protected override register(): void {}

  // A singleton has not failed just because its container ran out of patience.
  override fail(): void {}

  // An isolated test may call the `Lazy` of a singleton that it shares with the others.
  override getLater(need: Need): unknown {
    const { original } = this.owner
    const view = original.current()
    return view === original || view === this.owner ? super.getLater(need) : view.root.getLater(need)
  }

  /** Takes resources out, for the caller to close. Once the scope is closing, it has none to give. */
  take(isWanted: (resource: Resource) => boolean): Resource[] {
    const taken = this.closed ? [] : (this.resources?.filter(isWanted) ?? [])
    if (taken.length > 0) this.resources = this.resources?.filter((resource) => !isWanted(resource))
    return taken
  }

  /** Closes resources that `take` gave. It makes a promise only if a cleanup does. */
  closeSome(resources: Resource[]): Promise<void> | undefined {
    let done: (() => void) | undefined
    const cleanup = new Cleanup(resources, {
      failure: undefined,
      cleanupFailed: (error, resource) => this.cleanupFailed(error, resource),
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

  protected override assertCanResolve(node: Node): void {
    this.assertOpen()
    if (node.scopedBy) throw scopeRequired(node)
  }

  protected override done(): void {}
}

/** The node that a resource lives as long as: for a transient, the singleton that took it. */
export function builtFor({ attempt, node }: Resource): Node {
  return attempt?.node ?? node
}
