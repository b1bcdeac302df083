import type { Node } from '../graph/node.ts'
import { dependentsOf } from '../graph/walk.ts'
import { type Member, nodesFrom } from '../overrides/member.ts'
import { isCradle } from '../providers/cradle.ts'
import { MAY_WAIT } from '../resolvers/flags.ts'
import { Pending } from '../resolvers/pending.ts'
import { resolveAll } from '../resolvers/prepare.ts'
import { ambient } from '../scopes/ambient.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import type { Family } from './family.ts'
import type { Settings } from './settings.ts'
import type { Singletons } from './singletons.ts'
import { settlesBy } from './time-limit.ts'
import type { Wiring } from './wiring.ts'
import type { Workers } from './workers.ts'

// A caller whose `start()` fails often exits at once. So the error waits a moment, for builds that are about to
// arrive and then for cleanups, but never so long that a framework's own timeout would hide it.
const MILLISECONDS_FOR_BUILDS = 50
const MILLISECONDS_FOR_CLEANUPS = 1000

/** What starting needs of a container. */
interface Startable extends Member {
  readonly settings: Settings
  readonly family: Family
  readonly singletons: Singletons
  readonly workers: Workers | undefined
  readonly wiring: Wiring
  readonly refusing: boolean
}

/** Starts a container: its singletons, and then its workers. It undoes a start that fails. */
export class Startup {
  private readonly container: Startable
  private started = false
  private building: Promise<void> | undefined = undefined
  private startingWorkers: Promise<void> | undefined = undefined
  private reject: ((error: unknown) => void) | undefined = undefined

  constructor(container: Startable) {
    this.container = container
  }

  start(): Promise<void> {
    return this.container.workers ? this.build().then(() => this.startWorkers()) : this.build()
  }

  /**
   * Builds the singletons, and then runs `more`. If that fails, so has the start, unless the container was serving
   * before. The workers are left to `startWorkers`.
   */
  async buildWith(more: () => Promise<void>): Promise<void> {
    const isFirst = !this.started && !this.building
    await this.build()
    try {
      await more()
    } catch (error) {
      if (isFirst && !this.startingWorkers) await this.undo()
      throw error
    }
  }

  /** They start once, however often it is called. If one fails, so has the whole start. */
  startWorkers(): Promise<void> | undefined {
    const { workers } = this.container
    if (!workers || ambient.checkOnly) return undefined
    this.startingWorkers ??= workers.start().catch(async (error) => {
      // A container that is closing will close its singletons itself.
      if (!workers.stopped) await this.undo()
      this.startingWorkers = undefined
      throw error
    })
    return this.startingWorkers
  }

  /** Makes a start that is waiting for a singleton fail now. */
  abort(error: unknown): void {
    this.reject?.(error)
  }

  private build(): Promise<void> {
    this.building ??= this.buildSingletons().finally(() => {
      this.building = undefined
      this.reject = undefined
    })
    return this.building
  }

  private async buildSingletons(): Promise<void> {
    const { container } = this
    const { root, settings, family } = container
    if (container.refusing) throw containerClosed()
    if (ambient.checkOnly) return
    const eager = container.wiring
      .listed()
      .filter(({ lifetime, recipe }) => lifetime === 'singleton' && !(recipe.lazy ?? settings.lazy))
    const build = (nodes: Node[]): unknown => resolveAll(nodes, root)
    try {
      const { overrides } = family
      // A constructor reads a cradle's fields without `await`, so none of them may be queued behind the cradle.
      const cradles = eager.filter(({ recipe }) => isCradle(recipe))
      for (const nodes of cradles.length > 0 ? [cradles, eager] : [eager]) {
        const built = overrides
          ? overrides.afterTrials(container, root, nodes, MAY_WAIT, build)
          : build(nodes)
        if (!(built instanceof Pending)) continue
        await new Promise((resolve, reject) => {
          this.reject = reject
          built.toPromise().then(resolve, reject)
        })
      }
      this.started = true
    } catch (error) {
      await this.undo()
      throw error
    }
  }

  /** Closes what was built, and leaves the container as it was made, so that `start` can be tried again. */
  private async undo(): Promise<void> {
    const { container } = this
    const { builds } = container.singletons
    const { discards } = container.family
    this.started = false
    if (builds.size > 0 && !container.root.closed)
      await settlesBy(Date.now() + MILLISECONDS_FOR_BUILDS, builds.whenNone())
    if (container.root.closed) return
    builds.stopWatching()
    const all = nodesFrom(container)
    const nodes = new Set([
      ...all.filter(isBuiltOnce),
      ...dependentsOf(all, (input) => input.nodes.some(isBuiltOnce)),
    ])
    discards.useUntilScopesClose(container, [...nodes])
    const closing = discards.discard(container, nodes)
    if (closing) await settlesBy(Date.now() + MILLISECONDS_FOR_CLEANUPS, closing)
  }
}

function isBuiltOnce({ lifetime, recipe }: Node): boolean {
  return lifetime === 'singleton' && recipe.kind !== 'value'
}
