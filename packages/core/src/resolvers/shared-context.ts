// Each call of a factory gets an async context, which says who is asking after an `await`. To enter one costs ten
// times as much as the call. So in hot code, the factories that have never waited take turns in one context. If one
// of them does wait after all, it keeps that context, and the rest get their own as usual.

import { reach } from '../graph/walk.ts'
import { isGenerator } from '../providers/recipe.ts'
import type { ResolverScope } from './contract.ts'
import { type Call, callFactory } from './make.ts'
import type { Plan, Resolver } from './plan.ts'
import { resolve } from './resolve.ts'
import { EMPTY } from './slots.ts'

/** Whether a plan calls a function that has so far given its value at once, and whose value needs no special care. */
export function isPlainFunction({ unguarded, async, hasWaited, host, node: { recipe } }: Plan): boolean {
  if (unguarded !== callFactory || async || hasWaited || host || isGenerator(recipe.target)) return false
  return !recipe.inner && !recipe.parts && !recipe.neverCloses
}

/** A constructor runs in its caller's context, so a plan that has one shares none: hot code would differ from cold. */
export function canShareContext(root: Plan): boolean {
  const built = [...reach([root], ({ host, inputs }) => (host ? [] : inputs)).keys()].filter(
    ({ host }) => !host,
  )
  return built.filter(isPlainFunction).length > 1 && !built.some(({ node }) => node.recipe.kind === 'class')
}

export interface SharedCall extends Call {
  readonly now: boolean
  /** Set once a factory has kept this context. */
  isTaken: boolean
}

const NO_ARGUMENTS: unknown[] = []

/** Gives a resolver that runs `body` in one new context, unless the scope has the plan's value already. */
export function inSharedContext(plan: Plan, body: (call: SharedCall) => unknown): Resolver {
  return (scope: ResolverScope, now) => {
    if (plan.slot && scope.recall(plan.node) !== EMPTY) return resolve(plan, scope, now)
    const call = { scope, factory: undefined, args: NO_ARGUMENTS, generator: undefined, now, isTaken: false }
    try {
      return scope.enterCall<SharedCall, unknown>(call, body)
    } finally {
      if (!call.isTaken) call.factory = undefined
    }
  }
}
