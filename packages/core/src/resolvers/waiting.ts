import type { ResolverScope } from './contract.ts'
import { MAY_WAIT } from './flags.ts'
import { isUnreported, Pending } from './pending.ts'
import { buildsNode, Plan } from './plan.ts'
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

/** Waits for those of `args` that are a `Pending`. */
interface Gatherer extends Pending {
  readonly args: unknown[]
  /** No argument before this index is a `Pending`. */
  readonly from: number
  /** How many are yet to arrive, or -1 once one has failed. */
  missing: number
  wake(failed: boolean, outcome: unknown): void
}

function listenToArguments(gatherer: Gatherer): void {
  const { args } = gatherer
  for (let index = gatherer.from; index < args.length; index++) {
    const arg = args[index]
    if (!(arg instanceof Pending)) continue
    gatherer.missing++
    arg.listen(gatherer)
  }
}

/** One has settled. Says whether all have now arrived, and if so puts their values in their places. */
function takeArgument(gatherer: Gatherer, failed: boolean, outcome: unknown): boolean {
  if (failed) argumentFailed(gatherer, outcome)
  if (failed || gatherer.missing <= 0 || --gatherer.missing > 0) return false
  const { args } = gatherer
  for (let index = gatherer.from; index < args.length; index++) {
    const arg = args[index]
    if (arg instanceof Pending) args[index] = arg.outcome
  }
  return true
}

function argumentFailed(gatherer: Gatherer, error: unknown): void {
  const unreported = isUnreported(error, gatherer.scope)
  if (gatherer.missing > 0) {
    gatherer.missing = -1
    gatherer.settle(true, error)
  } else if (unreported) {
    // The caller got the first failure. A different one that comes later has only `onError` left.
    gatherer.scope.report(error)
  }
}

/** Whether a plan gives the arguments of an injected function. */
export function givesArguments(plan: Plan): boolean {
  return plan.node.recipe.kind === 'entry' && buildsNode(plan)
}

/** The arguments of an injected function, on their way. Nothing is built or kept, and its caller holds the scope. */
export class PendingArguments extends Pending implements Gatherer {
  declare readonly args: unknown[]
  declare readonly from: number
  declare missing: number
  declare private readonly plan: Plan

  constructor(plan: Plan, scope: ResolverScope, args: unknown[], from: number = 0) {
    super(scope)
    this.plan = plan
    this.args = args
    this.from = from
    this.missing = 0
    listenToArguments(this)
  }

  wake(failed: boolean, outcome: unknown): void {
    if (takeArgument(this, failed, outcome)) this.proceed()
  }

  private proceed(): void {
    const { plan, scope, args } = this
    let values: unknown
    try {
      scope.assertOpen(plan.node.recipe.name)
      values = plan.make(plan, scope, args, false)
    } catch (error) {
      this.settle(true, error)
      return
    }
    this.fulfilAtOnce(values)
  }
}

/** Makes a plan's value once its arguments, of which some are a `Pending`, have all arrived. */
export class PendingInputs extends PendingBuild implements Gatherer {
  declare readonly args: unknown[]
  declare readonly from: number
  declare missing: number

  constructor(plan: Plan, scope: ResolverScope, args: unknown[], from: number = 0) {
    super(plan, scope)
    this.args = args
    this.from = from
    this.missing = 0
    listenToArguments(this)
  }

  wake(failed: boolean, outcome: unknown): void {
    if (takeArgument(this, failed, outcome)) this.proceed()
  }

  private proceed(): void {
    const { plan, scope } = this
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
