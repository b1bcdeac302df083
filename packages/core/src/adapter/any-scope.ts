// For an adapter whose framework calls user code in scopes and units that are no request's.
import type { LiveScope } from '../scopes/contract.ts'
import type { Scope } from '../scopes/types.ts'

/**
 * Runs user code, such as an event's listener, as a part of the work of a request, a scope or a unit. It keeps that
 * open, and the commit waits for it if it may use a `before-response` resource. If it throws or rejects, the work is
 * rolled back, and no success is told.
 */
export function joinScope<T>(scope: Scope, fn: () => T): T {
  return (scope as LiveScope).call(fn)
}

/** Whether a request, a scope or a unit has a `before-response` resource that has yet to commit or roll back. */
export function hasCommit(scope: Scope): boolean {
  const { commit } = (scope as LiveScope).life
  return commit?.hasResources === true && commit.stage === 'open'
}
