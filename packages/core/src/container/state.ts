import type { Problem } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { dependentsOf } from '../graph/walk.ts'
import { needOf } from '../keys/dependency.ts'
import type { Override } from '../matching/match.ts'
import { applySchema } from '../providers/config-schema.ts'
import type { InjectedFunction } from '../providers/injected-function.ts'
import { Registry } from '../providers/registry.ts'
import type { SingletonHost } from '../resolvers/contract.ts'
import { Pending } from '../resolvers/pending.ts'
import type { Failure } from '../resolvers/resource.ts'
import { ambientScope } from '../scopes/ambient.ts'
import type { BaseScope } from '../scopes/base-scope.ts'
import { ContainerScope } from '../scopes/container-scope.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import { SingletonScope } from '../scopes/singleton-scope.ts'
import type { ErrorHandler, Forceable, ScopeOwner } from '../scopes/types.ts'
import { UnitScope } from '../scopes/unit-scope.ts'
import { Builds } from './builds.ts'
import { Discards } from './discards.ts'
import { type Settings, settingsFrom } from './settings.ts'
import { afterTrials, Trial } from './trial.ts'
import type { ChildOptions, ContainerOptions } from './types.ts'
import { type Definition, Wiring } from './wiring.ts'

let lastSerial = 0

/**
 * The first layer of a container: its wiring, and how overrides change that, here and in its descendants.
 *
 * A descendant is a child or a view. A view is its `base` over again, for one isolated test: it has the same
 * providers, shares the base's singletons, and adds overrides of its own.
 */
export abstract class ContainerState implements ScopeOwner, SingletonHost {
  /** Rises with each container that is made, so it sorts ancestors before their descendants. */
  readonly serial: number = ++lastSerial
  readonly parent: this | undefined
  readonly base: this | undefined
  /** The container that a view stands for. Any other container is its own. */
  readonly original: this
  /** The container that all of this one's relatives descend from. */
  readonly top: this
  readonly settings: Settings
  readonly onError: ErrorHandler | undefined
  readonly closableScopes: Forceable[] = []
  epoch = 0
  readonly root: ContainerScope = new ContainerScope(this)
  forcedBy: Failure | undefined
  hasOverrides = false
  /** The wiring's own map, one step nearer, because every `get` reads it. */
  protected byKey: Map<unknown, Node> = new Map()
  /** Built singletons by key, for `get`. It is empty whenever a `get` has more to do than give the value. */
  protected readonly ready: Map<unknown, unknown> = new Map()
  protected readonly builds: Builds
  protected readonly discards: Discards
  /** Its children and its views. */
  protected readonly descendants: Set<this> = new Set()
  /** Set by `isolate`. It finds the container's view for a request, or for the code that is running. */
  protected findView: ((request?: object) => this) | undefined
  private currentWiring: Wiring | undefined
  private definition: Definition
  private overrides: readonly Override[] = []
  /** The child that the next singleton to begin is built for. */
  private nextTrialFor: ContainerState | undefined

  constructor(options: ContainerOptions & ChildOptions, parent?: ContainerState, base?: ContainerState) {
    this.parent = parent as this | undefined
    this.base = base as this | undefined
    this.original = this.base?.original ?? this
    this.top = (this.base ?? this.parent)?.top ?? this
    this.discards = (base ?? parent)?.discards ?? new Discards()
    this.findView = base ? undefined : this.parent?.findView
    this.settings = base?.settings ?? settingsFrom(options, parent?.settings)
    this.onError = this.settings.onError
    this.builds = new Builds(this.settings.slowAfter)

    const problems: Problem[] = []
    const providers = base?.definition ?? this.define(options, problems)
    this.definition = { ...providers, host: this, nodes: [], borrowed: [] }
    const wiring = this.wire()
    // A view has no providers of its own to validate.
    if (!base) wiring.listed(problems)
    this.discards.use(this.builds)
    this.parent?.descendants.add(this)
    this.base?.descendants.add(this)
  }

  abstract scopeClosed(epoch: number): void

  /** The container that serves this request or call: this one, unless an isolated test is behind it. */
  current(request?: object): this {
    return this.findView === undefined ? this : this.findView(request)
  }

  /** From now on, `current` asks `findView`, here and in all children. */
  useViews(findView: (this: this, request?: object) => this): void {
    if (this.findView) return
    for (const member of this.family()) {
      member.findView = findView
      member.ready.clear()
    }
  }

  get wiring(): Wiring {
    if (!this.currentWiring) throw containerClosed()
    return this.currentWiring
  }

  nodeFor(dependency: unknown): Node {
    return this.byKey.get(dependency) ?? this.wiring.nodeFor(dependency)
  }

  lookUpFor(dependency: unknown): Node {
    return this.wiring.lookUpFor(dependency)
  }

  entryFor(injected: InjectedFunction): Node {
    return this.wiring.entryFor(injected)
  }

  provides(dependency: unknown): 'supplied' | boolean {
    const need = needOf(dependency)
    const match = this.wiring.graph.matcher.match({ ...need, optional: false })
    if ('miss' in match) return false
    if (need.config !== undefined) return true
    return match.recipes[0]?.kind === 'supplied' ? 'supplied' : match.recipes.length > 0
  }

  openUnit(scope: BaseScope): BaseScope {
    return new UnitScope(scope)
  }

  beginSingleton(node: Node): SingletonScope {
    const child = this.nextTrialFor
    this.nextTrialFor = undefined
    this.root.assertOpen()
    // What a singleton gets from the container while it is built has to be noted.
    if (this.ready.size > 0) this.ready.clear()
    const scope = new SingletonScope(this.root, node)
    if (child) scope.router = new Trial(child, this, scope)
    this.builds.add(scope)
    return scope
  }

  endSingleton(scope: SingletonScope): void {
    const { node } = scope
    const trial = scope.router as Trial | undefined
    scope.router = undefined
    if (node.reads.length > 0) this.rewireIfReached(node)
    const isKept = trial && scope.diverted ? trial.handOver() : node.built
    if (isKept) this.endBuild(scope, node.discarded)
    else this.abandon(scope)
  }

  /** Builds a singleton of this container for a child that has overrides. */
  buildFor(child: ContainerState, node: Node, now: boolean): unknown {
    this.nextTrialFor = child
    try {
      return this.root.resolveNode(node, now)
    } finally {
      this.nextTrialFor = undefined
    }
  }

  /** Resolves, and notes who uses the result, so that an override's end closes nothing under an open scope. */
  resolveWithOverrides(scope: BaseScope, wanted: Node, now: boolean): unknown {
    return this.whenSettled(scope, [wanted], now, ([node = wanted]) => {
      // A request may ask the container itself for a singleton.
      const dependent = (scope.shared ? ambientScope() : scope)?.outer
      if (dependent && !dependent.shared && !dependent.closed) this.discards.useInScope(dependent, node)
      const value = scope.resolveNode(node, now)
      if (value instanceof Pending && scope === this.root) this.useUntil(value, node)
      return value
    })
  }

  addOverride(override: Override): void {
    this.overrides = [...this.overrides, override]
    this.rewire()
  }

  /** Takes an override out, wherever it is in the stack, and closes the singletons that were built on it. */
  removeOverride(override: Override): Promise<unknown> | undefined {
    this.overrides = this.overrides.filter((other) => other !== override)
    const all = this.familyNodes()
    const built = dependentsOf(all, ({ overrides }) => overrides.includes(override))
    const nodes = new Set([...built, ...all.filter(({ recipe }) => recipe === override.recipe)])
    // A scope that is still open may be the caller's own, so only those that are closing are waited for.
    const closing = [this.discard(nodes) ?? [], this.discards.closingDependentsOf(nodes)].flat()
    return closing.length > 0 ? Promise.all(closing) : undefined
  }

  /** Calls `resolve` once it is known which of the ancestors' singletons these nodes can share: see trial.ts. */
  protected whenSettled(
    scope: BaseScope,
    nodes: Node[],
    now: boolean,
    resolve: (nodes: Node[]) => unknown,
  ): unknown {
    const { wiring } = this
    if (!this.hasOverrides || this === this.top) return resolve(nodes)
    const choose = (): Node[] =>
      this.wiring === wiring ? nodes : this.wiring.graph.link(nodes.map(({ recipe }) => recipe))
    return afterTrials(this, scope, now, choose, resolve)
  }

  /** This container and its descendants, each after those that it takes singletons from. */
  protected family(): this[] {
    const members = new Set([this])
    for (const { descendants } of members) for (const member of descendants) members.add(member)
    return [...members].sort((one, other) => one.serial - other.serial)
  }

  protected familyNodes(): Node[] {
    return this.family().flatMap(({ definition }) => definition.nodes)
  }

  /** Forgets these nodes at once, here and in the descendants. What they opened closes when nothing uses it. */
  protected discard(nodes: ReadonlySet<Node>): Promise<void> | undefined {
    const family = this.family()
    for (const node of nodes) node.discarded = true
    for (const { definition } of family) {
      definition.nodes = definition.nodes.filter((node) => !nodes.has(node))
      definition.borrowed = definition.borrowed.filter((node) => !nodes.has(node))
    }
    this.rewire()
    this.discards.add(family)
    return this.discards.sweep()
  }

  /** Lets go of every singleton, for good. */
  protected forget(): void {
    this.currentWiring = undefined
    this.hasOverrides = false
    this.byKey = new Map()
    const registry = new Registry({ autowire: false }, [])
    this.definition = { registry, config: {}, host: this, nodes: [], borrowed: [] }
    this.overrides = []
    this.builds.whenNone().then(() => this.discards.release(this.builds))
    this.parent?.descendants.delete(this)
    this.base?.descendants.delete(this)
  }

  private abandon(scope: SingletonScope): void {
    scope.abandon(() => this.endBuild(scope, true))
  }

  /** What the build depends on may close now, and so may what it opened, if its value is not wanted. */
  private endBuild(scope: SingletonScope, isUnwanted: boolean): void {
    if (isUnwanted) this.discards.add([this])
    this.builds.delete(scope)
    this.discards.sweep()
  }

  private define(
    options: ContainerOptions & ChildOptions,
    problems: Problem[],
  ): Pick<Definition, 'registry' | 'config' | 'ownConfig'> {
    const { injectables, hide, config: ownConfig } = options
    const { autowire = false, strict, config: given, configSchema } = this.settings
    const inherited = this.parent?.definition
    const registry = new Registry(
      { injectables, autowire, strict, hide, parent: inherited?.registry },
      problems,
    )
    const config = inherited && !ownConfig ? inherited.config : applySchema(given, configSchema, problems)
    return { registry, config, ownConfig }
  }

  private wire(): Wiring {
    const wiring = new Wiring(this.definition, this.overrides, this.parent?.wiring, this.base?.wiring)
    this.currentWiring = wiring
    this.byKey = wiring.byKey
    this.hasOverrides = wiring.graph.matcher.overrides.length > 0
    this.ready.clear()
    return wiring
  }

  private rewire(): void {
    for (const member of this.family()) if (member.currentWiring) member.wire()
  }

  /** A singleton has just read a key through `injected()`. A descendant that overrides that key can't share it. */
  private rewireIfReached(node: Node): void {
    const { currentWiring } = this
    if (!currentWiring || this.descendants.size === 0) return
    const family = this.family()
    if (!family.some((member) => member.currentWiring?.reaches(node, currentWiring))) return
    for (const member of family) if (member !== this && member.hasOverrides) member.wire()
  }

  /** A transient that the container itself was asked for has no scope that would keep its dependencies open. */
  private useUntil(arrival: Pending, node: Node): void {
    const dependent = [node]
    this.discards.use(dependent)
    arrival.listen(() => {
      this.discards.add([this])
      this.discards.release(dependent)
    })
  }
}
