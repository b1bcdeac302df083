import type { Need } from '../keys/dependency.ts'
import type { Resource } from './resource.ts'
import type { Slots } from './slots.ts'

/**
 * Gives a node's value, or a `Pending` if that has to be awaited. With `now` set it throws `MustWait`
 * instead, before it starts an async factory.
 */
export type Resolver = (scope: ResolverScope, now: boolean) => unknown

/** What resolvers need from the scope that they build in. */
export interface ResolverScope extends Slots {
  /** True of a container's own scope. */
  readonly shared: boolean
  /** Whether the async context is this scope's already. */
  isAmbient(): boolean
  /** Runs `fn` with this scope ambient. */
  run<T>(fn: () => T): T
  /** Keeps the scope from closing until the matching `release`. */
  hold(): void
  release(): void
  /** Takes a resource, to close it later. */
  keep(resource: Resource): void
  /** Throws if it is too late to use a service that closes before the response. */
  admitEarly(name: string): void
  assertOpen(name: string): void
  report(error: unknown, service?: string): void
  /** Resolves for a `Lazy` that was built in this scope. */
  getLater(need: Need): unknown
}
