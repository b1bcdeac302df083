import type { Node } from '../graph/node.ts'
import { dependentsOf } from '../graph/walk.ts'
import type { Override } from '../matching/match.ts'
import { find, mergeConfig } from '../providers/config.ts'
import { isSection } from '../providers/config-sections.ts'
import { isRecord } from '../providers/record.ts'
import { Pending } from '../resolvers/pending.ts'
import { ambientScope } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import type { SingletonScope } from '../scopes/singleton-scope.ts'
import type { Discards } from './discards.ts'
import { type Member, nodesFrom, rewireFrom, withDescendants } from './member.ts'
import { isReachedBy, overridesBeyond } from './reach.ts'
import { ScopeUses } from './scope-uses.ts'
import { Trials } from './trial.ts'

/** The overrides that apply to one container, oldest first. */
export interface InForce {
  readonly overrides: readonly Override[]
  /** What each config override writes, where that is not simply its value. */
  readonly patches: ReadonlyMap<Override, unknown>
}

export const NONE_IN_FORCE: InForce = { overrides: [], patches: /* @__PURE__ */ new Map() }

/** The overrides of a container and its descendants. The first `override` makes this object, so an app has none. */
export class Overrides {
  private readonly stacks = new WeakMap<Member, readonly Override[]>()
  private readonly trials = new Trials()
  private readonly discards: Discards
  private readonly scopeUses: ScopeUses

  constructor(discards: Discards) {
    this.discards = discards
    this.scopeUses = new ScopeUses(discards)
  }

  add(container: Member, override: Override): void {
    // A singleton that is being built may yet take the override, and scopes may be waiting for it already.
    const building = withDescendants(container).flatMap(({ singletons }) => [...singletons.builds])
    this.discards.useUntilScopesClose(container, building)
    this.stacks.set(container, [...(this.stacks.get(container) ?? []), override])
    rewireFrom(container)
  }

  /** Takes an override out, wherever it is in the stack, and closes the singletons that were built on it. */
  remove(container: Member, override: Override): Promise<unknown> | undefined {
    this.stacks.set(container, this.stacks.get(container)?.filter((other) => other !== override) ?? [])
    const all = nodesFrom(container)
    const built = dependentsOf(all, ({ overrides }) => overrides.includes(override))
    const nodes = new Set([...built, ...all.filter(({ recipe }) => recipe === override.recipe)])
    // A scope that is still open may be the caller's own, so only those that are closing are waited for.
    const closing = [
      this.discards.discard(container, nodes) ?? [],
      this.scopeUses.closingUsersOf(nodes),
    ].flat()
    return closing.length > 0 ? Promise.all(closing) : undefined
  }

  /** Lets go of the fakes of a container that has closed. */
  forget(container: Member): void {
    this.stacks.delete(container)
  }

  /** A child's `ownConfig` lies over its parent's overrides, as it does over its parent's config. */
  inForce(container: Member, ownConfig: unknown): InForce {
    const parent = container.parent?.graph.matcher
    const overrides: Override[] = []
    const patches = new Map<Override, unknown>()
    for (const override of parent?.overrides ?? []) {
      const value = parent?.patches.get(override) ?? override.recipe.value
      const own = override.path === undefined ? undefined : find(ownConfig, override.path)
      if (own && !(isRecord(own.value) && isSection(value))) continue
      overrides.push(override)
      patches.set(override, mergeConfig(value, own?.value))
    }
    return { overrides: [...overrides, ...this.stackOf(container)], patches }
  }

  /** Resolves, and notes who uses the result, so that an override's end closes nothing under an open scope. */
  resolve(container: Member, scope: LiveScope, wanted: Node, now: boolean): unknown {
    return this.afterTrials(container, scope, [wanted], now, ([node = wanted]) => {
      // A request may ask the container itself for a singleton.
      const user = (scope.shared ? ambientScope() : scope)?.outer
      if (user && !user.shared && !user.closed) this.scopeUses.add(user, node)
      const value = scope.resolveNode(node, now)
      if (value instanceof Pending && scope === container.root) this.useUntilBuilt(container, node, value)
      return value
    })
  }

  /** Calls `resolve` once it is known which of the ancestors' singletons these nodes can share. */
  afterTrials(
    container: Member,
    scope: LiveScope,
    nodes: Node[],
    now: boolean,
    resolve: (nodes: Node[]) => unknown,
  ): unknown {
    const { graph } = container
    if (!container.hasOverrides || !(container.parent || container.base)) return resolve(nodes)
    const choose = (): Node[] =>
      container.graph === graph ? nodes : container.graph.link(nodes.map(({ recipe }) => recipe))
    return this.trials.runBefore(container, scope, now, choose, resolve)
  }

  buildBegins(container: Member, attempt: SingletonScope): void {
    this.trials.begin(container, attempt)
  }

  /** Says whether anybody keeps the singleton that this attempt has built. */
  buildEnds(container: Member, attempt: SingletonScope): boolean {
    if (attempt.node.reads.length > 0) rewireIfReached(container, attempt.node)
    return this.trials.end(attempt)
  }

  /** The overrides that don't come from the parent. A view has those of its base, and then its own. */
  private stackOf(container: Member | undefined): Override[] {
    return container ? [...this.stackOf(container.base), ...(this.stacks.get(container) ?? [])] : []
  }

  /** A transient that the container itself was asked for has no scope that would keep its dependencies open. */
  private useUntilBuilt(container: Member, node: Node, arrival: Pending): void {
    this.discards.use(node)
    arrival.listen(() => {
      this.discards.addHolder(container)
      this.discards.release([node])
    })
  }
}

/** A singleton has just read a key through `injected()`. A descendant that overrides that key can't share it. */
function rewireIfReached(container: Member, node: Node): void {
  if (!container.definition) return
  const { matcher } = container.graph
  const overriding = withDescendants(container).filter((each) => each !== container && each.hasOverrides)
  if (overriding.some(({ graph }) => isReachedBy(overridesBeyond(graph.matcher, matcher), node)))
    for (const member of overriding) member.wire()
}
