import type { WireupError } from '../errors/wireup-error.ts'
import { type Dependency, descriptor, type Need } from '../keys/dependency.ts'
import { MAY_WAIT, NOW } from '../resolvers/flags.ts'
import { Pending } from '../resolvers/pending.ts'
import { ambientScope } from './ambient.ts'
import type { LiveScope, ScopeOwner } from './contract.ts'

/** One call of a `Lazy` that was built in `home`. A singleton is still to be had once the scope has closed. */
export function resolveLazy(home: LiveScope, need: Need): unknown {
  const ready = home.owner.ready.get(need)
  if (ready !== undefined) return ready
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
    if (!source) return need.fallback
    const node = scope.owner.nodeForLazy(need)
    return source.resolve(node ?? source.outer.nodeFor(descriptor(need)), NOW)
  } catch (error) {
    return fallbackFor(error, scope, need)
  }
}

async function resolveAwaiting(scope: LiveScope, need: Need): Promise<unknown> {
  try {
    const source = sourceFor(scope, need)
    if (!source) return need.fallback
    const node = scope.owner.nodeForLazy(need)
    const value = source.resolve(node ?? source.outer.nodeFor(descriptor(need)), MAY_WAIT)
    return value instanceof Pending ? await value.toPromise() : value
  } catch (error) {
    return fallbackFor(error, scope, need)
  }
}

/** Whom to ask. Nobody, where a `Lazy<T | undefined>` needs a scope and none is open. */
function sourceFor(scope: LiveScope, need: Need): LiveScope | undefined {
  const { shared, owner } = scope
  if (shared ? !need.lazyOptional : !scope.outer.closed) return scope
  const { scopedBy } = owner.nodeForLazy(need) ?? owner.nodeFor(descriptor(need))
  if (!scopedBy) return shared ? scope : owner.root
  return need.lazyOptional ? undefined : scope
}

/** A unit that has ended still gives its scope's services. Only the error shows that this one was its own. */
function fallbackFor(error: unknown, scope: LiveScope, need: Need): unknown {
  const code = (error as WireupError | undefined)?.code
  if (need.lazyOptional && (code === 'NOT_SUPPLIED' || (code === 'SCOPE_CLOSED' && scope.closed)))
    return need.fallback
  throw error
}
