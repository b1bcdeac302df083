import { WireupError } from '../errors/wireup-error.ts'
import { type Dependency, needOf, type Resolved, type Untyped } from '../keys/dependency.ts'
import type { InjectSignature } from '../keys/inject-signature.ts'
import { isKey, keyName } from '../keys/key.ts'
import { explicitFunction } from '../providers/injected-function.ts'
import type { Callable } from '../providers/parameters.ts'
import { bareCall } from '../providers/standalone.ts'
import { ambientScope } from '../scopes/ambient.ts'
import type { Scope } from '../scopes/types.ts'
import { noContainer, wrap } from './wrap.ts'

/**
 * The explicit form of `Injected<T>`: the last parameters of `fn` get the services that `deps` lists.
 * If one of those has to be awaited, the call returns a promise.
 *
 * @example
 * app.get('/users', inject([UserService], (request, reply, users) => users.list()))
 */
export const inject = ((deps: readonly unknown[], fn: Callable): Callable =>
  wrap(explicitFunction(deps, fn))) as unknown as InjectSignature<false>

/**
 * Resolves from the current scope or container, anywhere. With the transform, a bare `injected()` takes
 * its key from the type or the name of the parameter or field.
 *
 * @example
 * app.get('/users', (request, reply, users = injected(UserService)) => users.list())
 */
export function injected<T = Untyped>(name?: string): T
export function injected<D extends Dependency>(dependency: D): Resolved<D>
export function injected(...given: [dependency?: Dependency]): unknown {
  if (given.length === 0) throw bareCall('injected')
  const [dependency] = given
  const scope = ambientScope()
  if (scope) return scope.get(dependency as Dependency)
  const { key, config = '…' } = needOf(dependency)
  throw noContainer(`injected(${isKey(key) ? keyName(key) : config})`)
}

/** The scope of the request, job or `container.scope` call that this code runs in. It throws outside one. */
export function currentScope(): Scope {
  const scope = ambientScope()
  // The scope of an older copy of core has no such method.
  if (scope && !scope.shared) return scope.forCurrentCode?.() ?? scope
  throw new WireupError(
    'SCOPE_REQUIRED',
    'currentScope() was called outside a scope, or while a singleton was being built.\n  Fix: Call it within container.scope(…), or in a request of an app that has its adapter installed.',
  )
}
