import type { Node } from '../graph/node.ts'
import type { Dependency, Need, Resolved } from '../keys/dependency.ts'
import { type Cleanup, runCleanup } from '../resolvers/cleanup.ts'
import type { FactoryCall, ResolverScope } from '../resolvers/contract.ts'
import { countUse, HOT } from '../resolvers/hot.ts'
import { MustWait, Pending } from '../resolvers/pending.ts'
import { type Plan, planOf } from '../resolvers/plan.ts'
import { isSupplied } from '../resolvers/prepare.ts'
import { resolve } from '../resolvers/resolve.ts'
import { EMPTY, read, write } from '../resolvers/slots.ts'
import { ambient, ambientScope, type Context, runIn, runInNew } from './ambient.ts'
import { type Call, callInScope, callLater } from './call.ts'
import { GivenValues, setValue } from './given-values.ts'
import { HiddenDependencies } from './hidden-dependencies.ts'
import { resolveLazy } from './lazy.ts'
import { Lifespan } from './lifespan.ts'
import { MAX_NESTING, mustBeAwaited, nestedTooDeep, scopeClosed } from './scope-errors.ts'
import { settleHere } from './settle-here.ts'
import type { Scope, ScopeOwner } from './types.ts'

/** What few scopes need to resolve, kept apart so that the others are cheaper to open. */
interface Notes {
  hidden?: HiddenDependencies
  given?: GivenValues
  /** Its units of work that are open. It stays once there has been one. */
  units?: Set<BaseScope>
}

/** A scope: it gives services, and calls injected functions. `Lifespan` is the half that closes it. */
export class BaseScope extends Lifespan implements Scope, ResolverScope, Context {
  declare building: Node | undefined
  /** How many of the holds are builds in flight. */
  declare protected builds: number
  declare protected notes: Notes | undefined

  constructor(owner: ScopeOwner) {
    super(owner)
    this.building = undefined
    this.builds = 0
    this.notes = undefined
  }

  /** This makes a scope its own `Context`. */
  get scope(): BaseScope {
    return this
  }

  /** For a unit of work, the scope that it is part of. Any other scope is its own. */
  get outer(): BaseScope {
    return this
  }

  /** True of a container's own scope, which holds singletons and refuses anything scoped. */
  get shared(): boolean {
    return false
  }

  get buildsSingleton(): boolean {
    return this.shared && this !== (this.owner.root as unknown)
  }

  get<D extends Dependency>(dependency: D): Resolved<D> {
    return this.resolve(this.outer.nodeFor(dependency), true) as Resolved<D>
  }

  getAsync<D extends Dependency>(dependency: D): Promise<Resolved<D>> {
    try {
      const value = this.resolve(this.outer.nodeFor(dependency), false)
      return (value instanceof Pending ? value.toPromise() : Promise.resolve(value)) as Promise<Resolved<D>>
    } catch (error) {
      return Promise.reject(error)
    }
  }

  has(dependency: Dependency): boolean {
    const provided = this.owner.provides(dependency)
    if (provided !== 'supplied') return provided
    const node = this.owner.nodeFor(dependency)
    return !(this.shared && node.scopedBy) && isSupplied(node, this)
  }

  set(key: Dependency, value: unknown): void {
    this.notes?.given?.followOverrides()
    if (!setValue(this, key, value)) return
    this.notes ??= {}
    this.notes.given ??= new GivenValues(this)
    this.notes.given.add(key, value)
  }

  /** Whether the value of a node came from `set`, in place of its provider. */
  wasGiven(node: Node): boolean {
    return this.notes?.given?.has(node) === true
  }

  async unit<T>(fn: (unit: Scope) => T): Promise<Awaited<T>> {
    const { outer } = this
    outer.assertOpen('a unit of work')
    outer.notes ??= {}
    outer.notes.units ??= new Set()
    const { units } = outer.notes
    const unit = this.owner.openUnit(outer)
    units.add(unit)
    outer.hold()
    try {
      return await unit.runAndClose(fn)
    } finally {
      units.delete(unit)
      outer.release()
    }
  }

  /** Runs `fn` with this scope ambient, and closes the scope when it settles: as a failure if it threw. */
  async runAndClose<T>(fn: (scope: Scope) => T): Promise<Awaited<T>> {
    let result: Awaited<T>
    try {
      result = await this.enter(() => settleHere(fn(this)))
    } catch (error) {
      super.fail(error)
      await this.closeAndWait(false)
      throw error
    }
    await this.close()
    return result
  }

  override fail(error: unknown): void {
    super.fail(error)
    this.currentUnit()?.fail(error)
  }

  /** Whether the async context is this scope's already, or that of one of its units or factories. */
  isAmbient(): boolean {
    const scope = ambient.storage.getStore()?.scope
    if (scope === undefined || (ambient.resolving ?? scope) !== scope) return false
    return scope === this || scope.outer === this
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

  /**
   * Every `get` and injected function comes through here. With `now`, it throws where it would have to wait.
   * `isAmbient` saves some work, where the caller knows that `this.isAmbient()` holds.
   */
  resolve(node: Node, now: boolean, isAmbient: boolean = false): unknown {
    const scope = this.notes ? (this.currentUnit() ?? this) : this
    const { owner } = this
    return owner.hasOverrides && !this.outer.closed
      ? owner.resolveWithOverrides(scope, node, now)
      : scope.resolveNode(node, now, isAmbient)
  }

  /** `resolve`, once the unit and the overrides are accounted for. While it runs, `injected()` finds this scope. */
  resolveNode(node: Node, now: boolean, isAmbient: boolean = false): unknown {
    const { outer } = this
    if (outer.closing) {
      const value = outer.valueForCleanup(node)
      if (value !== EMPTY) return value
    }
    outer.assertCanResolve(node)
    if (node.built) return node.value
    outer.notes?.given?.followOverrides()
    if (this.closesEarly(node)) this.admitEarly(node)
    const plan = planOf(node)
    if (plan.uses < HOT) countUse(plan)
    const { building } = this
    // The constructor or factory that is asking, if one is. What it asks for is a dependency that the graph lacks.
    const asker = building ?? (outer.builds > 0 ? this.awaitingFactory() : undefined)
    if (asker && !now) outer.hidden.addAwaited(asker, node, this, outer.builds)
    else if (asker && !building) this.refuseCycle(asker, node)
    const { resolving, depth } = ambient
    if (depth > MAX_NESTING) throw nestedTooDeep(node)
    if (!isAmbient) ambient.resolving = this
    ambient.depth = depth + 1
    this.building = undefined
    try {
      const value = this.runPlan(plan, now)
      if (asker && this.closesEarly(node)) outer.hidden.add(asker, node)
      return value
    } catch (error) {
      if (!(error instanceof MustWait)) throw error
      if (asker) this.refuseCycle(asker, node)
      throw mustBeAwaited(node, error.node)
    } finally {
      this.building = building
      ambient.resolving = resolving
      ambient.depth = depth
    }
  }

  recall(node: Node): unknown {
    return read(this, node.slot)
  }

  remember(node: Node, value: unknown): void {
    // A scope that closed meanwhile has dropped its table, and must stay empty.
    if (!this.finished) write(this, node.slot, value)
  }

  beginBuild(): void {
    this.builds++
    this.hold()
  }

  endBuild(): void {
    this.builds--
    this.release()
  }

  override closesEarly(node: Node): boolean {
    return node.closesEarly || this.outer.notes?.hidden?.leadsToEarly(node) === true
  }

  /**
   * Calls a function with its caller's arguments, then the entry's values. The scope is ambient, and open until
   * the call has settled. It makes no promise unless a dependency or the function does.
   */
  invoke(entry: Node, call: Call, self: unknown, args: unknown[], now: boolean): unknown {
    if (!this.isAmbient()) return this.run(this.invoke.bind(this, entry, call, self, args, now))
    const values = this.resolve(entry, now, true) as unknown[] | Pending
    return values instanceof Pending
      ? callLater(this, call, self, args, values, entry.recipe.name)
      : callInScope(this, call, self, args, values)
  }

  getLater(need: Need): unknown {
    const current = ambientScope()
    // Outside any scope, a service that was built in one falls back on its own.
    const useCurrent = current && descendsFrom(current.owner, this.owner) && (this.shared || !current.shared)
    return resolveLazy(useCurrent ? current : this, need)
  }

  /** Like `get`, except that a singleton is still to be had once this scope has closed. */
  getOutliving(dependency: Dependency): unknown {
    const fromContainer = this.outer.closed && !this.owner.nodeFor(dependency).scopedBy
    return (fromContainer ? this.owner.root : this).get(dependency)
  }

  /** A request and a unit of work override this. In any other scope, it is never too late. */
  admitEarly(_node: Node): void {}

  protected runPlan(plan: Plan, now: boolean): unknown {
    const resolver = plan.openingLast ?? plan.generated
    return resolver ? resolver(this, now) : resolve(plan, this, now)
  }

  /** The unit of work of this scope that the running code is part of. */
  protected currentUnit(): BaseScope | undefined {
    const scope = this.outer.notes?.units && ambientScope()
    return scope && scope.outer === this.outer && scope !== this.outer ? scope : undefined
  }

  protected override whoCalls(background: number): 'work' | 'unsure' | 'outsider' {
    const context = ambient.storage.getStore()
    if (this.building) return 'work'
    if (!context || (context.scope !== this && context.scope.outer !== this)) return 'outsider'
    if (context.factory || context.inCleanup) return 'work'
    if (this.closing) return 'outsider'
    if (this.holds > this.builds + background) return 'work'
    return background > 0 ? 'unsure' : 'outsider'
  }

  protected override closeResources(): void {
    const units = this.notes?.units
    // Only a close by force finds any still open. They depend on what this scope has, so they go first.
    if (!units?.size) super.closeResources()
    else {
      const reason = this.failure?.error ?? scopeClosed('a unit of work')
      Promise.all([...units].map((unit) => unit.force(reason))).then(() => super.closeResources())
    }
  }

  // What closes a scope may be running in another request's context, which a cleanup must not see.
  protected override startCleanup(cleanup: Cleanup): void {
    runInNew({ scope: this, inCleanup: true }, runCleanup, cleanup)
  }

  override cleanupsDone(): void {
    if (this.notes) this.notes.given = undefined
    super.cleanupsDone()
  }

  protected override waitsForCalls(): boolean {
    return this.holds > this.builds
  }

  /** Throws if `asked` can't be built until `factory` has given its value. */
  protected refuseCycle(factory: Node, asked: Node): void {
    this.outer.hidden.refuseCycle(factory, asked, this)
  }

  private get hidden(): HiddenDependencies {
    this.notes ??= {}
    this.notes.hidden ??= new HiddenDependencies()
    return this.notes.hidden
  }

  /** The factory of this scope that the running code is part of, if it has yet to give its value. */
  private awaitingFactory(): Node | undefined {
    const context = ambient.storage.getStore()
    return context?.scope.outer === this.outer ? context.factory : undefined
  }

  /** A cleanup may still use what there is, but nothing is built for it. */
  private valueForCleanup(node: Node): unknown {
    if (node.recipe.kind === 'entry' || this.closesEarly(node)) return EMPTY
    if (node.built) return node.value
    if (node.recipe.kind === 'supplied') return resolve(planOf(node), this, true)
    const value = node.slot ? read(this, node.slot) : EMPTY
    return value instanceof Pending ? EMPTY : value
  }

  protected nodeFor(dependency: unknown): Node {
    return this.owner.nodeFor(dependency)
  }

  protected assertCanResolve(node: Node): void {
    if (this.closed) this.assertOpen(node.recipe.name)
  }
}

function descendsFrom(owner: ScopeOwner | undefined, ancestor: ScopeOwner): boolean {
  return owner !== undefined && (owner === ancestor || descendsFrom(owner.parent, ancestor))
}
