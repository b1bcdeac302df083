import type { Node } from '../graph/node.ts'
import type { Dependency } from '../keys/dependency.ts'
import type { Resource } from '../resolvers/contract.ts'
import { Pending } from '../resolvers/pending.ts'
import type { Plan } from '../resolvers/plan.ts'
import { resolve } from '../resolvers/resolve.ts'
import { EMPTY } from '../resolvers/slots.ts'
import { type Context, currentContext } from './ambient.ts'
import { BaseScope } from './base-scope.ts'
import { delayCommitForRunningCall } from './call-context.ts'
import type { LiveScope } from './contract.ts'
import { askerIn, hiddenIn } from './resolve-node.ts'
import { unitClosed } from './scope-errors.ts'
import { settleHere } from './settle-here.ts'
import { UnitTransients } from './unit-transients.ts'
import { UnitValues } from './unit-values.ts'

/**
 * A unit of work. It owns its `before-response` resources, what it was given with `set`, the dependents of both, and
 * its transients. It leaves all else to its scope. Which is which may show only once a service is built, so it builds
 * both kinds and then sorts them.
 */
export class UnitScope extends BaseScope {
  private readonly parent: LiveScope
  /** The call of a factory that began this unit, if one did. It may be awaiting the unit. */
  private readonly startedBy: Context | undefined
  private readonly transients = new UnitTransients()
  private given: UnitValues | undefined = undefined

  /** @param opener The scope, or the unit that this one begins in, whose given values it starts with. */
  constructor(opener: LiveScope) {
    super(opener.owner)
    this.parent = opener.outer
    const context = currentContext()
    if (context?.scope.outer === this.parent)
      this.startedBy = context.factory ? context : (context.scope as UnitScope).startedBy
    // With extras, `resolve` asks for the current unit.
    this.needExtras()
    // Work that outlives the unit may still call `afterCommit`, which needs the outcome.
    this.life.needCommit()
    if (opener instanceof UnitScope)
      for (const [key, value] of opener.given?.values ?? []) this.give(key, value)
  }

  override get outer(): LiveScope {
    return this.parent
  }

  override get signal(): AbortSignal {
    return this.parent.signal
  }

  /** With nothing of its own, it need not keep its caller waiting. The work still holds the scope. */
  override get abandonsWork(): boolean {
    return this.builds === 0 && !this.life.resources?.length && !this.given
  }

  override set(key: Dependency, value: unknown): void {
    const unit = this.currentUnit() ?? this
    if (unit.closed) throw unitClosed(this.owner.nodeFor(key))
    ;(unit as UnitScope).give(key, value)
  }

  override waitUntil(work: PromiseLike<unknown>): void {
    const running = Promise.resolve(settleHere(work))
    this.parent.waitUntil(running)
    // The scope reports its error.
    if (!this.closed) super.waitUntil(running.catch(() => {}))
  }

  // A service may have kept the unit that it was built in, and use it in a later one.
  override currentUnit(): LiveScope | undefined {
    const unit = this.closed ? super.currentUnit() : undefined
    return unit === this ? undefined : unit
  }

  // A service that all units share gets the scope, which acts for whichever unit calls it.
  override forCurrentCode(): LiveScope {
    const asker = askerIn(this)
    return asker && !this.owns(asker) ? this.parent : this
  }

  override resolveNode(node: Node, now: boolean): unknown {
    const factory = this.startedBy?.factory
    if (factory?.slot) hiddenIn(this.parent).refuseCycle(factory, node, this)
    if (this.closed && !this.parent.closed && this.given?.reach(node)) throw unitClosed(node)
    this.extras?.given?.followOverrides()
    return super.resolveNode(node, now)
  }

  // Generated code reads a scope's table directly.
  override runPlan(plan: Plan, now: boolean): unknown {
    return plan.openingLast ? plan.openingLast(this, now) : resolve(plan, this, now)
  }

  override recall(node: Node): unknown {
    const own = super.recall(node)
    if (own !== EMPTY || (this.owns(node) && !this.wasGivenToScope(node))) return own
    const shared = this.parent.recall(node)
    if (shared === EMPTY) this.transients.mayBuild(node)
    return shared
  }

  override remember(node: Node, value: unknown): void {
    const { parent } = this
    if (this.owns(node)) {
      const there = parent.recall(node)
      if (there instanceof Pending && there.scope === this) parent.remember(node, EMPTY)
      super.remember(node, value)
      return
    }
    if (value !== EMPTY && !(value instanceof Pending)) this.transients.handOver(this, node)
    parent.remember(node, value)
  }

  override keep(resource: Resource): void {
    const { node } = resource
    if (this.owns(node)) super.keep(resource)
    else if (node.lifetime === 'transient' && !this.closed) {
      super.keep(resource)
      this.transients.add(resource)
    } else {
      this.transients.handOver(this, node)
      this.parent.keep(resource)
    }
  }

  override beginBuild(): void {
    this.builds++
    super.hold()
    this.parent.beginBuild()
  }

  override endBuild(): void {
    this.builds--
    super.release()
    this.parent.endBuild()
  }

  override hold(): void {
    super.hold()
    this.parent.hold()
  }

  override release(): void {
    super.release()
    this.parent.release()
  }

  override assertOpen(name: string): void {
    this.parent.assertOpen(name)
  }

  override assertBeforeCommit(node: Node): void {
    if (this.life.commit?.stage !== 'open') throw unitClosed(node)
    delayCommitForRunningCall(this)
  }

  // A unit that has committed must not reject, or its caller might run it again.
  override cleanupFailed(error: unknown, node: Node): void {
    if (this.life.commit?.succeeded) this.report(error, node.recipe.name)
    else super.cleanupFailed(error, node)
  }

  override report(error: unknown, service?: string): void {
    this.parent.report(error, service)
  }

  private give(key: Dependency, value: unknown): void {
    super.set(key, value)
    this.given ??= new UnitValues(this)
    this.given.add(key, value)
  }

  private owns(node: Node): boolean {
    return this.closesBeforeResponse(node) || this.given?.reach(node) === true
  }

  /** What the scope was given has no dependencies, whatever its provider has. */
  private wasGivenToScope(node: Node): boolean {
    return this.parent.extras?.given?.has(node) === true
  }
}
