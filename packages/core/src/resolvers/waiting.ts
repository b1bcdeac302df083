import type { ResolverScope } from './contract.ts'
import { MAY_WAIT } from './flags.ts'
import { isUnreported, Pending } from './pending.ts'
import { Plan } from './plan.ts'
import { EMPTY } from './slots.ts'

/** A plan's value on its way. It keeps its scope open, and is replaced there by the value when that arrives. */
export class PendingBuild extends Pending {
  declare readonly plan: Plan
  /** False where another build of the same plan waits for this one, and keeps the value in its place. */
  declare keepsValue: boolean

  constructor(plan: Plan, scope: ResolverScope) {
    super(scope)
    this.plan = plan
    this.keepsValue = true
    scope.beginBuild()
  }

  override settle(failed: boolean, outcome: unknown): void {
    const { plan, scope } = this
    if (this.keepsValue) {
      // A failure is not kept, so the next caller tries again.
      if (plan.slot) scope.remember(plan.node, failed ? EMPTY : outcome)
      else if (plan.host) endSingleton(plan, scope, failed, outcome)
    }
    super.settle(failed, outcome)
    scope.endBuild()
  }
}

export function endSingleton(plan: Plan, scope: ResolverScope, failed: boolean, value: unknown): void {
  plan.progress = undefined
  plan.node.built = !failed
  if (!failed) plan.node.value = value
  plan.host?.endSingleton(scope)
}

/** Makes a plan's value once its arguments, of which some are a `Pending`, have all arrived. */
export class PendingInputs extends PendingBuild {
  declare readonly args: unknown[]
  /** How many are yet to arrive, or -1 once one has failed. */
  declare private missing: number
  declare private readonly from: number

  /** @param from No argument before this index is a `Pending`. */
  constructor(plan: Plan, scope: ResolverScope, args: unknown[], from: number = 0) {
    super(plan, scope)
    this.args = args
    this.missing = 0
    this.from = from
    for (let index = from; index < args.length; index++) {
      const arg = args[index]
      if (!(arg instanceof Pending)) continue
      this.missing++
      arg.listen(this)
    }
  }

  wake(failed: boolean, outcome: unknown): void {
    if (!failed) {
      if (this.missing > 0 && --this.missing === 0) this.proceed()
      return
    }
    const unreported = isUnreported(outcome, this.scope)
    if (this.missing > 0) {
      this.missing = -1
      this.settle(true, outcome)
    } else if (unreported) {
      // The caller got the first failure. A different one that comes later has only `onError` left.
      this.scope.report(outcome)
    }
  }

  private proceed(): void {
    const { plan, scope, args } = this
    for (let index = this.from; index < args.length; index++) {
      const arg = args[index]
      if (arg instanceof Pending) args[index] = arg.outcome
    }
    const { name, kind } = plan.node.recipe
    let value: unknown
    let failed = false
    try {
      scope.assertOpen(name)
      // The async context here is that of whichever input came last. A factory enters its own anyway.
      value = kind === 'class' ? scope.enter(make, this) : make(this)
    } catch (error) {
      value = error
      failed = true
    }
    scope.building = undefined
    if (value instanceof PendingBuild && value.plan === plan) value.keepsValue = false
    if (failed) this.settle(true, value)
    else this.follow(value)
  }
}

function make({ plan, scope, args }: PendingInputs): unknown {
  return plan.make(plan, scope, args, MAY_WAIT)
}

/** Goes on resolving `plan` with `next`, once all of `awaited` have arrived. */
export function after(plan: Plan, scope: ResolverScope, awaited: Pending[], next: () => unknown): Pending {
  return new PendingInputs(new Plan(plan.node, [], () => scope.enter(next)), scope, awaited)
}

/**
 * Waits for a build that another caller began. `next` makes the result from its outcome: by default, the same.
 * The build ends in that caller's async context, with its unit of work and its tracer's span. The promise here
 * brings what follows back to our own.
 */
export function waitForOther(
  build: Pending,
  scope: ResolverScope,
  next: (failed: boolean, outcome: unknown) => unknown = passOn,
): Pending {
  const ours = new Pending(scope)
  new Promise<boolean>((resolve) => build.listen(resolve)).then((failed) => {
    let value: unknown
    try {
      value = next(failed, build.outcome)
    } catch (error) {
      return ours.settle(true, error)
    }
    ours.follow(value)
  })
  return ours
}

export function passOn(failed: boolean, outcome: unknown): unknown {
  if (failed) throw outcome
  return outcome
}
