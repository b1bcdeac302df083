import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { dependentsOf } from '../graph/walk.ts'
import type { Override } from '../matching/match.ts'
import { Pending } from '../resolvers/pending.ts'
import { resolveAll } from '../resolvers/prepare.ts'
import { ambient, ambientScope } from '../scopes/ambient.ts'
import { BaseScope } from '../scopes/base-scope.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import { FactoryScope, SingletonScope } from '../scopes/singleton-scope.ts'
import { ContainerState } from './state.ts'
import { type Cleaning, Deadline, settlesBy } from './time-limit.ts'

/** Someone who waits for the scopes that had opened by the end of an epoch. */
interface ScopeWaiter {
  readonly epoch: number
  remaining: number
  readonly done: () => void
}

// A caller whose `start()` fails often exits at once. So the error waits a moment, for builds that are about to
// arrive and then for cleanups, but never so long that a framework's own timeout would hide it.
const MILLISECONDS_FOR_BUILDS = 50
const MILLISECONDS_FOR_CLEANUPS = 1000

const MOST_NAMES = 5

/** The second layer of a container: starting it, counting its scopes, and closing it. */
export class ContainerLifecycle extends ContainerState {
  /** Set once `close` has been called. */
  refusing = false
  protected closingDescendants = false
  private openScopes = 0
  private waiters: ScopeWaiter[] = []
  private started = false
  private closed = false
  private starting: Promise<void> | undefined
  private abortStart: ((error: unknown) => void) | undefined
  private closing: Promise<void> | undefined

  /** Counts a scope in. It must be followed by one `scopeClosed`. */
  scopeOpened(): void {
    if (this.refusing) throw containerClosed()
    this.openScopes++
  }

  scopeClosed(epoch: number): void {
    this.openScopes--
    if (this.waiters.length === 0) return
    const due = this.waiters.filter((waiter) => epoch <= waiter.epoch && --waiter.remaining === 0)
    this.waiters = this.waiters.filter(({ remaining }) => remaining > 0)
    for (const { done } of due) done()
  }

  openScope(): BaseScope {
    const owner = this.current()
    owner.scopeOpened()
    const scope = owner.builds.size > 0 && ambientScope()
    return scope instanceof SingletonScope && scope.owner === owner
      ? new FactoryScope(scope)
      : new BaseScope(owner)
  }

  async idle(): Promise<void> {
    const family = this.current().family()
    const scope = ambientScope()?.outer
    const isInside = scope?.closing ? ambient.storage.getStore()?.inCleanup : !scope?.closed
    if (scope && isInside && !scope.shared && family.includes(scope.owner as this)) {
      throw new WireupError(
        'INVALID_ARGUMENT',
        'container.idle() was called inside a scope, and would wait for that scope for ever.\n  Fix: Call it outside, around the code that handles the request or opens the scope.',
      )
    }
    await Promise.all(family.map((member) => member.scopesClosed()))
  }

  start(): Promise<void> {
    const owner = this.current()
    owner.starting ??= owner.buildSingletons().finally(() => {
      owner.starting = undefined
      owner.abortStart = undefined
    })
    return owner.starting
  }

  /** Starts, and then runs `more`. If that fails, so has the start, unless the container was serving before. */
  async startWith(more: () => Promise<void>): Promise<void> {
    const owner = this.current()
    const isFirst = !owner.started && !owner.starting
    await owner.start()
    try {
      await more()
    } catch (error) {
      if (isFirst) await owner.undoStart()
      throw error
    }
  }

  close(): Promise<void> {
    return this.closeBy(new Deadline(this.settings.closeTimeout))
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  override addOverride(override: Override): void {
    // A singleton that is being built may yet take the override, and scopes may be waiting for it already.
    this.keepUntilScopesClose(this.family().flatMap(({ builds }) => [...builds]))
    super.addOverride(override)
  }

  override async removeOverride(override: Override): Promise<void> {
    const deadline = new Deadline(this.settings.closeTimeout)
    const closing = super.removeOverride(override)
    if (!closing || (await deadline.isMetBy(closing))) return
    await this.skipStuck(deadline, closing, () => this.family().map(({ root }) => root))
  }

  /** A sentence for the error of any timeout, which names the singletons that are still being built. Or nothing. */
  describeBuilds(): string {
    const owners = new Set<this | undefined>([this])
    for (const owner of owners) owners.add(owner?.parent).add(owner?.base)
    const names = [...owners].flatMap((owner) => owner?.builds.names() ?? [])
    const more = names.length > MOST_NAMES ? `, and ${names.length - MOST_NAMES} more` : ''
    return names.length > 0 ? ` Still being built: ${names.slice(0, MOST_NAMES).join(', ')}${more}.` : ''
  }

  /** Calls `done` once the scopes that are open now have closed. Those that open later don't count. */
  private afterScopes(done: () => void): void {
    if (this.openScopes === 0 || this.closed) done()
    else this.waiters.push({ epoch: this.epoch++, remaining: this.openScopes, done })
  }

  /** Keeps these nodes open for all the scopes that are open now. Without overrides, nobody notes which use them. */
  private keepUntilScopesClose(nodes: Node[]): void {
    for (const member of this.family()) {
      if (member.openScopes === 0 || nodes.length === 0) continue
      const dependent = [...nodes]
      this.discards.use(dependent)
      member.afterScopes(() => this.discards.release(dependent))
    }
  }

  private scopesClosed(): Promise<void> {
    return new Promise((resolve) => this.afterScopes(resolve))
  }

  private async buildSingletons(): Promise<void> {
    if (this.refusing) throw containerClosed()
    if (ambient.checkOnly) return
    const eager = this.wiring
      .listed()
      .filter(({ lifetime, recipe }) => lifetime === 'singleton' && !(recipe.lazy ?? this.settings.lazy))
    try {
      const built = this.whenSettled(this.root, eager, false, (nodes) => resolveAll(nodes, this.root))
      if (built instanceof Pending) {
        await new Promise((resolve, reject) => {
          this.abortStart = reject
          built.toPromise().then(resolve, reject)
        })
      }
      this.started = true
    } catch (error) {
      await this.undoStart()
      throw error
    }
  }

  /** Closes what was built, and leaves the container as it was made, so that `start` can be tried again. */
  private async undoStart(): Promise<void> {
    this.started = false
    if (this.builds.size > 0 && !this.root.closed)
      await settlesBy(Date.now() + MILLISECONDS_FOR_BUILDS, this.builds.whenNone())
    if (this.root.closed) return
    this.builds.stopWatching()
    const all = this.familyNodes()
    const isBuiltOnce = ({ lifetime, recipe }: Node): boolean =>
      lifetime === 'singleton' && recipe.kind !== 'value'
    const nodes = new Set([
      ...all.filter(isBuiltOnce),
      ...dependentsOf(all, (input) => input.nodes.some(isBuiltOnce)),
    ])
    this.keepUntilScopesClose([...nodes])
    const closing = this.discard(nodes)
    if (closing) await settlesBy(Date.now() + MILLISECONDS_FOR_CLEANUPS, closing)
  }

  private closeBy(deadline: Deadline): Promise<void> {
    // A cleanup's error goes to the first caller alone.
    if (this.closing) return this.closing.catch(() => {})
    this.refusing = true
    this.ready.clear()
    this.closing = this.shutDown(deadline).finally(() => {
      this.closed = true
      this.forget()
      // A scope that outlasted the time limit may never close, and has nothing left to wait for.
      for (const { done } of this.waiters.splice(0)) done()
    })
    return this.closing
  }

  private async shutDown(deadline: Deadline): Promise<void> {
    await this.drainScopes(deadline)
    // Only now, since a request that was still running may have been using a child.
    this.closingDescendants = true
    await Promise.all(
      [...this.descendants].map((each) => each.closeBy(deadline).catch((error) => this.root.report(error))),
    )
    // An ancestor may discard a singleton that these depend on, while they are closing.
    const dependent = this.root.openNodes
    this.discards.use(dependent)
    try {
      await this.closeSingletons(deadline)
    } finally {
      this.discards.release(dependent)
    }
  }

  private async drainScopes(deadline: Deadline): Promise<void> {
    if (this.openScopes === 0 || (await deadline.isMetBy(this.scopesClosed()))) return
    const error = this.timedOut(
      `${this.openScopes} open scope(s)`,
      'See that each request and job ends, and close every scope that openScope() gave',
    )
    this.forcedBy = { error }
    const forced = Promise.all([...this.closableScopes].map((scope) => scope.force(error)))
    await this.skipStuck(deadline, forced, () => [...this.closableScopes])
  }

  private async closeSingletons(deadline: Deadline): Promise<void> {
    const { root } = this
    const closed = root.closeAndWait(true)
    if (await deadline.isMetBy(closed)) return closed
    if (root.runningCleanup) await this.skipStuck(deadline, closed, () => [root])
    if (!root.closed) {
      const error = this.timedOut('a service to be built', 'Give what its factory awaits a time limit')
      this.builds.stopWatching()
      this.abortStart?.(error)
      root.force(error)
      await this.skipStuck(deadline, closed, () => [root])
    }
    return closed
  }

  private skipStuck(deadline: Deadline, work: Promise<unknown>, scopes: () => Cleaning[]): Promise<void> {
    return deadline.skipStuckCleanups(work, scopes, (name) =>
      this.timedOut(`the cleanup of ${name}`, 'Give what that cleanup awaits a time limit', name),
    )
  }

  private timedOut(what: string, fix: string, service?: string): WireupError {
    const error = new WireupError(
      'CLOSE_TIMEOUT',
      `The container waited ${this.settings.closeTimeout} ms for ${what}, and is closing anyway.${this.describeBuilds()}\n  Fix: ${fix}, or raise \`closeTimeout\`.`,
    )
    this.root.report(error, service)
    return error
  }
}
