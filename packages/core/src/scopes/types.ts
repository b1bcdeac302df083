import type { Dependency, Resolved } from '../keys/dependency.ts'
import { createToken, type Token } from '../keys/key.ts'
import type { Failure } from '../resolvers/resource.ts'

/** What a container and a scope have in common. */
export interface Resolves {
  /** Gives a service. It refuses one that would have to be awaited. */
  get<D extends Dependency>(dependency: D): Resolved<D>
  getAsync<D extends Dependency>(dependency: D): Promise<Resolved<D>>
  /** Whether anything provides this. It builds nothing. */
  has(dependency: Dependency): boolean
}

/** One request, job or command. It holds the scoped services and closes their resources. */
export interface Scope extends Resolves, AsyncDisposable {
  /** Aborts when the client leaves, or when the scope is closed by force. */
  readonly signal: AbortSignal
  /** Supplies a scope token, or a scoped service that has not been built yet. The scope never closes it. */
  set<D extends Dependency>(key: D, value: NoInfer<Resolved<D>>): void
  /** Keeps the scope open until the promise settles. A rejection goes to `onError`. */
  waitUntil(work: PromiseLike<unknown>): void
  /**
   * Runs `callback` once the current unit, or else this scope, has committed, or has succeeded with nothing to commit.
   * It is dropped on failure. Callbacks run in order, each in a new unit, and their errors go to `onError`.
   *
   * @example
   * scope.afterCommit(() => mailer.sendReceipt(order))
   */
  afterCommit(callback: (unit: Scope) => unknown): void
  /**
   * Runs a unit of work. In `fn`, `before-response` resources and their dependents are built anew, and they close
   * when it settles: as a failure if it threw. A failed commit rejects. Its transients, and what it is given with
   * `set`, are its own too. All else is this scope's.
   *
   * @example
   * const order = await scope.unit(async (unit) => (await unit.getAsync(Orders)).place(cart))
   */
  unit<T>(fn: (unit: Scope) => T): Promise<Awaited<T>>
  /** Makes the scope close as a failure, without throwing. The generators get the first such error. */
  fail(error: unknown): void
  /** Waits for work in flight, then closes the resources. An `error` is thrown into the generators. */
  close(error?: unknown): Promise<void>
}

/** The key of the current scope. */
export const Scope: Token<Scope> = /* @__PURE__ */ createToken('Scope', {
  suppliedBy: 'scope',
  read: (scope) => scope,
})

/** Takes an error that has no caller to reach. `service` names the provider that it came from, if one did. */
export type ErrorHandler = (error: unknown, context: { readonly service?: string | undefined }) => unknown

/** Something that can be closed without waiting for its work. */
export interface Forceable {
  /** Its index in `closableScopes`, or -1. A `Set` would rebuild its table every few requests. */
  listIndex: number
  force(reason: unknown): Promise<void>
  readonly runningCleanup: string | undefined
  skipCleanup(reason: unknown): void
}

/** Where a container keeps the scopes that a close by force has to reach. */
export interface ScopeList {
  /** The scopes that hold resources, or have handed out their signal. The others are only counted, which costs less. */
  readonly closableScopes: Forceable[]
  /** Set once the container has stopped waiting for its scopes. */
  readonly forcedBy: Failure | undefined
}
