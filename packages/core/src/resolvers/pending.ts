import type { Node } from '../graph/node.ts'
import type { Resolver, ResolverScope } from './contract.ts'

/** Carries a value through a promise, which would otherwise call a `then` that the value has. */
export interface Box<T = unknown> {
  readonly value: T
}

/** A value that is still being built. Unlike a promise, it can't be mistaken for a user's value. */
export class Pending<T = unknown> {
  readonly promise: Promise<Box<T>>

  constructor(promise: Promise<Box<T>>) {
    this.promise = promise
  }
}

/** Thrown to a caller that can't wait. It never leaves core: `get` turns it into an error with the path. */
export class MustWait {
  readonly node: Node

  constructor(node: Node) {
    this.node = node
  }
}

/** Starts every resolver before waiting for any, so that independent async dependencies overlap. */
export function gather(
  resolvers: readonly Resolver[],
  scope: ResolverScope,
  now: boolean,
): unknown[] | Pending<unknown[]> {
  const values: unknown[] = []
  let waiting = 0
  try {
    for (const resolve of resolvers) {
      const value = resolve(scope, now)
      if (value instanceof Pending) waiting++
      values.push(value)
    }
  } catch (error) {
    for (const value of values) if (value instanceof Pending) abandon(value, scope)
    throw error
  }
  return waiting === 0 ? values : join(values, waiting, scope)
}

function join(values: unknown[], count: number, scope: ResolverScope): Pending<unknown[]> {
  let waiting = count
  let failed = false
  return new Pending(
    new Promise((resolve, reject) => {
      const onError = (error: unknown): void => {
        // The caller gets the first failure. A different one that comes later has only `onError` left.
        if (firstSight(error) && failed) scope.report(error)
        failed = true
        reject(error)
      }
      values.forEach((pending, index) => {
        if (!(pending instanceof Pending)) return
        pending.promise.then(({ value }) => {
          values[index] = value
          if (--waiting === 0) resolve({ value: values })
        }, onError)
      })
    }),
  )
}

/** Lets a build run on with nobody waiting for it, without losing its error. */
export function abandon({ promise }: Pending, scope: ResolverScope): void {
  promise.catch((error: unknown) => {
    if (firstSight(error)) scope.report(error)
  })
}

const seenErrors = new WeakSet<object>()

// One failure arrives by every path that leads to the factory that threw.
function firstSight(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return true
  return !seenErrors.has(error) && seenErrors.add(error).has(error)
}

/** `catch` tells a promise from a thenable that is a value itself, such as Fastify's reply. */
export function isPromise(value: unknown): value is Promise<unknown> {
  const candidate = value as Partial<Promise<unknown>> | null | undefined
  return typeof candidate?.then === 'function' && typeof candidate.catch === 'function'
}
