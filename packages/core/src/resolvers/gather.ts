import type { Resolver, ResolverScope } from './contract.ts'
import { Pending } from './pending.ts'

/** Starts every resolver before waiting for any, so that independent async dependencies overlap. */
export function gather(
  resolvers: readonly Resolver[],
  scope: ResolverScope,
  now: boolean,
): unknown[] | Pending {
  const values: unknown[] = new Array(resolvers.length)
  let waiting = 0
  try {
    for (let index = 0; index < resolvers.length; index++) {
      const value = (resolvers[index] as Resolver)(scope, now)
      if (value instanceof Pending) waiting++
      values[index] = value
    }
  } catch (error) {
    for (const value of values) if (value instanceof Pending) abandon(value, scope)
    throw error
  }
  return waiting === 0 ? values : join(values, waiting, scope)
}

function join(values: unknown[], count: number, scope: ResolverScope): Pending {
  const joined = new Pending()
  let waiting = count
  for (let index = 0; index < values.length; index++) {
    const value = values[index]
    if (!(value instanceof Pending)) continue
    value.listen((failed, outcome) => {
      if (!failed) {
        values[index] = outcome
        if (--waiting === 0) joined.settle(false, values)
      } else if (waiting > 0) {
        waiting = -1
        firstSight(outcome, scope)
        joined.settle(true, outcome)
      } else if (firstSight(outcome, scope)) {
        // The caller got the first failure. A different one that comes later has only `onError` left.
        scope.report(outcome)
      }
    })
  }
  return joined
}

/** Lets a build run on with nobody waiting for it, without losing its error. */
export function abandon(pending: Pending, scope: ResolverScope): void {
  pending.listen((failed, error) => {
    if (failed && firstSight(error, scope)) scope.report(error)
  })
}

const lastSeenIn = new WeakMap<object, ResolverScope | 'container'>()

// One failure arrives by every path that leads to the factory that threw.
function firstSight(error: unknown, scope: ResolverScope): boolean {
  if (typeof error !== 'object' || error === null) return true
  // Each singleton is built in a scope of its own.
  const place = scope.shared ? 'container' : scope
  const first = lastSeenIn.get(error) !== place
  lastSeenIn.set(error, place)
  return first
}
