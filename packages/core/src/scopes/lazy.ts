import type { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { type Dependency, descriptor, type Need } from '../keys/dependency.ts'
import type { Resolves } from './types.ts'

/** The scope that a `Lazy` is called in. */
interface CallingScope extends Resolves {
  readonly shared: boolean
  readonly outer: { readonly closed: boolean }
  readonly owner: { readonly root: Resolves; nodeFor(dependency: Dependency): Node }
}

/** One call of a `Lazy`. A singleton is still to be had once the scope has closed. */
export function resolveLazy(scope: CallingScope, need: Need): unknown {
  return need.lazyAsync ? resolveAwaiting(scope, need) : resolveNow(scope, need)
}

function resolveNow(scope: CallingScope, need: Need): unknown {
  try {
    const source = sourceFor(scope, need)
    return source ? source.get(descriptor(need)) : need.fallback
  } catch (error) {
    return fallbackFor(error, need)
  }
}

async function resolveAwaiting(scope: CallingScope, need: Need): Promise<unknown> {
  try {
    const source = sourceFor(scope, need)
    return source ? await source.getAsync(descriptor(need)) : need.fallback
  } catch (error) {
    return fallbackFor(error, need)
  }
}

/** Whom to ask. Nobody, where a `Lazy<T | undefined>` needs a scope and none is open. */
function sourceFor(scope: CallingScope, need: Need): Resolves | undefined {
  if (!scope.shared && !scope.outer.closed) return scope
  if (!scope.owner.nodeFor(descriptor(need)).scopedBy) return scope.shared ? scope : scope.owner.root
  return need.lazyOptional ? undefined : scope
}

function fallbackFor(error: unknown, need: Need): unknown {
  if (need.lazyOptional && (error as WireupError | undefined)?.code === 'NOT_SUPPLIED') return need.fallback
  throw error
}
