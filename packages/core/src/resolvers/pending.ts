import type { Node } from '../graph/node.ts'

/** It must not throw. `outcome` is the value, or with `failed` the error. */
type Listener = (failed: boolean, outcome: unknown) => void

/** Those that have settled and whose listeners are yet to be told. A loop, so that a long chain needs no stack. */
const settled: Pending[] = []

/**
 * A value that is still being built. It is no promise: it can't be mistaken for a user's value, never calls
 * a `then` that the value has, and reaches all that wait for it in the same turn. Listen to it at once.
 */
export class Pending {
  private readonly listeners: Listener[] = []
  private failed = false
  private outcome: unknown = undefined

  listen(listener: Listener): void {
    this.listeners.push(listener)
  }

  settle(failed: boolean, outcome: unknown): void {
    this.failed = failed
    this.outcome = outcome
    if (settled.push(this) > 1) return
    try {
      for (const each of settled) for (const listener of each.listeners) listener(each.failed, each.outcome)
    } finally {
      while (settled.pop());
    }
  }

  /** Settles with the error, or with what `next` makes of the value, which may be another `Pending`. */
  proceed(failed: boolean, outcome: unknown, next: (value: never) => unknown): void {
    let value = outcome
    let threw = failed
    try {
      if (!failed) value = next(outcome as never)
    } catch (error) {
      value = error
      threw = true
    }
    if (value instanceof Pending) value.listen((...settlement) => this.settle(...settlement))
    else this.settle(threw, value)
  }

  map(next: (value: never) => unknown): Pending {
    const mapped = new Pending()
    this.listen((failed, outcome) => mapped.proceed(failed, outcome, next))
    return mapped
  }

  toPromise(): Promise<unknown> {
    return new Promise((resolve, reject) =>
      this.listen((failed, outcome) => (failed ? reject : resolve)(outcome)),
    )
  }
}

/** Thrown to a caller that can't wait. It never leaves core: `get` turns it into an error with the path. */
export class MustWait {
  readonly node: Node

  constructor(node: Node) {
    this.node = node
  }
}

/**
 * `catch` tells a promise from a thenable that is a value itself, such as Fastify's reply. It asks with `in`,
 * because a proxy such as an RPC client has a function for every name that is read.
 */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false
  return value instanceof Promise || ('then' in value && 'catch' in value && typeof value.then === 'function')
}
