import { closeAndWait } from '../scopes/close.ts'
import type { ContainerScope } from '../scopes/container-scope.ts'
import type { Family } from './family.ts'
import type { OpenScopes } from './open-scopes.ts'
import type { Singletons } from './singletons.ts'
import type { Startup } from './startup.ts'
import { type Deadline, reportTimeout, type Timed } from './time-limit.ts'
import type { Workers } from './workers.ts'

/** What closing needs of a container. */
interface ClosingContainer extends Timed {
  readonly root: ContainerScope
  readonly family: Family
  readonly openScopes: OpenScopes
  readonly singletons: Singletons
  readonly startup: Startup
  readonly workers: Workers | undefined
  readonly descendants: ReadonlySet<{ readonly shutdown: Shutdown }> | undefined
  /** Lets go of every singleton, for good. */
  forget(): void
}

/** Closes a container: its workers, its scopes, its descendants and then its singletons, all within one time limit. */
export class Shutdown {
  /** Set once it is too late to make a child, as nothing would close it. */
  reachedDescendants = false
  private readonly container: ClosingContainer
  private closing: Promise<void> | undefined = undefined

  constructor(container: ClosingContainer) {
    this.container = container
  }

  run(deadline: Deadline): Promise<void> {
    // A cleanup's error goes to the first caller alone.
    if (this.closing) return this.closing.catch(() => {})
    const { container } = this
    this.closing = this.closeInOrder(deadline).finally(() => {
      container.forget()
      container.openScopes.giveUp()
    })
    return this.closing
  }

  /** Stops the workers of its descendants, and then its own. It makes no promise if there are none. */
  stopWorkers(deadline: Deadline): Promise<unknown> | undefined {
    const { descendants, workers } = this.container
    const theirs = Array.from(
      descendants ?? [],
      ({ shutdown }) => shutdown.stopWorkers(deadline) ?? [],
    ).flat()
    return theirs.length > 0
      ? Promise.all(theirs).then(() => workers?.stop(deadline))
      : workers?.stop(deadline)
  }

  private async closeInOrder(deadline: Deadline): Promise<void> {
    const { root, family, openScopes, singletons } = this.container
    // A job that a worker has fetched already still gets its scope.
    const stopping = this.stopWorkers(deadline)
    if (stopping) await stopping
    openScopes.refusing = true
    singletons.forgetReady()
    // A stuck worker uses up the time, and a scope may have opened just before that.
    await this.drainScopes(deadline, (closed) =>
      stopping ? deadline.hasTimeFor(closed) : deadline.isMetBy(closed),
    )
    // Only now, since a request that was still running may have been using a child.
    this.reachedDescendants = true
    await Promise.all(
      Array.from(this.container.descendants ?? [], ({ shutdown }) =>
        shutdown.run(deadline).catch((error) => root.report(error)),
      ),
    )
    // An ancestor may discard a singleton that these depend on, while they are closing.
    const open = root.openNodes
    for (const node of open) family.discards.use(node)
    try {
      await this.closeSingletons(deadline)
    } finally {
      family.discards.release(open)
    }
  }

  private async drainScopes(
    deadline: Deadline,
    isInTime: (closed: Promise<void>) => Promise<boolean>,
  ): Promise<void> {
    const { container } = this
    const { openScopes } = container
    if (openScopes.count === 0 || (await isInTime(openScopes.whenClosed()))) return
    const error = reportTimeout(
      container,
      `${openScopes.count} open scope(s)`,
      'See that each request and job ends, and close every scope that openScope() gave',
    )
    openScopes.forcedBy = { error }
    const forced = Promise.all([...openScopes.closable].map((scope) => scope.force(error)))
    await deadline.skipStuckCleanups(container, forced, () => [...openScopes.closable])
  }

  private async closeSingletons(deadline: Deadline): Promise<void> {
    const { container } = this
    const { root } = container
    const closed = closeAndWait(root, { takesError: true })
    if (await deadline.isMetBy(closed)) return closed
    if (root.runningCleanup) await deadline.skipStuckCleanups(container, closed, () => [root])
    if (!root.closed) {
      const fix = 'Give what its factory awaits a time limit'
      const error = reportTimeout(container, 'a service to be built', fix)
      container.singletons.builds.stopWatching()
      container.startup.abort(error)
      root.life.force(error)
      await deadline.skipStuckCleanups(container, closed, () => [root])
    }
    return closed
  }
}
