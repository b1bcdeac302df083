import { bottomUp } from '../graph/walk.ts'
import type { ResolverScope } from './contract.ts'
import { MAY_WAIT } from './flags.ts'
import { Pending } from './pending.ts'
import { buildsNode, mayWait, type Plan, type Resolver } from './plan.ts'
import { keep, resolve } from './resolve.ts'
import { EMPTY } from './slots.ts'
import { after, PendingInputs } from './waiting.ts'

/** A build that needs a transaction, and has to wait its turn. Its other arguments are on their way. */
class Postponed {
  readonly plan: Plan
  readonly args: unknown[]

  constructor(plan: Plan, args: unknown[]) {
    this.plan = plan
    this.args = args
  }
}

/**
 * Gives a resolver that opens the `before-response` resources below `root` only when all else has arrived, or
 * `undefined` if there is nothing else to wait for. Otherwise transactions could fill a pool while their
 * requests wait for a connection from it.
 */
export function openingLast(root: Plan): Resolver | undefined {
  if (!root.node.closesBeforeResponse) return undefined
  // The plans that open such a resource, or depend on one.
  const usesCommit = new Set<Plan>()
  for (const plan of bottomUp([root], ({ host, inputs }) => (host ? [] : inputs))) {
    if (!plan.host && (opens(plan) || plan.inputs.some((input) => usesCommit.has(input))))
      usesCommit.add(plan)
  }
  // A lone resource waits for its own inputs anyway.
  const alone = [...usesCommit].filter(opens).length === 1
  const waitsBeside = (plan: Plan): boolean =>
    !(alone && opens(plan)) && plan.inputs.some((input) => !usesCommit.has(input) && mayWait(input))
  if (![...usesCommit].some(waitsBeside)) return undefined

  return (scope, now) => {
    if (now) return resolve(root, scope, now)
    const others: Pending[] = []
    const postponed = new Map<Plan, Postponed>()
    const begin = (plan: Plan): unknown => {
      if (!usesCommit.has(plan) || isKnown(plan, scope)) {
        const value = resolve(plan, scope, MAY_WAIT)
        if (value instanceof Pending) others.push(value)
        return value
      }
      const later = postponed.get(plan) ?? new Postponed(plan, plan.inputs.map(begin))
      if (plan.slot) postponed.set(plan, later)
      return later
    }
    const whole = begin(root)
    if (!(whole instanceof Postponed)) return whole
    return others.length === 0 ? finish(whole, scope) : after(root, scope, others, () => finish(whole, scope))
  }
}

function finish({ plan, args }: Postponed, scope: ResolverScope): unknown {
  // It is shared, or another call has built it in the meantime.
  if (isKnown(plan, scope)) return resolve(plan, scope, MAY_WAIT)
  // The response may have begun in the meantime.
  if (opens(plan)) scope.assertBeforeCommit(plan.node)
  const values = args.map((arg) => {
    if (arg instanceof Postponed) return finish(arg, scope)
    return arg instanceof Pending ? arg.outcome : arg
  })
  const waits = values.some((value) => value instanceof Pending)
  const value = waits ? new PendingInputs(plan, scope, values) : plan.make(plan, scope, values, MAY_WAIT)
  return keep(plan, scope, value, MAY_WAIT)
}

function opens(plan: Plan): boolean {
  return buildsNode(plan) && plan.node.recipe.closesBeforeResponse === true
}

function isKnown({ slot, node }: Plan, scope: ResolverScope): boolean {
  return slot !== 0 && scope.recall(node) !== EMPTY
}
