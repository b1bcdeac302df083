import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import type { Resolver, ResolverScope } from './contract.ts'
import { abandon } from './gather.ts'
import { MustWait, Pending } from './pending.ts'
import { EMPTY, NO_SLOTS, read, write } from './slots.ts'

/** What a singleton needs from the container that owns it. */
export interface SingletonHost {
  /** Gives the scope to build one singleton in. It sees no request, and its resources are the container's. */
  beginSingleton(node: Node): ResolverScope
  endSingleton(scope: ResolverScope): void
}

/** A plain function can return a promise too, which shows only once it has run. */
function fresh(pending: Pending, node: Node, scope: ResolverScope, now: boolean): Pending {
  if (!now) return pending
  abandon(pending, scope)
  throw new MustWait(node)
}

export function transient(node: Node, build: Resolver): Resolver {
  return (scope, now) => {
    const value = build(scope, now)
    return value instanceof Pending ? fresh(value, node, scope, now) : value
  }
}

export function scoped(node: Node, build: Resolver): Resolver {
  const { slot } = node
  return (scope, now) => {
    let value = read(scope, slot)
    if (value !== EMPTY) {
      if (now && value instanceof Pending) throw new MustWait(node)
      return value
    }
    value = build(scope, now)
    // Storing the Pending is what makes racing callers share one build.
    write(scope, slot, value)
    if (!(value instanceof Pending)) return value
    value.listen((failed, outcome) => {
      // A scope that closed meanwhile has dropped its table, and must stay empty.
      if (scope.slots !== NO_SLOTS) write(scope, slot, failed ? EMPTY : outcome)
    })
    return fresh(value, node, scope, now)
  }
}

export function singleton(node: Node, build: Resolver, host: SingletonHost): Resolver {
  let state: 'idle' | 'building' | Pending = 'idle'
  const end = (scope: ResolverScope, failed: boolean, value: unknown): void => {
    state = 'idle'
    node.built = !failed
    if (!failed) node.value = value
    host.endSingleton(scope)
  }

  const first: Resolver = (_, now) => {
    if (state === 'building') throw askedForItself(node)
    if (state !== 'idle') {
      if (now) throw new MustWait(node)
      return state
    }
    const scope = host.beginSingleton(node)
    state = 'building'
    let value: unknown
    try {
      value = build(scope, now)
    } catch (error) {
      end(scope, true, error)
      throw error
    }
    if (!(value instanceof Pending)) {
      end(scope, false, value)
      return value
    }
    state = value
    value.listen((failed, outcome) => end(scope, failed, outcome))
    return fresh(value, node, scope, now)
  }

  return (scope, now) => {
    if (node.built) return node.value
    const value = first(scope, now)
    // Services above it may hold a Pending in this scope even after it is built.
    if (value instanceof Pending && !scope.shared) node.mayWait = true
    return value
  }
}

export function askedForItself({ recipe }: Node): WireupError {
  return new WireupError(
    'CYCLE',
    `${recipe.name} was asked for while it was being built, through Lazy, injected(), get() or getAsync().\n  Fix: Call a Lazy in a method, not in a constructor or factory.`,
  )
}
