import type { Node } from '../graph/node.ts'
import { Cleanup, type Closer, closeAll } from '../resolvers/cleanup.ts'
import type { Failure, Resource } from '../resolvers/contract.ts'
import { Commit, type CommitWatcher } from './commit.ts'
import { scopeClosed } from './scope-errors.ts'
import type { Forceable, ScopeList } from './types.ts'
import { type Cause, Verdict } from './verdict.ts'

const OPEN = 0
/** Its owner is done with it, but something still holds it. It goes on resolving. */
const ENDING = 1
const CLOSING = 2
const CLOSED = 3

/** What a lifespan needs of its scope. */
export interface Closable {
  readonly owner: ScopeList
  /** True of a container's own scope, which never fails, and which its container closes after the others. */
  readonly shared: boolean
  /** Whether it closes as soon as it has ended, though work still holds it. */
  readonly abandonsWork: boolean
  /** Whether a node is a `before-response` resource, or depends on one. */
  closesBeforeResponse(node: Node): boolean
  /** Runs a cleanup in the async context that it should see. */
  startCleanup(cleanup: Cleanup): void
  cleanupFailed(error: unknown, node: Node): void
  report(error: unknown, service?: string): void
  /** It is closed by force, or a cleanup is given up on. */
  onForced(reason: unknown): void
  /** Its resources are about to close. They wait for the promise, if this gives one. */
  onClosing(): Promise<unknown> | undefined
  onClosed(): void
  whenClosed(): Promise<void>
}

/**
 * When a scope closes, and what it has to close. Once it has ended and nothing holds it, it commits, unless that has
 * been done or it has failed. Then the remaining resources close, in the reverse order of their arrival.
 */
export class Lifespan implements Closer, Forceable {
  // Declared and then assigned, so that each field is written once.
  /** How many pieces of work keep it open: builds, injected functions and `waitUntil` promises. */
  declare holds: number
  declare epoch: number
  declare listIndex: number
  declare resources: Resource[] | undefined
  declare verdict: Verdict | undefined
  declare commit: Commit | undefined
  declare private readonly scope: Closable
  declare private state: number
  /** The last run of cleanups that was started. */
  declare private cleanup: Cleanup | undefined

  constructor(scope: Closable, epoch: number) {
    this.scope = scope
    this.state = OPEN
    this.holds = 0
    this.epoch = epoch
    this.listIndex = -1
    this.resources = undefined
    this.cleanup = undefined
    this.verdict = undefined
    this.commit = undefined
  }

  get ending(): boolean {
    return this.state === ENDING
  }

  /** Whether it has begun to close its resources, after which it resolves nothing. */
  get closed(): boolean {
    return this.state >= CLOSING
  }

  /** Whether its cleanups are over too. */
  get finished(): boolean {
    return this.state === CLOSED
  }

  /** Whether cleanups are running, those of its commit included. */
  get cleaning(): boolean {
    return this.state === CLOSING || this.commit?.stage === 'running'
  }

  get failure(): Failure | undefined {
    return this.verdict?.failure
  }

  /** The name of the service whose cleanup is being awaited. */
  get runningCleanup(): string | undefined {
    return this.cleanup?.current?.node.recipe.name
  }

  needVerdict(): Verdict {
    this.verdict ??= new Verdict()
    return this.verdict
  }

  needCommit(): Commit {
    this.commit ??= new Commit(this)
    return this.commit
  }

  fail(error: unknown, cause: Cause): void {
    if (this.state !== CLOSED && !this.scope.shared) this.needVerdict().fail(error, cause)
  }

  release(): void {
    if (--this.holds === 0 && this.state === ENDING) this.closeIfDone()
  }

  /** Closes now, or as soon as nothing holds the scope. */
  end(): void {
    if (this.state !== OPEN) return
    this.state = ENDING
    this.closeIfDone()
  }

  keep(resource: Resource): void {
    this.register()
    const { resources } = this
    if (this.closed) throw this.closeLatecomer(resource)
    if (resource.node.closesBeforeResponse) this.needCommit().hasResources = true
    // Most scopes have one or two, and `push` would make room for sixteen more.
    if (!resources) this.resources = [resource]
    else if (resources.length === 1) this.resources = [resources[0] as Resource, resource]
    else resources.push(resource)
  }

  /** Takes resources out, for the caller to close. Once the scope is closing, it has none to give. */
  take<T>(isWanted: (this: T, resource: Resource) => boolean, self?: T): Resource[] {
    const { resources } = this
    if (this.closed || !resources) return []
    if (
      resources.length === 1
        ? isWanted.call(self as T, resources[0] as Resource)
        : resources.every(isWanted, self)
    ) {
      this.resources = undefined
      return resources
    }
    const taken = new Set(resources.filter(isWanted, self))
    this.resources = resources.filter((resource) => !taken.has(resource))
    return [...taken]
  }

  /** Joins the container's list, now that it has something that a close by force would have to close or abort. */
  register(): void {
    if (this.listIndex >= 0 || this.closed || this.scope.shared) return
    const { forcedBy, closableScopes } = this.scope.owner
    if (forcedBy) this.force(forcedBy.error)
    else this.listIndex = closableScopes.push(this) - 1
  }

  force(reason: unknown): Promise<void> {
    if (!this.closed) {
      this.fail(reason, 'imposed')
      this.scope.onForced(reason)
      // A listener of the signal may have released the last hold.
      if (!this.closed) this.close()
    }
    return this.scope.whenClosed()
  }

  /** Stops waiting for the cleanup that is running. The rest close as after a failure. */
  skipCleanup(reason: unknown): void {
    if (!this.cleanup?.current) return
    if (this.commit?.stage === 'running') this.commit.break(reason)
    this.fail(reason, 'imposed')
    this.scope.onForced(reason)
    this.cleanup.skip()
  }

  closeBeforeResponse(closer: Closer): void {
    this.runCleanup(this.take(closesBeforeResponse, this.scope), closer)
  }

  commitEnded(watcher: CommitWatcher | undefined): void {
    const wasForced = this.state === CLOSING
    try {
      watcher?.commitEnded()
    } finally {
      if (wasForced) this.close()
      else if (this.state === ENDING) this.closeIfDone()
    }
  }

  cleanupFailed(error: unknown, { node }: Resource): void {
    this.scope.cleanupFailed(error, node)
  }

  cleanupsDone(): void {
    this.state = CLOSED
    if (this.listIndex >= 0) {
      const { closableScopes } = this.scope.owner
      const last = closableScopes.pop() as Forceable
      last.listIndex = this.listIndex
      if (last !== this) closableScopes[this.listIndex] = last
    }
    this.resources = undefined
    this.cleanup = undefined
    this.scope.onClosed()
    this.verdict = undefined
  }

  private closeIfDone(): void {
    const { commit } = this
    if (this.holds > 0 && !this.scope.abandonsWork) return
    if (!commit) this.close()
    else if (commit.stage === 'open' && !this.failure) commit.run()
    else if (commit.stage !== 'running') this.close()
  }

  private close(): void {
    const { commit } = this
    this.state = CLOSING
    if (commit) {
      // Not even a close by force overtakes a commit, which comes back here when it ends.
      if (commit.stage === 'running') return
      if (commit.stage === 'open') commit.cancel(this.failure)
    }
    const first = this.scope.onClosing()
    if (first) first.then(this.closeResources.bind(this))
    else this.closeResources()
  }

  private closeResources(): void {
    if (this.resources?.length) this.runCleanup(this.resources, this)
    else this.cleanupsDone()
  }

  private runCleanup(resources: Resource[], closer: Closer): void {
    this.cleanup = new Cleanup(resources, closer)
    this.scope.startCleanup(this.cleanup)
  }

  /** Its factory outlasted a close by force, so nobody else will come for it. */
  private closeLatecomer(resource: Resource): unknown {
    const error = scopeClosed(resource.node.recipe.name)
    closeAll([resource], {
      failure: { error },
      cleanupFailed: (thrown) => this.scope.report(thrown, resource.node.recipe.name),
    })
    return error
  }
}

function closesBeforeResponse(this: Closable, { node }: Resource): boolean {
  return this.closesBeforeResponse(node)
}
