// Most of a graph is classes with a few inputs that never wait. Where no code can be generated for them, this
// builds them without an array of arguments.
import { reach } from '../graph/walk.ts'
import { isSomething } from './absent.ts'
import type { ResolverScope } from './contract.ts'
import { type Constructor, mayWait, type Plan } from './plan.ts'
import { buildValue, keep, resolve } from './resolve.ts'
import { isDisposable, keepDisposable } from './resource.ts'

const MOST_INPUTS = 4

/** Gives a shortcut to each such plan, from `root` down to the singletons. */
export function addShortcuts(root: Plan): void {
  for (const plan of reach([root], ({ host, inputs }) => (host ? [] : inputs)).keys()) {
    if (!plan.host && plan.plainClass && plan.inputs.length <= MOST_INPUTS && !mayWait(plan))
      plan.shortcut = buildPlainClass
  }
}

function buildPlainClass(plan: Plan, scope: ResolverScope, now: boolean): unknown {
  if (scope.buildsSingleton) return buildValue(plan, scope, now)
  const { node, inputs } = plan
  const { length } = inputs
  const a = length > 0 && resolve(inputs[0] as Plan, scope, now)
  const b = length > 1 && resolve(inputs[1] as Plan, scope, now)
  const c = length > 2 && resolve(inputs[2] as Plan, scope, now)
  const d = length > 3 && resolve(inputs[3] as Plan, scope, now)
  if (plan.make !== plan.unguarded && !(isSomething(a) && isSomething(b) && isSomething(c) && isSomething(d)))
    return keep(plan, scope, plan.make(plan, scope, [a, b, c, d].slice(0, length), now), now)
  scope.building = node
  const instance = construct(plan.plainClass as Constructor, length, a, b, c, d)
  if (isDisposable(instance)) keepDisposable(instance, node, scope)
  if (plan.slot) scope.remember(node, instance)
  return instance
}

/** A constructor gets no more arguments than it has inputs, or they would take the place of its defaults. */
function construct(
  Class: Constructor,
  count: number,
  a: unknown,
  b: unknown,
  c: unknown,
  d: unknown,
): unknown {
  if (count < 2) return count === 0 ? new Class() : new Class(a)
  if (count === 2) return new Class(a, b)
  return count === 3 ? new Class(a, b, c) : new Class(a, b, c, d)
}
