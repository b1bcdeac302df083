import type { Failure } from '../resolvers/contract.ts'
import type { CloseWaiters } from './close-waiters.ts'
import type { GivenValues } from './given-values.ts'
import type { HiddenDependencies } from './hidden-dependencies.ts'
import type { Forceable } from './types.ts'

/** What few scopes need. It is made on first use, as each of its parts is, so that the others are cheaper to open. */
export class Extras {
  hidden: HiddenDependencies | undefined = undefined
  given: GivenValues | undefined = undefined
  /** Its units of work that are open. It stays once there has been one. */
  units: Set<Forceable> | undefined = undefined
  controller: AbortController | undefined = undefined
  waiters: CloseWaiters | undefined = undefined
  forcedBy: Failure | undefined = undefined
  /** How many of the holds are promises given to `waitUntil`. */
  background = 0
  /** The last `afterCommit` callback that was queued. */
  lastCallback: Promise<void> | undefined = undefined
}
