import type { Node } from '../graph/node.ts'
import type { Need } from '../keys/dependency.ts'
import type { InjectedFunction } from '../providers/injected-function.ts'
import type { ResolverScope } from '../resolvers/contract.ts'
import type { Plan } from '../resolvers/plan.ts'
import type { Extras } from './extras.ts'
import type { Closable, Lifespan } from './lifespan.ts'
import type { ErrorHandler, Scope, ScopeList } from './types.ts'

/** What it takes to call a function with injected parameters. */
export interface Call extends Pick<InjectedFunction, 'target' | 'own' | 'handler'> {
  /** Whether it gives an instance, which is left alone though it has a `then`. */
  readonly constructs?: boolean
}

/** Any kind of scope, as the rest of core sees it. `BaseScope` is the plain kind, and the others extend that. */
export interface LiveScope extends Scope, ResolverScope, Closable {
  readonly owner: ScopeOwner
  /** This makes a scope its own `Context`. */
  readonly scope: LiveScope
  readonly outer: LiveScope
  readonly life: Lifespan
  readonly extras: Extras | undefined
  /** How many of the holds are builds in flight. */
  readonly builds: number
  readonly closed: boolean
  /** Whether it may come to have a `before-response` resource. If not, it doesn't matter what still runs. */
  readonly mayCommit: boolean
  /** Whether its work should be over, and its commit waits for what still runs. */
  readonly commitIsDue: boolean
  needExtras(): Extras

  /** Keeps the scope from closing until the matching `release`. */
  hold(): void
  release(): void
  /** User code threw this error. As `fail`, and no success may be told afterwards. */
  threw(error: unknown): void

  /** Whether the async context is this scope's already, or that of one of its units, factories or calls. */
  isAmbient(): boolean
  /** The unit of work of this scope that the running code is part of, if that is to act in its place. */
  currentUnit(): LiveScope | undefined
  /** What `currentScope()` gives where this scope is ambient. */
  forCurrentCode(): LiveScope
  run<T>(fn: () => T): T
  /** Runs `fn` with this scope ambient, and closes the scope when it settles: as a failure if it threw. */
  runAndClose<T>(fn: (scope: Scope) => T): Promise<Awaited<T>>
  /** Runs user code as a part of its work, which keeps it open, and fails it by throwing. */
  call<T>(fn: () => T): T
  /** Calls a function with its caller's arguments, then the entry's values. See `invokeInScope`. */
  invoke(entry: Node, call: Call, self: unknown, args: unknown[], now: boolean): unknown

  nodeFor(dependency: unknown): Node
  /**
   * Every `get` and injected function comes through here. With `now`, it throws where it would have to wait.
   * `isAmbient` saves some work, where the caller knows that `this.isAmbient()` holds.
   */
  resolve(node: Node, now: boolean, isAmbient?: boolean): unknown
  /** `resolve`, once the unit and the overrides are accounted for. */
  resolveNode(node: Node, now: boolean, isAmbient?: boolean): unknown
  assertCanResolve(node: Node): void
  runPlan(plan: Plan, now: boolean): unknown
}

/** What a scope needs from its container. */
export interface ScopeOwner extends ScopeList {
  readonly parent: ScopeOwner | undefined
  readonly onError: ErrorHandler | undefined
  /** The container's own scope. */
  readonly root: LiveScope
  /** The container that an isolated test's view stands for. Any other container is its own. */
  readonly original: ScopeOwner
  /** The view of the isolated test that is running, and otherwise the container itself. */
  current(): ScopeOwner
  readonly settings: { readonly closeTimeout: number }
  /** Replaced each time that an override comes or goes. */
  readonly wiring: { readonly hasCommits: boolean }
  nodeFor(dependency: unknown): Node
  /** The built singletons that a `get` or a `Lazy` would give in any scope, by what it asks with. */
  readonly ready: ReadonlyMap<unknown, unknown>
  /** `nodeFor`, remembered for each `Lazy`. It gives nothing while a singleton is being built, whose asking is noted. */
  nodeForLazy(need: Need): Node | undefined
  lookUpFor(dependency: unknown): Node
  entryFor(injected: InjectedFunction): Node
  /** Whether anything provides a dependency, or `'supplied'` where that is up to the scope. */
  provides(dependency: unknown): 'supplied' | boolean
  /** Opens a unit of the scope that `opener` is, or is a unit of. */
  openUnit(opener: LiveScope): LiveScope
  /** Whether overrides are in force. If so, a scope resolves through `resolveWithOverrides`. */
  readonly hasOverrides: boolean
  resolveWithOverrides(scope: LiveScope, node: Node, now: boolean): unknown
  /** Goes up each time that somebody waits for the open scopes. A scope notes it, so that later ones don't count. */
  readonly epoch: number
  /** Counts a scope in, or throws if the container is closing. It must be followed by one `scopeClosed`. */
  scopeOpened(): void
  scopeClosed(epoch: number): void
}
