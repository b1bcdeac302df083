import type { Problem } from '../errors/wireup-error.ts'
import { dependentsOf, type Node, type Override } from '../graph/node.ts'
import { needOf } from '../keys/dependency.ts'
import { applySchema } from '../providers/config-schema.ts'
import { Registry } from '../providers/registry.ts'
import type { Site } from '../providers/site.ts'
import type { SingletonHost } from '../resolvers/contract.ts'
import type { Failure } from '../resolvers/resource.ts'
import type { BaseScope } from '../scopes/base-scope.ts'
import { ContainerScope } from '../scopes/container-scope.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import { SingletonScope } from '../scopes/singleton-scope.ts'
import type { ErrorHandler, Forceable, ScopeOwner } from '../scopes/types.ts'
import { UnitScope } from '../scopes/unit-scope.ts'
import { type Settings, settingsFrom } from './settings.ts'
import type { ChildOptions, ContainerOptions } from './types.ts'
import { type Blueprint, Wiring } from './wiring.ts'

/** The first layer of a container: its wiring, and how overrides change that, here and in its children. */
export abstract class ContainerState implements ScopeOwner, SingletonHost {
  readonly parent: this | undefined
  readonly settings: Settings
  readonly onError: ErrorHandler | undefined
  readonly holding: Forceable[] = []
  readonly root: ContainerScope = new ContainerScope(this)
  forcedBy: Failure | undefined
  epoch = 0
  /** Whether overrides are in force, or were while a scope that is still open was. */
  rewired = false
  /** The container that this one stands for in an isolated test, and otherwise itself. */
  readonly original: this = this
  /** Set by `isolate`. It finds the container's view for a request, or for the code that is running. */
  findView: ((request?: object) => this) | undefined
  /** The wiring's own map, one step nearer, because every `get` reads it. */
  protected byKey: Map<unknown, Node>
  /** Built singletons by key. Empty while one is being built, since what that one asks for has to be noted. */
  protected readonly ready: Map<unknown, unknown> = new Map()
  /** How many singletons are being built right now. */
  protected building = 0
  protected readonly children: Set<this> = new Set()
  private currentWiring: Wiring | undefined
  private blueprint: Blueprint
  private overrides: readonly Override[] = []

  constructor(options: ContainerOptions & ChildOptions, parent?: ContainerState) {
    this.parent = parent as this | undefined
    // Throws for a parent that is closed.
    const parentWiring = parent?.wiring
    this.settings = settingsFrom(options, parent?.settings)
    const { injectables, hide } = options
    const { autowire = false, configSchema, onError } = this.settings
    this.onError = onError

    const problems: Problem[] = []
    const registry = new Registry(
      { injectables, autowire, hide, parent: parent?.blueprint.registry },
      problems,
    )
    const config =
      parent && !options.config
        ? parent.blueprint.config
        : applySchema(this.settings.config, configSchema, problems)
    this.blueprint = { registry, config, ownConfig: options.config, host: this, nodes: [], borrowed: [] }
    this.currentWiring = new Wiring(this.blueprint, [], parentWiring)
    this.byKey = this.currentWiring.byKey
    const { graph } = this.currentWiring
    graph.link(graph.matcher.listed(), problems)
    this.parent?.children.add(this)
  }

  abstract scopeClosed(epoch?: number): void
  abstract endSingleton(scope: SingletonScope): void

  /** The container that serves this request or call: this one, unless an isolated test is behind it. */
  current(request?: object): this {
    return this.findView === undefined ? this : this.findView(request)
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

  entryFor(site: Site): Node {
    return this.wiring.entryFor(site)
  }

  provides(dependency: unknown): 'supplied' | boolean {
    const need = needOf(dependency)
    const match = this.wiring.graph.matcher.match({ ...need, optional: false })
    if ('miss' in match) return false
    if (need.config !== undefined) return true
    return match.recipes[0]?.kind === 'supplied' ? 'supplied' : match.recipes.length > 0
  }

  beginSingleton(node: Node): SingletonScope {
    this.root.assertOpen()
    if (this.building++ === 0) this.ready.clear()
    return new SingletonScope(this.root, node)
  }

  resolveRewired(scope: BaseScope, node: Node, now: boolean): unknown {
    return scope.resolveNode(node, now)
  }

  openUnit(scope: BaseScope): BaseScope {
    return new UnitScope(scope)
  }

  addOverride(override: Override): void {
    this.overrides = [...this.overrides, override]
    this.rewire()
  }

  /** Takes an override out, wherever it is in the stack, and closes the singletons that were built on it. */
  removeOverride(override: Override): Promise<void> {
    this.overrides = this.overrides.filter((other) => other !== override)
    const nodes = this.familyNodes()
    const built = dependentsOf(nodes, ({ overrides }) => overrides.includes(override))
    return this.discard(new Set([...built, ...nodes.filter(({ recipe }) => recipe === override.recipe)]))
  }

  protected familyNodes(): Node[] {
    return this.family().flatMap(({ blueprint }) => blueprint.nodes)
  }

  /** Forgets these nodes at once, here and in the children, and then closes what they opened. */
  protected async discard(nodes: ReadonlySet<Node>): Promise<void> {
    const family = this.family().filter(({ root }) => !root.closed)
    for (const node of nodes) node.discarded = true
    for (const { blueprint, root } of family) {
      blueprint.nodes = blueprint.nodes.filter((node) => !nodes.has(node))
      blueprint.borrowed = blueprint.borrowed.filter((node) => !nodes.has(node))
      root.hold()
    }
    this.rewire()
    for (const { root } of family.reverse()) {
      const closing = root.discard(({ attempt }) => attempt !== undefined && nodes.has(attempt.node))
      if (closing) await closing
      root.release()
    }
  }

  /** Lets go of every singleton, for good. */
  protected forget(): void {
    this.currentWiring = undefined
    this.byKey = new Map()
    this.blueprint = {
      registry: new Registry({ autowire: false }, []),
      config: {},
      host: this,
      nodes: [],
      borrowed: [],
    }
    this.overrides = []
    this.parent?.children.delete(this)
  }

  /** This container and its descendants, parents first. */
  protected family(): this[] {
    return [this, ...[...this.children].flatMap((child) => child.family())]
  }

  private rewire(): void {
    for (const member of this.family()) {
      if (!member.currentWiring) continue
      member.currentWiring = new Wiring(member.blueprint, member.overrides, member.parent?.wiring)
      member.ready.clear()
      member.byKey = member.currentWiring.byKey
    }
  }
}
