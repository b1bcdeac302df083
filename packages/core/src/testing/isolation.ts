import type { WiredContainer } from '../container/container.ts'

/** The isolation that each view belongs to. */
export const isolationOf: WeakMap<WiredContainer, Isolation> = new WeakMap()

/**
 * One call of `isolate`. It has a view of the container, and one of each child container that the test uses.
 * The test's overrides are made on these views.
 */
export class Isolation {
  /** The container at the top of the family that is isolated. */
  readonly top: WiredContainer
  private readonly outer: Isolation | undefined
  /** Dropped at the end, since a timer or a socket may keep this object for long. */
  private views: Map<WiredContainer, WiredContainer> | undefined = new Map()

  constructor(top: WiredContainer, outer: Isolation | undefined) {
    this.top = top
    this.outer = outer
    this.viewOf(top)
  }

  viewOf(container: WiredContainer): WiredContainer {
    const known = this.views?.get(container)
    if (known) return known
    const base = this.outer?.viewOf(container) ?? container
    if (!this.views || container.top !== this.top || base.refusing) return base
    const view = base.createView(container.parent && this.viewOf(container.parent))
    this.views.set(container, view)
    isolationOf.set(view, this)
    return view
  }

  /** Waits for the test's scopes, and closes what was built for it alone. */
  async end(): Promise<void> {
    try {
      await this.views?.get(this.top)?.close()
    } finally {
      this.views = undefined
    }
  }
}
