// The ways to ask a scope to close, and to wait for that.
import type { Failure } from '../resolvers/contract.ts'
import { currentContext } from './ambient.ts'
import { CloseWaiters, type Expectation } from './close-waiters.ts'
import type { LiveScope } from './contract.ts'
import { closedFromInside, commitFailed, stillWaiting } from './scope-errors.ts'

const DONE: Promise<void> = Promise.resolve()

/** Does `scope.close`. `inCleanup` is for a scope whose cleanups have no async context of their own. */
export function closeScope(scope: LiveScope, error: unknown, inCleanup: boolean = false): Promise<void> {
  const { life, owner } = scope
  if (life.holds > 0 || life.resources || life.commit || life.closed || owner.forcedBy)
    return closeWithWork(scope, error, inCleanup)
  life.end()
  return DONE
}

function closeWithWork(scope: LiveScope, error: unknown, inCleanup: boolean): Promise<void> {
  const { life, owner } = scope
  if (error !== undefined) scope.fail(error)
  if (owner.forcedBy) life.register()
  const deadlocks = inCleanup ? 'yes' : closeWouldDeadlock(scope)
  // Once somebody else has ended the scope, whatever still runs in it is work that it waits for.
  if (deadlocks === 'yes' || (deadlocks === 'maybe' && life.ending && !scope.extras?.waiters?.anyInside)) {
    endFromOutside(scope)
    return handled(Promise.reject(closedFromInside()))
  }
  const mayBeInside = deadlocks === 'maybe'
  const closed = whenClosed(scope, { takesError: true, expectsSuccess: error === undefined, mayBeInside })
  if (life.holds > scope.builds && !scope.abandonsWork) remindLater(scope)
  if (mayBeInside) life.end()
  else endFromOutside(scope)
  return mayBeInside ? handled(closed) : closed
}

/** Closes a scope for whoever opened it. An error of a cleanup goes to `onError`, unless the caller `takesError`. */
export function closeAndWait(scope: LiveScope, expectation: Expectation = {}): Promise<void> {
  const closed = whenClosed(scope, expectation)
  endFromOutside(scope)
  return closed
}

export function whenClosed(scope: LiveScope, expectation: Expectation = {}): Promise<void> {
  if (scope.life.finished) {
    const lostBy = expectation.expectsSuccess && whyForced(scope)
    return lostBy ? Promise.reject(lostBy.error) : DONE
  }
  const extras = scope.needExtras()
  extras.waiters ??= new CloseWaiters()
  return extras.waiters.add(expectation)
}

/** Why a scope was closed by force, unless its commit had succeeded by then. */
export function whyForced({ extras, life }: LiveScope): Failure | undefined {
  return life.commit?.succeeded ? undefined : extras?.forcedBy
}

/** Why a scope's work was lost, if it was and its own code did not ask for that. */
export function whyLost(scope: LiveScope): Failure | undefined {
  const { commit, verdict } = scope.life
  const failure = commit?.hasResources && verdict?.cause !== 'asked' ? commit.rolledBackBy : undefined
  return (
    whyForced(scope) ?? (failure && { error: commitFailed('result', failure.error, commit?.broke === true) })
  )
}

function endFromOutside({ life, extras }: LiveScope): void {
  if (life.ending) extras?.waiters?.refuseThoseInside()
  else life.end()
}

/**
 * Whether the caller of `close` is work which the scope waits for, and so would wait for itself. Nothing tells
 * `waitUntil` work from the scope's own callback, as they have the same async context.
 */
function closeWouldDeadlock(scope: LiveScope): 'yes' | 'maybe' | 'no' {
  const { holds, closed, cleaning } = scope.life
  if (holds === 0 && !cleaning) return 'no'
  if (scope.building) return 'yes'
  const context = currentContext()
  if (!context || (context.scope !== scope && context.scope.outer !== scope)) return 'no'
  if (context.factory || context.inCleanup) return 'yes'
  if (closed) return 'no'
  const background = scope.extras?.background ?? 0
  if (holds > scope.builds + background) return 'yes'
  return background > 0 ? 'maybe' : 'no'
}

/** The work may itself be awaiting the close, from an async context that doesn't show it. So a long wait is reported. */
function remindLater(scope: LiveScope): void {
  const { closeTimeout } = scope.owner.settings
  scope.extras?.waiters?.remindAfter(closeTimeout, () => {
    if (!scope.closed) scope.report(stillWaiting(closeTimeout))
  })
}

/** To call `close` without awaiting it is fine anywhere, and must not end the process. */
function handled(promise: Promise<void>): Promise<void> {
  promise.catch(() => {})
  return promise
}
