import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import type { ResolverScope, SingletonHost } from './contract.ts'
import { MAY_WAIT } from './flags.ts'
import { MustWait, Pending } from './pending.ts'
import type { Plan } from './plan.ts'
import { EMPTY } from './slots.ts'
import {
  after,
  endSingleton,
  givesArguments,
  PendingArguments,
  PendingInputs,
  passOn,
  waitForOther,
} from './waiting.ts'

/** Runs a plan. `Resolver` says what it gives. It is small, so that the JIT puts it into its callers. */
export function resolve(plan: Plan, scope: ResolverScope, now: boolean): unknown {
  const known = plan.slot ? scope.recall(plan.node) : plan.fixed.built ? plan.fixed.value : EMPTY
  if (known === EMPTY) return (plan.shortcut ?? buildValue)(plan, scope, now)
  return plan.mayWait !== false && plan.slot && known instanceof Pending
    ? join(known, plan, scope, now)
    : known
}

/** Builds a value that the scope doesn't have, and keeps it where it belongs. */
export function buildValue(plan: Plan, scope: ResolverScope, now: boolean): unknown {
  if (plan.host) return resolveSingleton(plan, plan.host, scope, now)
  return keep(plan, scope, build(plan, scope, now), now)
}

/** Starts every input before waiting for any, so that independent async dependencies overlap. */
function build(plan: Plan, scope: ResolverScope, now: boolean): unknown {
  if (now && plan.async) throw new MustWait(plan.node)
  const { inputs } = plan
  const args: unknown[] = new Array(inputs.length)
  let waits = false
  for (let index = 0; index < inputs.length; index++) {
    const value = resolve(inputs[index] as Plan, scope, now)
    if (!now && value instanceof Pending) waits = true
    args[index] = value
  }
  if (!waits) return plan.make(plan, scope, args, now)
  return givesArguments(plan) ? new PendingArguments(plan, scope, args) : new PendingInputs(plan, scope, args)
}

/** Stores what was just built. Storing a `Pending` too is what makes racing callers share one build. */
export function keep(plan: Plan, scope: ResolverScope, value: unknown, now: boolean): unknown {
  if (plan.slot) scope.remember(plan.node, value)
  // A plain function can return a promise too, which shows only once it has run.
  if (now && plan.mayWait !== false && value instanceof Pending) throw new MustWait(plan.node)
  return value
}

/** Waits for a build that somebody else has started. */
export function join(pending: Pending, plan: Plan, scope: ResolverScope, now: boolean): Pending {
  if (now) throw new MustWait(plan.node)
  if (pending.scope === scope) return pending
  // Another unit of work is building it, and keeps it for itself if it turns out to take a transaction.
  return after(plan, scope, [waitForOther(pending, scope)], () => resolve(plan, scope, MAY_WAIT))
}

function resolveSingleton(plan: Plan, host: SingletonHost, asker: ResolverScope, now: boolean): unknown {
  if (plan.progress === 'running') throw askedForItself(plan.node)
  const joining = plan.progress !== undefined
  if (!plan.progress) {
    const scope = host.beginSingleton(plan.node)
    plan.progress = 'running'
    let value: unknown
    try {
      value = build(plan, scope, now)
    } catch (error) {
      endSingleton(plan, scope, true, error)
      throw error
    } finally {
      scope.building = undefined
    }
    if (!(value instanceof Pending)) {
      endSingleton(plan, scope, false, value)
      return value
    }
    plan.progress = value
  }
  if (now) throw new MustWait(plan.node)
  // Services above it may still have a Pending in the asker's scope for a moment after it is built.
  if (!asker.shared) plan.mayWait = true
  return joining ? joinSingleton(plan.progress, plan, asker) : plan.progress
}

function joinSingleton(pending: Pending, plan: Plan, asker: ResolverScope): Pending {
  return waitForOther(pending, asker, (failed, outcome) =>
    pending.scope.tookChildOverride ? resolve(plan, asker, MAY_WAIT) : passOn(failed, outcome),
  )
}

export function askedForItself({ recipe }: Node, path?: string): WireupError {
  return new WireupError(
    'CYCLE',
    `${recipe.name} was asked for while it was being built, through Lazy, injected(), get() or getAsync().${path ? `\n  Path: ${path}` : ''}\n  Fix: Call a Lazy in a method, not in a constructor or factory.`,
  )
}
