import type { Node } from '../graph/node.ts'
import { NOW } from '../resolvers/flags.ts'
import { countUse, HOT } from '../resolvers/hot.ts'
import { MustWait, Pending } from '../resolvers/pending.ts'
import { planOf } from '../resolvers/plan.ts'
import { resolve } from '../resolvers/resolve.ts'
import { EMPTY, read } from '../resolvers/slots.ts'
import { ambient, currentContext } from './ambient.ts'
import type { LiveScope } from './contract.ts'
import { HiddenDependencies } from './hidden-dependencies.ts'
import { MAX_NESTING, mustBeAwaited, nestedTooDeep } from './scope-errors.ts'

/** Runs a node's plan in a scope. While it runs, `injected()` finds that scope. */
export function resolveNode(scope: LiveScope, node: Node, now: boolean, isAmbient: boolean): unknown {
  const { outer, building } = scope
  if (outer.life.closed) {
    const value = valueForCleanup(outer, node)
    if (value !== EMPTY) return value
  }
  outer.assertCanResolve(node)
  if (node.built) return node.value
  outer.extras?.given?.followOverrides()
  if (scope.closesBeforeResponse(node)) scope.assertBeforeCommit(node)
  const plan = planOf(node)
  if (plan.uses < HOT) countUse(plan)
  // What a constructor or factory asks for is a dependency that the graph lacks.
  const asker = askerIn(scope)
  if (asker && !now) hiddenIn(outer).addAwaited(asker, node, scope, outer.builds)
  else if (asker && !building) hiddenIn(outer).refuseCycle(asker, node, scope)
  const { resolving, depth } = ambient
  if (depth > MAX_NESTING) throw nestedTooDeep(node)
  if (!isAmbient) ambient.resolving = scope
  ambient.depth = depth + 1
  scope.building = undefined
  try {
    const value = scope.runPlan(plan, now)
    // A unit needs every such edge, to tell what is its own.
    if (asker && (scope !== outer || scope.closesBeforeResponse(node))) hiddenIn(outer).add(asker, node)
    return value
  } catch (error) {
    if (!(error instanceof MustWait)) throw error
    if (asker) hiddenIn(outer).refuseCycle(asker, node, scope)
    throw mustBeAwaited(node, error.node)
  } finally {
    scope.building = building
    ambient.resolving = resolving
    ambient.depth = depth
  }
}

/** The constructor or factory of this scope that the running code is part of, if it has yet to give its value. */
export function askerIn({ building, outer }: LiveScope): Node | undefined {
  if (building || outer.builds === 0) return building
  const context = currentContext()
  return context?.scope.outer === outer ? context.factory : undefined
}

export function hiddenIn(scope: LiveScope): HiddenDependencies {
  const extras = scope.needExtras()
  extras.hidden ??= new HiddenDependencies()
  return extras.hidden
}

/** A cleanup may still use what there is, but nothing is built for it. */
function valueForCleanup(scope: LiveScope, node: Node): unknown {
  if (scope.life.finished || node.recipe.kind === 'entry' || scope.closesBeforeResponse(node)) return EMPTY
  if (node.built) return node.value
  if (node.recipe.kind === 'supplied') return resolve(planOf(node), scope, NOW)
  const value = node.slot ? read(scope, node.slot) : EMPTY
  return value instanceof Pending ? EMPTY : value
}
