import { WireupError } from '../errors/wireup-error.ts'
import { Pending } from '../resolvers/pending.ts'
import { resolveAll } from '../resolvers/prepare.ts'
import { ambient, ambientScope } from '../scopes/ambient.ts'
import { BaseScope } from '../scopes/base-scope.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import { FactoryScope, SingletonScope } from '../scopes/singleton-scope.ts'
import { ContainerState } from './state.ts'
import { settlesBy } from './time-limit.ts'

/** Someone who waits for the scopes that had opened by the end of an epoch. */
interface ScopeWaiter {
  readonly epoch: number
  remaining: number
  readonly done: () => void
}

/** The second layer of a container: starting it, counting its scopes, and closing it. */
export class ContainerLifecycle extends ContainerState {
  private openScopes = 0
  protected refusing = false
  private waiters: ScopeWaiter[] = []
  private onNoBuilds: (() => void) | undefined
  private starting: Promise<void> | undefined
  private closing: Promise<void> | undefined

  /** Counts a scope in. It must be followed by one `scopeClosed`. */
  scopeOpened(): void {
    if (this.refusing) throw containerClosed()
    this.openScopes++
  }

  scopeClosed(epoch = 0): void {
    this.openScopes--
    if (this.waiters.length === 0) return
    const due = this.waiters.filter((waiter) => epoch <= waiter.epoch && --waiter.remaining === 0)
    this.waiters = this.waiters.filter(({ remaining }) => remaining > 0)
    for (const { done } of due) done()
  }

  async idle(): Promise<void> {
    const family = this.family()
    const scope = ambientScope()
    if (scope && !scope.shared && !scope.closed && family.includes(scope.owner as this)) {
      throw new WireupError(
        'INVALID_ARGUMENT',
        'container.idle() was called inside a scope, and would wait for that scope for ever.\n  Fix: Call it outside, around the code that handles the request or opens the scope.',
      )
    }
    await Promise.all(family.map((member) => member.scopesClosed()))
  }

  /** Waits for the scopes that are open now, and not for those that open later. */
  private scopesClosed(): Promise<void> {
    return new Promise((done) => {
      if (this.openScopes === 0) done()
      else this.waiters.push({ epoch: this.epoch++, remaining: this.openScopes, done })
    })
  }

  endSingleton(scope: SingletonScope): void {
    const ended = (): void => {
      if (--this.building === 0) this.onNoBuilds?.()
    }
    if (scope.node.built) ended()
    else scope.abandon(ended)
  }

  openScope(): BaseScope {
    this.scopeOpened()
    const current = this.building > 0 && ambientScope()
    return current instanceof SingletonScope && current.owner === this
      ? new FactoryScope(current)
      : new BaseScope(this)
  }

  start(): Promise<void> {
    this.starting ??= this.buildSingletons().finally(() => {
      this.starting = undefined
    })
    return this.starting
  }

  close(): Promise<void> {
    return this.closeBy(Date.now() + this.settings.closeTimeout)
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  private async buildSingletons(): Promise<void> {
    if (this.refusing) throw containerClosed()
    if (ambient.checkOnly) return
    const { graph } = this.wiring
    const eager = graph
      .link(graph.matcher.listed())
      .filter(({ lifetime, recipe }) => lifetime === 'singleton' && !(recipe.lazy ?? this.settings.lazy))
    try {
      const built = resolveAll(eager, this.root)
      if (built instanceof Pending) await built.toPromise()
    } catch (error) {
      await this.undoStart()
      throw error
    }
  }

  /** Closes what was built, and leaves the container as it was made, so that `start` can be tried again. */
  private async undoStart(): Promise<void> {
    if (this.building > 0) {
      const settled = new Promise<void>((resolve) => {
        this.onNoBuilds = resolve
      })
      await settlesBy(Date.now() + this.settings.closeTimeout, settled)
    }
    await this.discard(new Set(this.familyNodes()))
  }

  private closeBy(deadline: number): Promise<void> {
    // A cleanup's error goes to the first caller alone.
    if (this.closing) return this.closing.catch(() => {})
    this.refusing = true
    this.ready.clear()
    this.closing = this.shutDown(deadline).finally(() => this.forget())
    return this.closing
  }

  private async shutDown(deadline: number): Promise<void> {
    const { root } = this
    await this.drainScopes(deadline)
    // Only now, since a request that was still running may have been using a child.
    await Promise.all(
      [...this.children].map((child) => child.closeBy(deadline).catch((error) => root.report(error))),
    )
    const closed = root.closeAndWait(true)
    // The limit is for factories in flight. Cleanups that have begun take as long as they take.
    const stuck = !root.closed && !(await settlesBy(deadline, closed)) && !root.closed
    if (stuck) root.force(this.timedOut('a singleton to be built'))
    await closed
  }

  private async drainScopes(deadline: number): Promise<void> {
    if (this.openScopes === 0) return
    if (await settlesBy(deadline, this.scopesClosed())) return
    const error = this.timedOut(`${this.openScopes} open scope(s)`)
    this.forcedBy = { error }
    await Promise.all([...this.holding].map((scope) => scope.force(error)))
  }

  private timedOut(what: string): WireupError {
    const error = new WireupError(
      'CLOSE_TIMEOUT',
      `The container waited ${this.settings.closeTimeout} ms for ${what}, and is closing anyway.\n  Fix: Close every scope that openScope() gave, or raise \`closeTimeout\`.`,
    )
    this.root.report(error)
    return error
  }
}
