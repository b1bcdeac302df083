import type { Node } from '../graph/node.ts'
import { closeAll, type Resource } from '../resolvers/resource.ts'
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

  override keep(resource: Resource): void {
    // It is closed by its container after the other scopes, so it stays out of their list.
    if (!this.closed) this.resources ??= []
    super.keep(resource)
  }

  // A singleton has not failed just because its container ran out of patience.
  override fail(): void {}

  /** Closes the resources of these singletons, and keeps the rest. */
  discard(singletons: ReadonlySet<Node>): Promise<void> | undefined {
    const isDiscarded = ({ singleton }: Resource): boolean =>
      singleton !== undefined && singletons.has(singleton)
    const discarded = this.closed ? [] : (this.resources?.filter(isDiscarded) ?? [])
    if (discarded.length === 0) return undefined
    this.resources = this.resources?.filter((resource) => !isDiscarded(resource))
    return closeAll(discarded, this)
  }

  protected override admit(node: Node): void {
    this.assertOpen()
    if (node.scopedBy) throw scopeRequired(node)
  }

  protected override done(): void {}
}

/** The container's scope as one singleton sees it while it is being built. */
export class SingletonScope extends ContainerScope {
  readonly node: Node
  private readonly root: ContainerScope

  constructor(root: ContainerScope, node: Node) {
    super(root.owner)
    this.root = root
    this.node = node
  }

  override get closed(): boolean {
    return this.root.closed
  }

  override hold(): void {
    this.root.hold()
  }

  override release(): void {
    this.root.release()
  }

  override keep(resource: Resource): void {
    resource.singleton = this.node
    // The override that it was built under has ended while its factory was running.
    if (!this.node.discarded) this.root.keep(resource)
    else this.root.waitUntil(Promise.resolve(closeAll([resource], this.root)))
  }

  protected override nodeFor(dependency: unknown): Node {
    return this.owner.lookUpFor(dependency)
  }

  protected override admit(wayIn: Node): void {
    super.admit(wayIn)
    const { node } = this
    if (node.built) return
    node.reads = [...new Set([...node.reads, ...wayIn.inputs])]
  }
}
