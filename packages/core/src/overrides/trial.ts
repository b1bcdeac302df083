import type { Node } from '../graph/node.ts'
import type { Override } from '../matching/match.ts'
import { Pending } from '../resolvers/pending.ts'
import { planOf } from '../resolvers/plan.ts'
import { EMPTY } from '../resolvers/slots.ts'
import { after, waitForOther } from '../resolvers/waiting.ts'
import { currentContext, runIn } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import type { ReadRouter, SingletonScope } from '../scopes/singleton-scope.ts'
import { tryLink } from './inheritance.ts'
import type { Member } from './member.ts'
import { below, isReachedBy, overridesBeyond } from './reach.ts'

/**
 * A child shares a parent's singleton unless one of its overrides reaches it. What a singleton takes through
 * `injected()` shows only while it is built. So a child that has overrides builds such a singleton on trial: it is
 * built once, and is the child's if it took one of those overrides, and otherwise the parent's.
 */
export class Trials {
  /** The child that the next singleton to begin is built for. */
  private nextFor: Member | undefined

  /** A singleton of `parent` is about to be built. Makes that a trial, if a child has asked for it. */
  begin(parent: Member, attempt: SingletonScope): void {
    const child = this.nextFor
    this.nextFor = undefined
    if (child) attempt.router = new Trial(this, child, parent, attempt)
  }

  /** Says whether anybody keeps the singleton that this attempt has built. */
  end(attempt: SingletonScope): boolean {
    const trial = attempt.router as Trial | undefined
    attempt.router = undefined
    return trial && attempt.tookChildOverride ? trial.handOver() : attempt.node.built
  }

  /**
   * Builds on trial each singleton of an ancestor that the chosen nodes need, and then calls `resolve`. A trial may
   * change the child's graph, so `choose` is asked again after each round.
   */
  runBefore(
    child: Member,
    scope: LiveScope,
    now: boolean,
    choose: () => Node[],
    resolve: (nodes: Node[]) => unknown,
  ): unknown {
    for (;;) {
      const { graph } = child
      const nodes = choose()
      const waiting = this.startAll(child, scope, nodes, now)
      if (waiting.length > 0) {
        // A factory that is asking must still be known as the one that asks, after the wait.
        const context = currentContext()
        const again = (): unknown => this.runBefore(child, scope, now, choose, resolve)
        const next = context?.scope === scope ? (): unknown => runIn(context, again) : again
        return after(planOf(nodes[0] as Node), scope, waiting, next)
      }
      if (child.graph === graph) return resolve(nodes)
    }
  }

  /** Goes from the bottom up, so that a trial begins only when all that its singleton declares is settled. */
  private startAll(child: Member, scope: LiveScope, wanted: Node[], now: boolean): Pending[] {
    const { graph } = child
    const waiting: Pending[] = []
    const settled = new Map<Node, boolean>()

    const settle = (node: Node): boolean => {
      if (node.built || (node.slot && scope.recall(node) !== EMPTY)) return true
      let isSettled = settled.get(node)
      if (isSettled !== undefined) return isSettled
      isSettled = true
      for (const { nodes } of node.inputs) for (const each of nodes) isSettled = settle(each) && isSettled
      isSettled &&= child.graph === graph && start(node)
      settled.set(node, isSettled)
      return isSettled
    }

    const start = (node: Node): boolean => {
      const parent = ownerOf(node)
      if (!parent || beyond(child, parent).length === 0) return true
      const { progress } = planOf(node)
      // Somebody else's build may be of no use to the child, so even its failure means only "look again".
      const result =
        progress instanceof Pending && !now
          ? waitForOther(progress, scope, () => undefined)
          : this.build(overriderOf(child, parent), parent, node, now)
      if (result instanceof Pending) waiting.push(result)
      return node.built
    }

    for (const node of wanted) settle(node)
    return waiting
  }

  private build(child: Member, parent: Member, node: Node, now: boolean): unknown {
    this.nextFor = child
    try {
      return parent.root.resolveNode(node, now)
    } finally {
      this.nextFor = undefined
    }
  }
}

/** One build of a parent's singleton, for a child that has overrides. */
class Trial implements ReadRouter {
  private readonly trials: Trials
  private readonly child: Member
  private readonly parent: Member
  private readonly attempt: SingletonScope
  /** What the singleton has asked for, as the child sees it. */
  private readonly reads: Node[] = []

  constructor(trials: Trials, child: Member, parent: Member, attempt: SingletonScope) {
    this.trials = trials
    this.child = child
    this.parent = parent
    this.attempt = attempt
  }

  read(scope: LiveScope, asked: Node, now: boolean): unknown {
    const { child, parent } = this
    if (child.root.closed) return scope.resolveNode(asked, now)
    const choose = (): Node[] =>
      isReachedBy(beyond(child, parent), asked) ? child.graph.link([asked.recipe]) : [asked]
    return this.trials.runBefore(child, scope, now, choose, ([node = asked]) => {
      if (node !== asked) this.attempt.tookChildOverride = true
      this.reads.push(node)
      return scope.resolveNode(node, now)
    })
  }

  /** Takes a singleton that took the child's override from the parent, and says whether the child could use it. */
  handOver(): boolean {
    const { child, attempt } = this
    const { node } = attempt
    const { built, value } = node
    node.built = false
    node.value = undefined
    if (!built || child.root.closed) return false
    const [own] = child.graph.link([node.recipe]) as [Node]
    // An override may have ended while it was being built.
    const isStale = [...below([node, ...this.reads])].some(({ discarded }) => discarded)
    if (ownerOf(own) !== child || own.built || planOf(own).progress || isStale) return false
    own.built = true
    own.value = value
    own.reads = this.reads.flatMap((asked) => (tryLink(child.graph, asked.recipe) ?? asked).inputs)
    attempt.moveTo(child.root, own)
    return true
  }
}

/** The container that a singleton belongs to. */
function ownerOf(node: Node): Member | undefined {
  return planOf(node).host?.container as Member | undefined
}

function beyond(descendant: Member, ancestor: Member): Override[] {
  return overridesBeyond(descendant.graph.matcher, ancestor.graph.matcher)
}

/** The oldest descendant of `parent` that has all of the child's overrides. A singleton that takes one is its own. */
function overriderOf(child: Member, parent: Member): Member {
  const source = [child.parent, child.base].find(
    (each) => each && descendsFrom(each, parent) && beyond(child, each).length === 0,
  )
  return source ? overriderOf(source, parent) : child
}

function descendsFrom({ parent, base }: Member, ancestor: Member): boolean {
  return [parent, base].some((each) => each && (each === ancestor || descendsFrom(each, ancestor)))
}
