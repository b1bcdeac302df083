import { isSomething } from './absent.ts'
import { generate } from './generate.ts'
import { openingLast } from './open-last.ts'
import { addShortcuts } from './plain-class.ts'
import type { Plan } from './plan.ts'
import { asList } from './prepare.ts'

/** After this many uses, a plan is compiled into one function. Start-up, tests and scripts stay below it. */
export const HOT = 32

/** Counts one of the first `HOT` times that a scope is asked for a plan, and chooses its resolver. */
export function countUse(plan: Plan): void {
  plan.uses++
  if (plan.uses === 1) plan.openingLast = openingLast(plan)
  if (plan.uses < HOT || plan.openingLast || plan.host) return
  const { node, inputs } = plan
  if (plan.unguarded === asList && inputs.every(({ fixed }) => fixed.built && isSomething(fixed.value))) {
    // A handler that takes only singletons and config gets the same arguments every time.
    node.value = inputs.map(({ fixed }) => fixed.value)
    node.built = true
  } else if (!generate(plan)) addShortcuts(plan)
}
