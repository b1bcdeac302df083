import { WireupError } from '../errors/wireup-error.ts'
import { ambientScope, currentContext } from '../scopes/ambient.ts'
import type { OpenScopes } from './open-scopes.ts'

/** Waits for the scopes that these containers have open now. */
export async function idle(containers: readonly { readonly openScopes: OpenScopes }[]): Promise<void> {
  if (runsInScopeOf(containers)) {
    throw new WireupError(
      'INVALID_ARGUMENT',
      'container.idle() was called inside a scope, and would wait for that scope for ever.\n  Fix: Call it outside, around the code that handles the request or opens the scope.',
    )
  }
  await Promise.all(containers.map(({ openScopes }) => openScopes.whenClosed()))
}

/**
 * Refuses to let a scope wait for the closing of its container, which waits for that scope. To begin the closing
 * from a scope is fine, and so is to await it later, or to give it a `then`. So this is decided at the `await`.
 */
export function guardClosing(closing: Promise<void>, containers: readonly object[]): Promise<void> {
  if (!runsInScopeOf(containers)) return closing
  const then: Promise<void>['then'] = (onClosed, onError) => {
    const waitsForItself = isAwait(onClosed) && isAwait(onError) && runsInScopeOf(containers)
    return (waitsForItself ? Promise.reject<void>(awaitedInside()) : closing).then(onClosed, onError)
  }
  // `await` calls the `then` of any promise but a native one.
  return Object.assign(Object.create(Promise.prototype), {
    then,
    constructor: undefined,
    finally: (onSettled?: () => void) => closing.finally(onSettled),
  })
}

/** Whether a callback comes from the language itself, as those of `await`, `return` and `Promise.all` do. */
function isAwait(callback: unknown): boolean {
  return typeof callback === 'function' && callback.name === '' && String(callback).includes('[native code]')
}

function awaitedInside(): WireupError {
  return new WireupError(
    'INVALID_ARGUMENT',
    'container.close() was awaited inside a scope, and waits for that scope. The container will close once it has ended.\n  Fix: Await it outside the request or job, or call it here without `await`.',
  )
}

/** Whether the running code is part of a scope that one of these containers has open. */
function runsInScopeOf(containers: readonly object[]): boolean {
  const scope = ambientScope()?.outer
  if (!scope || scope.shared || !containers.includes(scope.owner)) return false
  return scope.closed && !scope.life.finished ? currentContext()?.inCleanup === true : !scope.closed
}
