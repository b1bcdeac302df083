import type { Node } from '../graph/node.ts'
import { reach, usedBy } from '../graph/walk.ts'
import type { Override } from '../matching/match.ts'
import type { Matcher } from '../matching/matcher.ts'
import { reaches } from '../matching/overrides.ts'
import { planOf } from '../resolvers/plan.ts'

/** The overrides that a descendant has, and its ancestor lacks. */
export function overridesBeyond(descendant: Matcher, ancestor: Matcher): Override[] {
  return descendant.overrides.filter((override) => !ancestor.overrides.includes(override))
}

/** Whether one of these overrides reaches a node, or anything below it. `known` remembers the answers. */
export function isReachedBy(
  overrides: readonly Override[],
  start: Node,
  known: Map<Node, boolean> = new Map(),
): boolean {
  const visit = (node: Node): boolean => {
    const answer = known.get(node)
    if (answer !== undefined) return answer
    known.set(node, false)
    // A build in flight may turn out to be the descendant's. To link a node for it now would start a second one.
    for (const input of planOf(node).progress ? node.inputs : [...node.inputs, ...node.reads]) {
      if (!overrides.some((override) => reaches(override, input)) && !input.nodes.some(visit)) continue
      known.set(node, true)
      return true
    }
    return false
  }
  return overrides.length > 0 && visit(start)
}

/** These nodes, and all that they depend on. */
export function below(nodes: Iterable<Node>): Set<Node> {
  return new Set(reach(nodes, usedBy).keys())
}
