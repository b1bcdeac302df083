import type { Closer } from '../resolvers/cleanup.ts'
import type { Failure, Resource } from '../resolvers/contract.ts'
import type { Verdict } from './verdict.ts'

/** What a commit needs of the `Lifespan` that holds it. */
interface Committer {
  readonly verdict: Verdict | undefined
  fail(error: unknown, cause: 'imposed'): void
  /** Closes the `before-response` resources and their dependents, and keeps the others. */
  closeBeforeResponse(closer: Closer): void
  cleanupFailed(error: unknown, resource: Resource): void
  commitEnded(watcher: CommitWatcher | undefined): void
}

/** Whoever waits for a commit in order to answer. While it waits, a cleanup's error is its to tell. */
export interface CommitWatcher {
  readonly waiting: boolean
  commitEnded(): void
}

/**
 * The closing of a scope's `before-response` resources, and what came of it. It is made with the first such resource,
 * or the first `afterCommit`. It has succeeded only if each resource was told of no failure, and closed.
 */
export class Commit implements Closer {
  stage: 'open' | 'running' | 'over' = 'open'
  /** False if there is nothing to commit, and only callbacks wait for the outcome. */
  hasResources = false
  /** Why it did not succeed. */
  rolledBackBy: Failure | undefined = undefined
  /** Set if all was well until one of its own cleanups failed, or was given up on. */
  broke = false
  declare private readonly life: Committer
  private watcher: CommitWatcher | undefined = undefined
  private callbacks: (() => void)[] | undefined = undefined

  constructor(life: Committer) {
    this.life = life
  }

  get succeeded(): boolean {
    return this.stage === 'over' && !this.rolledBackBy
  }

  /** Read just before each resource closes. So a failure that comes during the last is too late to count. */
  get failure(): Failure | undefined {
    this.rolledBackBy ??= this.life.verdict?.veto
    return this.rolledBackBy
  }

  /** Commits, or rolls back if the verdict has a failure. */
  run(watcher?: CommitWatcher): void {
    this.stage = 'running'
    this.watcher = watcher
    this.rolledBackBy = this.life.verdict?.failure
    this.life.closeBeforeResponse(this)
  }

  /** The scope has failed and is closing, and the resources roll back with all its others. */
  cancel(failure: Failure | undefined): void {
    this.stage = 'over'
    this.rolledBackBy = failure
    this.callbacks = undefined
  }

  /** A cleanup has failed, or nobody will learn how it ends. Says whether that is what spoilt the commit. */
  break(error: unknown): boolean {
    if (this.rolledBackBy) return false
    this.rolledBackBy = { error }
    this.broke = true
    this.life.fail(error, 'imposed')
    return true
  }

  /** Calls back once it has succeeded, and never if it doesn't. */
  onSuccess(callback: () => void): void {
    if (this.succeeded) callback()
    else if (this.stage !== 'over') {
      this.callbacks ??= []
      this.callbacks.push(callback)
    }
  }

  cleanupFailed(error: unknown, resource: Resource): void {
    if (!(this.break(error) && this.watcher?.waiting)) this.life.cleanupFailed(error, resource)
  }

  cleanupsDone(): void {
    const { callbacks, watcher } = this
    this.stage = 'over'
    this.callbacks = undefined
    this.watcher = undefined
    if (callbacks && this.succeeded) for (const callback of callbacks) callback()
    this.life.commitEnded(watcher)
  }
}
