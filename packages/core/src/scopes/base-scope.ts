import type { Node } from '../graph/node.ts'
import type { Dependency, Need, Resolved } from '../keys/dependency.ts'
import { type Cleanup, runCleanup } from '../resolvers/cleanup.ts'
import type { FactoryCall, Resource } from '../resolvers/contract.ts'
import { MAY_WAIT, NOW } from '../resolvers/flags.ts'
import { Pending } from '../resolvers/pending.ts'
import type { Plan } from '../resolvers/plan.ts'
import { isSupplied } from '../resolvers/prepare.ts'
import { resolve } from '../resolvers/resolve.ts'
import { NO_SLOTS, read, write } from '../resolvers/slots.ts'
import { ambient, ambientScope, type Context, currentContext, runIn, runInNew } from './ambient.ts'
import { afterCommit, waitUntil } from './background.ts'
import { asCall, invokeInScope, joinWork, runAndClose, runUnit } from './call.ts'
import { delayCommitForRunningCall } from './call-context.ts'
import { closeScope, whenClosed, whyLost } from './close.ts'
import type { Call, LiveScope, ScopeOwner } from './contract.ts'
import { deliver } from './deliver.ts'
import { Extras } from './extras.ts'
import { GivenValues, setValue } from './given-values.ts'
import { resolveLazy } from './lazy.ts'
import { Lifespan } from './lifespan.ts'
import { resolveNode } from './resolve-node.ts'
import { askedAfterCommit, scopeClosed } from './scope-errors.ts'
import type { Scope } from './types.ts'

/**
 * A scope. It holds its values, a `Lifespan` that closes it, and `Extras` if it needs them. The work of its methods
 * is in the files beside this one. `Scope`, `LiveScope`, `ResolverScope` and `Closable` document them.
 */
export class BaseScope implements LiveScope {
  // Declared and then assigned, so that each field is written once.
  declare readonly owner: ScopeOwner
  declare readonly life: Lifespan
  declare slots: unknown[]
  declare room: number
  declare building: Node | undefined
  declare builds: number
  declare extras: Extras | undefined

  constructor(owner: ScopeOwner) {
    this.owner = owner
    this.life = new Lifespan(this, owner.epoch)
    this.slots = NO_SLOTS
    this.room = 0
    this.building = undefined
    this.builds = 0
    this.extras = undefined
  }

  // What users call

  get signal(): AbortSignal {
    this.life.register()
    return controllerOf(this).signal
  }

  get<D extends Dependency>(dependency: D): Resolved<D> {
    return this.resolve(this.outer.nodeFor(dependency), NOW) as Resolved<D>
  }

  getAsync<D extends Dependency>(dependency: D): Promise<Resolved<D>> {
    try {
      const value = this.resolve(this.outer.nodeFor(dependency), MAY_WAIT)
      return (value instanceof Pending ? value.toPromise() : Promise.resolve(value)) as Promise<Resolved<D>>
    } catch (error) {
      return Promise.reject(error)
    }
  }

  has(dependency: Dependency): boolean {
    const provided = this.owner.provides(dependency)
    if (provided !== 'supplied') return provided
    const node = this.owner.nodeFor(dependency)
    return !(this.shared && node.scopedBy) && isSupplied(node, this.currentUnit() ?? this)
  }

  set(key: Dependency, value: unknown): void {
    this.extras?.given?.followOverrides()
    if (!setValue(this, key, value)) return
    const extras = this.needExtras()
    extras.given ??= new GivenValues(this)
    extras.given.add(key, value)
  }

  waitUntil(work: PromiseLike<unknown>): void {
    waitUntil(this, work)
  }

  afterCommit(callback: (unit: Scope) => unknown): void {
    afterCommit(this.currentUnit() ?? this, callback)
  }

  unit<T>(fn: (unit: Scope) => T): Promise<Awaited<T>> {
    return runUnit(this.currentUnit() ?? this, fn)
  }

  fail(error: unknown): void {
    this.life.fail(error, 'asked')
    this.currentUnit()?.fail(error)
  }

  close(error?: unknown): Promise<void> {
    return closeScope(this, error)
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  // Which kind of scope it is

  get scope(): LiveScope {
    return this
  }

  get outer(): LiveScope {
    return this
  }

  get shared(): boolean {
    return false
  }

  get buildsSingleton(): boolean {
    return false
  }

  get abandonsWork(): boolean {
    return false
  }

  needExtras(): Extras {
    this.extras ??= new Extras()
    return this.extras
  }

  // Running code in it

  isAmbient(): boolean {
    const scope = currentContext()?.scope
    if (scope === undefined || (ambient.resolving ?? scope) !== scope) return false
    return scope === this || scope.outer === this
  }

  currentUnit(): LiveScope | undefined {
    const { outer } = this
    const scope = outer.extras?.units && ambientScope()
    return scope && scope.outer === outer && scope !== outer ? scope : undefined
  }

  forCurrentCode(): LiveScope {
    return this
  }

  run<T>(fn: () => T): T {
    return this.isAmbient() ? fn() : runIn(this.currentUnit() ?? this, fn)
  }

  enter<T, A = undefined>(fn: (argument: A) => T, argument?: A): T {
    return runIn(this, fn, argument)
  }

  enterCall<C extends FactoryCall, T>(call: C, fn: (call: C) => T): T {
    return runInNew(call as FactoryCall as Context, fn, call)
  }

  runAndClose<T>(fn: (scope: Scope) => T): Promise<Awaited<T>> {
    return runAndClose(this, fn)
  }

  call<T>(fn: () => T): T {
    return joinWork(this, fn)
  }

  invoke(entry: Node, call: Call, self: unknown, args: unknown[], now: boolean): unknown {
    return entry.closesBeforeResponse || this.mayCommit
      ? asCall(this, invokeInScope.bind(undefined, this, entry, call, self, args, now))
      : invokeInScope(this, entry, call, self, args, now)
  }

  // Resolving

  nodeFor(dependency: unknown): Node {
    return this.owner.nodeFor(dependency)
  }

  resolve(node: Node, now: boolean, isAmbient: boolean = false): unknown {
    const scope = this.extras ? (this.currentUnit() ?? this) : this
    const { owner } = this
    return owner.hasOverrides && !this.outer.closed
      ? owner.resolveWithOverrides(scope, node, now)
      : scope.resolveNode(node, now, isAmbient)
  }

  resolveNode(node: Node, now: boolean, isAmbient: boolean = false): unknown {
    return resolveNode(this, node, now, isAmbient)
  }

  runPlan(plan: Plan, now: boolean): unknown {
    const resolver = plan.openingLast ?? plan.generated
    return resolver ? resolver(this, now) : resolve(plan, this, now)
  }

  getLater(need: Need): unknown {
    return resolveLazy(this, need)
  }

  recall(node: Node): unknown {
    return read(this, node.slot)
  }

  remember(node: Node, value: unknown): void {
    // A scope that closed meanwhile has dropped its table, and must stay empty.
    if (!this.life.finished) write(this, node.slot, value)
  }

  keep(resource: Resource): void {
    this.life.keep(resource)
  }

  beginBuild(): void {
    this.builds++
    this.hold()
  }

  endBuild(): void {
    this.builds--
    this.release()
  }

  assertOpen(name: string): void {
    if (this.closed) throw scopeClosed(name)
  }

  assertCanResolve(node: Node): void {
    if (this.closed) this.assertOpen(node.recipe.name)
  }

  assertBeforeCommit(node: Node): void {
    if (this.life.commit && this.life.commit.stage !== 'open') throw askedAfterCommit(node)
    delayCommitForRunningCall(this)
  }

  closesBeforeResponse(node: Node): boolean {
    return node.closesBeforeResponse || this.outer.extras?.hidden?.leadsToCommit(node) === true
  }

  // Closing

  get closed(): boolean {
    return this.life.closed
  }

  get mayCommit(): boolean {
    return !this.shared && !this.closed && this.owner.wiring.hasCommits
  }

  get commitIsDue(): boolean {
    return this.life.ending
  }

  hold(): void {
    this.life.holds++
  }

  release(): void {
    this.life.release()
  }

  threw(error: unknown): void {
    this.life.fail(error, 'thrown')
    this.currentUnit()?.fail(error)
  }

  report(error: unknown, service?: string): void {
    deliver(this.owner.onError, error, service)
  }

  whenClosed(): Promise<void> {
    return whenClosed(this)
  }

  // What closes a scope may be running in another request's context, which a cleanup must not see.
  startCleanup(cleanup: Cleanup): void {
    runInNew({ scope: this, inCleanup: true }, runCleanup, cleanup)
  }

  cleanupFailed(error: unknown, node: Node): void {
    if (!this.extras?.waiters?.offer(error)) this.report(error, node.recipe.name)
  }

  onForced(reason: unknown): void {
    this.needExtras().forcedBy ??= { error: reason }
    if (!this.closed) controllerOf(this).abort(reason)
  }

  // Only a close by force finds a unit still open. It depends on what this scope has, so it goes first.
  onClosing(): Promise<unknown> | undefined {
    const units = this.extras?.units
    if (!units?.size) return undefined
    const reason = this.life.failure?.error ?? scopeClosed('a unit of work')
    return Promise.all(Array.from(units, (unit) => unit.force(reason)))
  }

  onClosed(): void {
    forgetValues(this)
    this.extras?.waiters?.settle(whyLost(this))
    if (this.outer === this && !this.shared) this.owner.scopeClosed(this.life.epoch)
  }
}

export function controllerOf(scope: LiveScope): AbortController {
  const extras = scope.needExtras()
  extras.controller ??= new AbortController()
  return extras.controller
}

/** A timer or a socket may keep a closed scope for long, through the async context. */
export function forgetValues(scope: LiveScope): void {
  scope.slots = NO_SLOTS
  scope.room = 0
  if (scope.extras) scope.extras.given = undefined
}
