// Work that goes on beside a scope's own, and keeps the scope open.
import { WireupError } from '../errors/wireup-error.ts'
import type { LiveScope } from './contract.ts'
import { tooLateToWait } from './scope-errors.ts'
import { settleHere } from './settle-here.ts'
import type { Scope } from './types.ts'
import { afterTurn } from './waits.ts'

/** Does `scope.waitUntil`. */
export function waitUntil(scope: LiveScope, work: PromiseLike<unknown>): void {
  if (scope.closed) throw tooLateToWait('waitUntil')
  const extras = scope.needExtras()
  const settled = (): void => {
    extras.background--
    scope.release()
  }
  extras.background++
  scope.hold()
  Promise.resolve(settleHere(work)).then(settled, (error: unknown) => {
    scope.report(error)
    settled()
  })
}

/** Does `scope.afterCommit`, for the scope or unit whose commit the callback waits for. */
export function afterCommit(scope: LiveScope, callback: (unit: Scope) => unknown): void {
  if (typeof callback !== 'function') {
    throw new WireupError(
      'INVALID_ARGUMENT',
      'afterCommit takes a function, and calls it after the commit.\n  Fix: Pass () => send(), and not send(), which has begun already.',
    )
  }
  if (scope.outer.closed) throw tooLateToWait('afterCommit')
  scope.life.needCommit().onSuccess(() => afterOtherCommits(scope, () => queueCallback(scope, callback)))
}

/** The request may also have a transaction in another container, which commits later, or fails to. */
function afterOtherCommits(scope: LiveScope, goOn: () => void): void {
  const { verdict } = scope.life
  const other = verdict?.sharedBy?.find(({ commit }) => commit?.hasResources && !commit.succeeded)
  if (!verdict || !other) goOn()
  else if (!scope.closed) {
    const decided = new Promise<void>((resolve) => {
      verdict.whenFailed(resolve)
      other.commit?.onSuccess(() => resolve(afterOtherCommits(scope, goOn)))
    })
    scope.waitUntil(decided)
  }
}

/** A scope and its units have one queue. A callback begins a turn late, so that the answer goes out first. */
function queueCallback(committed: LiveScope, callback: (unit: Scope) => unknown): void {
  const { outer } = committed
  const extras = outer.needExtras()
  extras.lastCallback = Promise.all([extras.lastCallback, new Promise<void>(afterTurn)])
    .then(async () => void (await committed.enter(() => committed.unit(callback))))
    .catch((error: unknown) => outer.report(error))
  // A close by force may have come during the commit. The unit is then refused, and that is reported.
  if (!outer.closed) outer.waitUntil(extras.lastCallback)
}
