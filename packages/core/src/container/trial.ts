import type { Node } from '../graph/node.ts'
import { Pending } from '../resolvers/pending.ts'
import { planOf } from '../resolvers/plan.ts'
import { EMPTY } from '../resolvers/slots.ts'
import { after, waitForOther } from '../resolvers/waiting.ts'
import { ambient, runIn } from '../scopes/ambient.ts'
import type { BaseScope } from '../scopes/base-scope.ts'
import type { ReadRouter, SingletonScope } from '../scopes/singleton-scope.ts'
import { below } from './discards.ts'
import type { ContainerState } from './state.ts'

// A child shares a parent's singleton unless one of its overrides reaches it. What a singleton takes through
// `injected()` shows only while it is built. So a child that has overrides builds such a singleton on trial: it is
// built once, and is the child's if it took one of those overrides, and otherwise the parent's.

/** One build of a parent's singleton, for a child that has overrides. */
export class Trial implements ReadRouter {
  private readonly child: ContainerState
  private readonly parent: ContainerState
  private readonly attempt: SingletonScope
  /** What the singleton has asked for, as the child sees it. */
  private readonly reads: Node[] = []

  constructor(child: ContainerState, parent: ContainerState, attempt: SingletonScope) {
    this.child = child
    this.parent = parent
    this.attempt = attempt
  }

  read(scope: BaseScope, asked: Node, now: boolean): unknown {
    const { child, parent } = this
    if (child.root.closed) return scope.resolveNode(asked, now)
    const choose = (): Node[] => [
      child.wiring.reaches(asked, parent.wiring) ? child.wiring.link(asked.recipe) : asked,
    ]
    return afterTrials(child, scope, now, choose, ([node = asked]) => {
      if (node !== asked) this.attempt.diverted = true
      this.reads.push(node)
      return scope.resolveNode(node, now)
    })
  }

  /** Takes a diverted singleton from the parent, and says whether the child could use it. */
  handOver(): boolean {
    const { child, attempt } = this
    const { node } = attempt
    const { built, value } = node
    node.built = false
    node.value = undefined
    if (!built || child.root.closed) return false
    const own = child.wiring.link(node.recipe)
    const { host, progress } = planOf(own)
    // An override may have ended while it was being built.
    const isStale = [...below([node, ...this.reads])].some(({ discarded }) => discarded)
    if (host !== child || own.built || progress || isStale) return false
    own.built = true
    own.value = value
    own.reads = this.reads.flatMap((asked) => (child.wiring.tryLink(asked.recipe) ?? asked).inputs)
    attempt.moveTo(child.root, own)
    return true
  }
}

/**
 * Builds on trial each singleton of an ancestor that the chosen nodes need, and then calls `resolve`. A trial may
 * change the child's wiring, so `choose` is asked again after each round.
 */
export function afterTrials(
  child: ContainerState,
  scope: BaseScope,
  now: boolean,
  choose: () => Node[],
  resolve: (nodes: Node[]) => unknown,
): unknown {
  for (;;) {
    const { wiring } = child
    const nodes = choose()
    const waiting = startTrials(child, scope, nodes, now)
    if (waiting.length > 0) {
      // A factory that is asking must still be known as the one that asks, after the wait.
      const context = ambient.storage.getStore()
      const again = (): unknown => afterTrials(child, scope, now, choose, resolve)
      const next = context?.scope === scope ? (): unknown => runIn(context, again) : again
      return after(planOf(nodes[0] as Node), scope, waiting, next)
    }
    if (child.wiring === wiring) return resolve(nodes)
  }
}

/** Goes from the bottom up, so that a trial begins only when all that its singleton declares is settled. */
function startTrials(child: ContainerState, scope: BaseScope, wanted: Node[], now: boolean): Pending[] {
  const { wiring } = child
  const waiting: Pending[] = []
  const settled = new Map<Node, boolean>()

  const settle = (node: Node): boolean => {
    if (node.built || (node.slot && scope.recall(node) !== EMPTY)) return true
    let isSettled = settled.get(node)
    if (isSettled !== undefined) return isSettled
    isSettled = true
    for (const { nodes } of node.inputs) for (const each of nodes) isSettled = settle(each) && isSettled
    isSettled &&= child.wiring === wiring && start(node)
    settled.set(node, isSettled)
    return isSettled
  }

  const start = (node: Node): boolean => {
    const plan = planOf(node)
    const parent = plan.host as ContainerState | undefined
    if (!parent || !wiring.hasOverridesBeyond(parent.wiring)) return true
    // Somebody else's build may be of no use to the child, so even its failure means only "look again".
    const result =
      plan.progress instanceof Pending && !now
        ? waitForOther(plan.progress, scope, () => undefined)
        : parent.buildFor(overriderOf(child, parent), node, now)
    if (result instanceof Pending) waiting.push(result)
    return node.built
  }

  for (const node of wanted) settle(node)
  return waiting
}

/** The oldest descendant of `parent` that has all of the child's overrides. A diverted singleton would be its own. */
function overriderOf(child: ContainerState, parent: ContainerState): ContainerState {
  const source = [child.parent, child.base].find(
    (each) => each && descendsFrom(each, parent) && !child.wiring.hasOverridesBeyond(each.wiring),
  )
  return source ? overriderOf(source, parent) : child
}

function descendsFrom({ parent, base }: ContainerState, ancestor: ContainerState): boolean {
  return [parent, base].some((each) => each && (each === ancestor || descendsFrom(each, ancestor)))
}
