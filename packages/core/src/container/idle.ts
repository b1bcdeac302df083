import { WireupError } from '../errors/wireup-error.ts'
import { ambient, ambientScope } from '../scopes/ambient.ts'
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

/** Whether the running code is part of a scope that one of these containers has open. */
function runsInScopeOf(containers: readonly object[]): boolean {
  const scope = ambientScope()?.outer
  if (!scope || scope.shared || !containers.includes(scope.owner)) return false
  return scope.closing ? ambient.storage.getStore()?.inCleanup === true : !scope.closed
}
