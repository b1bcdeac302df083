import type { Node } from '../graph/node.ts'
import { reach, usedBy } from '../graph/walk.ts'
import { askedForItself } from '../resolvers/resolve.ts'
import type { Resource } from '../resolvers/resource.ts'
import { BaseScope } from './base-scope.ts'
import { ContainerScope } from './container-scope.ts'
import type { LiveScope, ScopeOwner } from './contract.ts'

/** Answers what a singleton asks for, while it is built for a child container that has overrides. */
export interface ReadRouter {
  read(scope: LiveScope, asked: Node, now: boolean): unknown
}

/** The scope in which one singleton is built. Each attempt has its own, which notes what it asks for and opens. */
export class SingletonScope extends ContainerScope {
  declare owner: ScopeOwner
  declare node: Node
  declare router: ReadRouter | undefined
  /** Set if the singleton took a child's override, so that the value is of no use to the parent. */
  declare tookChildOverride: boolean
  /** Set once the attempt has failed and nothing of it is in flight. What it opened is then closed. */
  declare abandoned: boolean
  /** Called when the attempt first has to wait. */
  declare onWait: ((scope: SingletonScope) => void) | undefined
  declare private root: ContainerScope
  declare private onIdle: (() => void) | undefined

  constructor(root: ContainerScope, node: Node) {
    super(root.owner)
    this.root = root
    this.node = node
    this.router = undefined
    this.tookChildOverride = false
    this.abandoned = false
    this.onWait = undefined
    this.onIdle = undefined
  }

  override get buildsSingleton(): boolean {
    return true
  }

  override get closed(): boolean {
    return this.root.closed
  }

  override beginBuild(): void {
    const { onWait } = this
    this.onWait = undefined
    onWait?.(this)
    super.beginBuild()
  }

  override hold(): void {
    this.life.holds++
    this.root.hold()
  }

  override release(): void {
    if (--this.life.holds === 0) this.onIdle?.()
    this.root.release()
  }

  /** Gives the attempt up, and calls `done` once its transients that are in flight have arrived. */
  abandon(done: () => void): void {
    this.onIdle = () => {
      this.onIdle = undefined
      this.abandoned = true
      done()
    }
    if (this.life.holds === 0) this.onIdle()
  }

  /** Makes this the scope of another container's singleton, with all that it has opened. */
  moveTo(root: ContainerScope, node: Node): void {
    const { root: from } = this
    const { holds } = this.life
    this.root = root
    this.owner = root.owner
    this.node = node
    for (const resource of from.life.take(({ attempt }) => attempt === this)) root.keep(resource)
    for (let hold = 0; hold < holds; hold++) {
      root.hold()
      from.release()
    }
  }

  override keep(resource: Resource): void {
    resource.attempt = this
    this.root.keep(resource)
  }

  override resolve(asked: Node, now: boolean): unknown {
    this.assertOpen()
    this.note(asked)
    return this.router ? this.router.read(this, asked, now) : super.resolve(asked, now)
  }

  override nodeFor(dependency: unknown): Node {
    return this.owner.lookUpFor(dependency)
  }

  /** Records what the singleton asks for beyond its parameters, for overrides to follow. */
  note(asked: Node): void {
    const { node } = this
    if (node.built || this.abandoned) return
    // An async factory that waited for something above itself would wait for ever.
    const unbuilt = reach([asked], (each) => usedBy(each).filter(({ built }) => !built))
    if (unbuilt.has(node)) throw askedForItself(node)
    node.reads = [...new Set([...node.reads, ...asked.inputs])]
  }
}

/** A scope that a singleton's factory opens. What it is asked for counts as that singleton's dependency. */
export class FactoryScope extends BaseScope {
  private readonly opener: SingletonScope

  constructor(opener: SingletonScope) {
    super(opener.owner)
    this.opener = opener
  }

  override resolve(asked: Node, now: boolean): unknown {
    const { router } = this.opener
    if (!router || this.closed) return super.resolve(asked, now)
    this.opener.note(asked)
    return router.read(this, asked, now)
  }

  override nodeFor(dependency: unknown): Node {
    return this.opener.node.built ? super.nodeFor(dependency) : this.owner.lookUpFor(dependency)
  }

  // Its units of work call this too. With a router, the node may be the child's, which the parent must not note.
  override assertCanResolve(asked: Node): void {
    super.assertCanResolve(asked)
    if (!this.opener.router) this.opener.note(asked)
  }
}
