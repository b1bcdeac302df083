import type { Node } from '../graph/node.ts'
import type { Dependency } from '../keys/dependency.ts'
import { Pending } from '../resolvers/pending.ts'
import type { Plan } from '../resolvers/plan.ts'
import { resolve } from '../resolvers/resolve.ts'
import type { Resource } from '../resolvers/resource.ts'
import { EMPTY } from '../resolvers/slots.ts'
import { ambient, type Context } from './ambient.ts'
import { BaseScope } from './base-scope.ts'
import { unitClosed } from './scope-errors.ts'

/**
 * A unit of work. It keeps `before-response` resources and their dependents to itself, and leaves all else to
 * its scope. Which is which may show only once a service is built, so it builds both kinds and then sorts them.
 */
export class UnitScope extends BaseScope {
  private readonly parent: BaseScope
  /** The call of a factory that began this unit, if one did. It may be awaiting the unit. */
  private readonly startedBy: Context | undefined

  constructor(parent: BaseScope) {
    super(parent.owner)
    this.parent = parent
    const context = ambient.storage.getStore()
    if (context?.scope.outer === parent)
      this.startedBy = context.factory ? context : (context.scope as UnitScope).startedBy
    // With notes, `resolve` asks for the current unit.
    this.notes = {}
  }

  override get outer(): BaseScope {
    return this.parent
  }

  override get signal(): AbortSignal {
    return this.parent.signal
  }

  override resolveNode(node: Node, now: boolean): unknown {
    const factory = this.startedBy?.factory
    if (factory?.slot) this.refuseCycle(factory, node)
    return super.resolveNode(node, now)
  }

  override recall(node: Node): unknown {
    const own = super.recall(node)
    if (own !== EMPTY || (this.closesEarly(node) && !this.parent.wasGiven(node))) return own
    return this.parent.recall(node)
  }

  override remember(node: Node, value: unknown): void {
    const { parent } = this
    if (this.closesEarly(node)) {
      const there = parent.recall(node)
      if (there instanceof Pending && there.scope === this) parent.remember(node, EMPTY)
      super.remember(node, value)
    } else parent.remember(node, value)
  }

  override keep(resource: Resource): void {
    if (this.closesEarly(resource.node)) super.keep(resource)
    else this.parent.keep(resource)
  }

  override admitEarly(node: Node): void {
    if (this.closed) throw unitClosed(node)
  }

  // The unit waits for its builds before it closes. Any other work keeps only its scope open.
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
    this.parent.hold()
  }

  override release(): void {
    this.parent.release()
  }

  override waitUntil(work: PromiseLike<unknown>): void {
    this.parent.waitUntil(work)
  }

  override set(key: Dependency, value: unknown): void {
    this.parent.set(key, value)
  }

  override assertOpen(name: string): void {
    this.parent.assertOpen(name)
  }

  override report(error: unknown, service?: string): void {
    this.parent.report(error, service)
  }

  // Generated code reads a scope's table directly.
  protected override runPlan(plan: Plan, now: boolean): unknown {
    return plan.openingLast ? plan.openingLast(this, now) : resolve(plan, this, now)
  }

  // A service may have kept the unit that it was built in, and use it in a later one.
  protected override currentUnit(): BaseScope | undefined {
    const unit = this.closed ? super.currentUnit() : undefined
    return unit === this ? undefined : unit
  }

  // The container counts only the unit's scope.
  protected override done(): void {}
}
