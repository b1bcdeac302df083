import type { Node } from '../graph/node.ts'
import type { ResolverScope, SingletonHost } from './contract.ts'
import type { Pending } from './pending.ts'

/** Makes a value from those of the plan's inputs. It may give a `Pending` for it. */
export type Make = (plan: Plan, scope: ResolverScope, args: unknown[], now: boolean) => unknown

/**
 * Gives a plan's value, or a `Pending` if that has to be awaited. With `now` set it throws `MustWait`
 * instead, before it starts an async factory.
 */
export type Resolver = (scope: ResolverScope, now: boolean) => unknown

export type Constructor = new (...args: unknown[]) => unknown

/** How to get one value: from which inputs, by what, and where it is kept. It is made once, at start-up. */
export class Plan {
  /** The node that this builds, or whose parameter it fills. */
  declare readonly node: Node
  declare readonly inputs: readonly Plan[]
  declare readonly make: Make
  /** What `make` comes to when no argument is `undefined` or `null`. A short cut past `make` has to check that. */
  declare readonly unguarded: Make
  /** Holds the value where that is the same for every scope: a singleton's, or a constant. */
  declare fixed: { readonly built: boolean; readonly value: unknown }
  /** Where a scope keeps the value, or 0 if it doesn't. */
  declare slot: number
  /** Set for a singleton. */
  declare host: SingletonHost | undefined
  /** Set while a singleton is being built. */
  declare progress: 'running' | Pending | undefined
  /** Set if its value is a `new` of this class with its inputs, to be disposed of if it can be, and no more. */
  declare plainClass: Constructor | undefined
  /** Its factory is declared `async`, so that `get` can refuse it before it starts. */
  declare async: boolean
  /** Its factory has returned a promise at least once. */
  declare hasWaited: boolean
  /** Whether it can give a `Pending`. Unknown until somebody needs to know. */
  declare mayWait: boolean | undefined
  /** How often a scope has been asked for it, until that makes it hot. */
  declare uses: number
  /** These two take the place of `resolve` when a scope is asked for this very plan. */
  declare openingLast: Resolver | undefined
  declare generated: Resolver | undefined
  /** Takes the place of `buildValue`, once the plan is hot. */
  declare shortcut: ((plan: Plan, scope: ResolverScope, now: boolean) => unknown) | undefined
  /** Generated code gives each plan its own, which sees only that plan's values, and so is quick. */
  declare findDispose: ((value: unknown) => unknown) | undefined

  constructor(node: Node, inputs: readonly Plan[], make: Make, unguarded: Make = make) {
    this.node = node
    this.inputs = inputs
    this.make = make
    this.unguarded = unguarded
    this.fixed = NOT_FIXED
    this.slot = 0
    this.host = undefined
    this.progress = undefined
    this.plainClass = undefined
    this.async = false
    this.hasWaited = false
    this.mayWait = undefined
    this.uses = 0
    this.openingLast = undefined
    this.generated = undefined
    this.shortcut = undefined
    this.findDispose = undefined
  }
}

const NOT_FIXED = { built: false, value: undefined }

export function planOf(node: Node): Plan {
  return node.plan as Plan
}

/** Whether a plan builds its node, and doesn't just fill one of its parameters. */
export function buildsNode(plan: Plan): boolean {
  return plan.node.plan === plan
}

export function mayWait(plan: Plan): boolean {
  if (plan.host) return plan.mayWait ?? !plan.node.built
  if (plan.mayWait === undefined) {
    let waits = false
    for (const input of plan.inputs) waits = mayWait(input) || waits
    plan.mayWait = waits
  }
  return plan.mayWait
}
