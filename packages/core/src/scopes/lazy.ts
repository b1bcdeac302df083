import type { WireupError } from '../errors/wireup-error.ts'
import { type Dependency, descriptor, type Need } from '../keys/dependency.ts'
import { ambientScope } from './ambient.ts'
import type { LiveScope, ScopeOwner } from './contract.ts'
import type { Resolves } from './types.ts'

/** One call of a `Lazy` that was built in `home`. A singleton is still to be had once the scope has closed. */
export function resolveLazy(home: LiveScope, need: Need): unknown {
  const current = ambientScope()
  // Outside any scope, a service that was built in one falls back on its own.
  const useCurrent = current && descendsFrom(current.owner, home.owner) && (home.shared || !current.shared)
  const scope = useCurrent ? current : home
  return need.lazyAsync ? resolveAwaiting(scope, need) : resolveNow(scope, need)
}

/** Like `get`, except that a singleton is still to be had once the scope has closed. */
export function getOutliving(scope: LiveScope, dependency: Dependency): unknown {
  const { outer, owner } = scope
  return (outer.closed && !owner.nodeFor(dependency).scopedBy ? owner.root : scope).get(dependency)
}

function descendsFrom(owner: ScopeOwner | undefined, ancestor: ScopeOwner): boolean {
  return owner !== undefined && (owner === ancestor || descendsFrom(owner.parent, ancestor))
}

function resolveNow(scope: LiveScope, need: Need): unknown {
  try {
    const source = sourceFor(scope, need)
    return source ? source.get(descriptor(need)) : need.fallback
  } catch (error) {
    return fallbackFor(error, need)
  }
}

async function resolveAwaiting(scope: LiveScope, need: Need): Promise<unknown> {
  try {
    const source = sourceFor(scope, need)
    return source ? await source.getAsync(descriptor(need)) : need.fallback
  } catch (error) {
    return fallbackFor(error, need)
  }
}

/** Whom to ask. Nobody, where a `Lazy<T | undefined>` needs a scope and none is open. */
function sourceFor(scope: LiveScope, need: Need): Resolves | undefined {
  if (!scope.shared && !scope.outer.closed) return scope
  if (!scope.owner.nodeFor(descriptor(need)).scopedBy) return scope.shared ? scope : scope.owner.root
  return need.lazyOptional ? undefined : scope
}

function fallbackFor(error: unknown, need: Need): unknown {
  if (need.lazyOptional && (error as WireupError | undefined)?.code === 'NOT_SUPPLIED') return need.fallback
  throw error
}
