import type { Node } from '../graph/node.ts'
import type { Need } from '../keys/dependency.ts'
import type { Slots } from './slots.ts'

/** Why a scope failed. It is a box because anything can be thrown, `undefined` too. */
export interface Failure {
  readonly error: unknown
}

/** Something to close when its scope ends. */
export interface Resource {
  readonly node: Node
  /** The attempt to build a singleton that opened this, if one did. */
  attempt?: { readonly node: Node }
  /** Begins the cleanup. What it gives is awaited if it is a promise, and then handed to `verify`. */
  close(failure: Failure | undefined): unknown
  verify?(result: unknown): Promise<unknown> | undefined
}

/** Takes resources, to close them later. */
export interface ResourceOwner {
  keep(resource: Resource): void
}

/** One call of a factory that may await. It rides on the async context, so that a scope knows who is asking. */
export interface FactoryCall {
  readonly scope: ResolverScope
  /** Cleared once the factory has given its value. */
  factory: Node | undefined
}

/** What resolvers need from the scope that they build in. */
export interface ResolverScope extends Slots, ResourceOwner {
  /** True of a container's own scope. */
  readonly shared: boolean
  /** True of the scope in which one singleton, with its transients, is built. */
  readonly buildsSingleton: boolean
  /** Set where a singleton's build turned out to be a child container's. Others who waited for it ask again. */
  readonly tookChildOverride?: boolean
  /** For a unit of work, the scope that it is part of. Any other scope is its own. */
  readonly outer: ResolverScope
  /** The node whose constructor or factory is on the stack. */
  building: Node | undefined
  /** The value of a scoped node, a `Pending` for it, or `EMPTY`. */
  recall(node: Node): unknown
  remember(node: Node, value: unknown): void
  /** Runs `fn` with exactly this scope ambient, and not a unit of it. */
  enter<T, A = undefined>(fn: (argument: A) => T, argument?: A): T
  /** Runs `fn` as part of a factory's call in this scope. */
  enterCall<C extends FactoryCall, T>(call: C, fn: (call: C) => T): T
  /** Keeps the scope from closing until the matching `endBuild`. */
  beginBuild(): void
  endBuild(): void
  /** Throws if it is too late to use a service that closes before the response. */
  assertBeforeCommit(node: Node): void
  assertOpen(name: string): void
  report(error: unknown, service?: string): void
  /** Resolves for a `Lazy` that was built in this scope. */
  getLater(need: Need): unknown
}

/** What a singleton needs from the container that owns it. */
export interface SingletonHost {
  readonly container: object
  /** Gives the scope to build one singleton in. It sees no request, and its resources are the container's. */
  beginSingleton(node: Node): ResolverScope
  endSingleton(scope: ResolverScope): void
}
