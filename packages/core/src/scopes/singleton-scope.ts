import type { Node } from '../graph/node.ts'
import { closeAll } from '../resolvers/cleanup.ts'
import { askedForItself } from '../resolvers/resolve.ts'
import type { Resource } from '../resolvers/resource.ts'
import { BaseScope } from './base-scope.ts'
import { ContainerScope } from './container-scope.ts'

/** The container's scope as one singleton sees it while it is being built. */
export class SingletonScope extends ContainerScope {
  readonly node: Node
  private readonly root: ContainerScope
  private onIdle: (() => void) | undefined

  constructor(root: ContainerScope, node: Node) {
    super(root.owner)
    this.root = root
    this.node = node
  }

  override get closed(): boolean {
    return this.root.closed
  }

  override hold(): void {
    this.holds++
    this.root.hold()
  }

  override release(): void {
    if (--this.holds === 0) this.onIdle?.()
    this.root.release()
  }

  /** The build has failed. Closes its transients, once those in flight have arrived, or they would pile up. */
  abandon(done: () => void): void {
    this.onIdle = () => {
      this.onIdle = undefined
      const closing = this.root.discard(({ attempt }) => attempt === this)
      if (closing) this.root.waitUntil(closing.then(done))
      else done()
    }
    if (this.holds === 0) this.onIdle()
  }

  override keep(resource: Resource): void {
    resource.attempt = this
    // The override that it was built under has ended while its factory was running.
    if (!this.node.discarded || this.closed) this.root.keep(resource)
    else this.root.waitUntil(Promise.resolve(closeAll([resource], this.root)))
  }

  protected override nodeFor(dependency: unknown): Node {
    return this.owner.lookUpFor(dependency)
  }

  protected override admit(wayIn: Node): void {
    super.admit(wayIn)
    this.note(wayIn)
  }

  /** Records what the singleton asks for beyond its parameters, for overrides to follow. */
  note(wayIn: Node): void {
    const { node } = this
    if (node.built) return
    // An async factory that waited for something above itself would wait for ever.
    const unbuilt = new Set([wayIn])
    for (const { inputs, reads } of unbuilt) {
      for (const below of [...inputs, ...reads].flatMap(({ nodes }) => nodes))
        if (!below.built) unbuilt.add(below)
    }
    if (unbuilt.has(node)) throw askedForItself(node)
    node.reads = [...new Set([...node.reads, ...wayIn.inputs])]
  }
}

/** A scope that a singleton's factory opens. What it is asked for counts as that singleton's dependency. */
export class FactoryScope extends BaseScope {
  private readonly opener: SingletonScope

  constructor(opener: SingletonScope) {
    super(opener.owner)
    this.opener = opener
  }

  protected override nodeFor(dependency: unknown): Node {
    return this.opener.node.built ? super.nodeFor(dependency) : this.owner.lookUpFor(dependency)
  }

  protected override admit(wayIn: Node): void {
    super.admit(wayIn)
    this.opener.note(wayIn)
  }
}
