import type { Node } from '../graph/node.ts'
import type { ResolverScope } from './contract.ts'

/** It must not throw. `outcome` is the value, or with `failed` the error. */
type Callback = (failed: boolean, outcome: unknown) => void
type Listener = Callback | { readonly wake: Callback }

/**
 * Set while listeners are being told. What settles meanwhile waits its turn in a list that ends here, so that a
 * long chain needs no stack.
 */
let lastSettled: Pending | undefined

/**
 * A value that is still being built. It is no promise: it can't be mistaken for a user's value, never calls
 * a `then` that the value has, and reaches all that wait for it in the same turn. Listen to it at once.
 * If it fails with no listener, its scope reports the error.
 */
export class Pending {
  declare readonly scope: ResolverScope
  /** The value or the error, once it has settled. */
  declare outcome: unknown
  declare private failed: boolean
  declare private listener: Listener | undefined
  declare private otherListeners: Listener[] | undefined
  declare private nextSettled: Pending | undefined

  constructor(scope: ResolverScope) {
    this.scope = scope
    this.outcome = undefined
    this.failed = false
    this.listener = undefined
    this.otherListeners = undefined
    this.nextSettled = undefined
  }

  listen(listener: Listener): void {
    if (!this.listener) this.listener = listener
    else if (this.otherListeners) this.otherListeners.push(listener)
    else this.otherListeners = [listener]
  }

  settle(failed: boolean, outcome: unknown): void {
    this.failed = failed
    this.outcome = outcome
    const earlier = lastSettled
    lastSettled = this
    if (earlier) {
      earlier.nextSettled = this
      return
    }
    try {
      for (let each: Pending | undefined = this; each; each = each.nextSettled) each.tellListeners()
    } finally {
      lastSettled = undefined
    }
  }

  /** Settles with a value, or as another `Pending` does. */
  follow(value: unknown): void {
    if (value instanceof Pending) value.listen((failed, outcome) => this.settle(failed, outcome))
    else this.settle(false, value)
  }

  toPromise(): Promise<unknown> {
    return new Promise((resolve, reject) =>
      this.listen((failed, outcome) => (failed ? reject : resolve)(outcome)),
    )
  }

  /** For the end of a chain, which is told in the turn of its last input, and so need not wait for one of its own. */
  protected fulfilAtOnce(value: unknown): void {
    this.outcome = value
    this.tellListeners()
  }

  private tellListeners(): void {
    const { listener, otherListeners, failed, outcome, scope } = this
    if (listener) tell(listener, failed, outcome)
    else if (failed && isUnreported(outcome, scope)) scope.report(outcome)
    if (otherListeners) for (const other of otherListeners) tell(other, failed, outcome)
  }
}

function tell(listener: Listener, failed: boolean, outcome: unknown): void {
  if (typeof listener === 'function') listener(failed, outcome)
  else listener.wake(failed, outcome)
}

const lastSeenIn = new WeakMap<object, ResolverScope | 'container'>()

/** True once for each error in a scope, though it arrives by every path that leads to the factory that threw. */
export function isUnreported(error: unknown, scope: ResolverScope): boolean {
  if (typeof error !== 'object' || error === null) return true
  // Each singleton is built in a scope of its own.
  const place = scope.shared ? 'container' : scope
  const first = lastSeenIn.get(error) !== place
  lastSeenIn.set(error, place)
  return first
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
