import type { Node } from '../graph/node.ts'
import { closeAll } from '../resolvers/cleanup.ts'
import type { Resource } from '../resolvers/resource.ts'
import { BaseScope } from './base-scope.ts'
import { containerClosed, scopeRequired } from './scope-errors.ts'

/** A container's own scope. It holds the singletons' resources, and is ambient under `container.run`. */
export class ContainerScope extends BaseScope {
  override get shared(): boolean {
    return true
  }

  override assertOpen(): void {
    if (this.closed) throw containerClosed()
  }

  // It is closed by its container after the other scopes, so it stays out of their list.
  protected override enlist(): void {}

  // A singleton has not failed just because its container ran out of patience.
  override fail(): void {}

  /** Closes some of the singletons' resources, and keeps the rest. */
  discard(isDiscarded: (resource: Resource) => boolean): Promise<void> | undefined {
    const discarded = this.closed ? [] : (this.resources?.filter(isDiscarded) ?? [])
    if (discarded.length === 0) return undefined
    this.resources = this.resources?.filter((resource) => !isDiscarded(resource))
    return this.run(() => closeAll(discarded, this))
  }

  protected override admit(node: Node): void {
    this.assertOpen()
    if (node.scopedBy) throw scopeRequired(node)
  }

  protected override done(): void {}
}
