import type { Node } from '../graph/node.ts'
import type { Member } from '../overrides/member.ts'
import type { SingletonHost } from '../resolvers/contract.ts'
import { SingletonScope } from '../scopes/singleton-scope.ts'
import { Builds } from './builds.ts'
import type { Family } from './family.ts'

/** Begins and ends each build of a container's singletons. */
export class Singletons implements SingletonHost {
  readonly container: Member
  readonly builds: Builds
  /** Built singletons, for `get` and `Lazy`. It is empty whenever a `get` has more to do than give the value. */
  readonly ready: Map<unknown, unknown> = new Map()
  private readonly family: Family

  constructor(container: Member, family: Family, slowAfter: number) {
    this.container = container
    this.family = family
    this.builds = new Builds(slowAfter)
  }

  beginSingleton(node: Node): SingletonScope {
    const { container, family } = this
    container.root.assertOpen()
    // What a singleton gets from the container while it is built has to be noted.
    this.forgetReady()
    const attempt = new SingletonScope(container.root, node)
    family.overrides?.buildBegins(container, attempt)
    family.discards.use(node)
    this.builds.add(attempt)
    return attempt
  }

  endSingleton(attempt: SingletonScope): void {
    const { node } = attempt
    const isKept = this.family.overrides?.buildEnds(this.container, attempt) ?? node.built
    if (isKept) this.endBuild(attempt, node, node.discarded)
    else this.abandon(attempt, node)
  }

  forgetReady(): void {
    if (this.ready.size > 0) this.ready.clear()
  }

  private abandon(attempt: SingletonScope, node: Node): void {
    attempt.abandon(() => this.endBuild(attempt, node, true))
  }

  /** What the build depends on may close now, and so may what it opened, if its value is not wanted. */
  private endBuild(attempt: SingletonScope, node: Node, isUnwanted: boolean): void {
    const { discards } = this.family
    if (isUnwanted) discards.addHolder(this.container)
    this.builds.delete(attempt)
    discards.release([node])
  }
}
