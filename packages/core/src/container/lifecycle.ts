import { type Problem, WireupError } from '../errors/wireup-error.ts'
import { dependentsOf, type Node, type Override } from '../graph/node.ts'
import { needOf } from '../keys/dependency.ts'
import { mergeConfig } from '../providers/config.ts'
import { applySchema } from '../providers/config-schema.ts'
import { Registry } from '../providers/registry.ts'
import type { Site } from '../providers/site.ts'
import type { SingletonHost } from '../resolvers/lifetimes.ts'
import { gather, Pending } from '../resolvers/pending.ts'
import { BaseScope } from '../scopes/base-scope.ts'
import { ContainerScope, SingletonScope } from '../scopes/container-scope.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import type { ErrorHandler, Forceable, ScopeOwner } from '../scopes/types.ts'
import { checkDuration, settlesBy } from './time-limit.ts'
import type { ChildOptions, ContainerOptions } from './types.ts'
import { type Blueprint, Wiring } from './wiring.ts'

/** A container's state, from its validation to its closing. `container.ts` adds the ways to use it. */
export class ContainerLifecycle implements ScopeOwner, SingletonHost {
  readonly parent: ContainerLifecycle | undefined
  readonly options: ContainerOptions & { closeTimeout: number }
  readonly onError: ErrorHandler | undefined
  readonly holding: Set<Forceable> = new Set()
  root: ContainerScope = new ContainerScope(this)
  /** The wiring's own map, one step nearer, because every `get` reads it. */
  protected byKey: Map<unknown, Node>
  /** How many singletons are being built right now. */
  protected building = 0
  private currentWiring: Wiring | undefined
  private readonly blueprint: Blueprint
  private readonly children = new Set<ContainerLifecycle>()
  private overrides: readonly Override[] = []
  private openScopes = 0
  private refusing = false
  private drained: (() => void) | undefined
  private starting: Promise<void> | undefined
  private closing: Promise<void> | undefined

  constructor(options: ContainerOptions & ChildOptions, parent?: ContainerLifecycle) {
    const { injectables, hide, config = {} } = options
    const { configSchema, lazy, autowire = false, onError, closeTimeout } = parent?.options ?? options
    this.parent = parent
    this.options = {
      lazy,
      autowire,
      onError,
      closeTimeout: checkDuration('closeTimeout', closeTimeout),
      configSchema,
    }
    this.options.config = mergeConfig(parent?.options.config, config) as object
    this.onError = onError

    const problems: Problem[] = []
    const registry = new Registry(
      { injectables, autowire, hide, parent: parent?.blueprint.registry },
      problems,
    )
    const checked =
      parent && !options.config
        ? parent.blueprint.config
        : applySchema(this.options.config, configSchema, problems)
    this.blueprint = { registry, config: checked, ownConfig: parent && config, host: this, nodes: [] }
    this.currentWiring = new Wiring(this.blueprint, [], parent?.wiring)
    this.byKey = this.currentWiring.byKey
    const { graph } = this.currentWiring
    graph.link(graph.matcher.listed(), problems)
    parent?.children.add(this)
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
    this.building++
    return new SingletonScope(this.root, node)
  }

  endSingleton(): void {
    this.building--
  }

  /** Counts a scope in. It must be followed by one `scopeClosed`. */
  scopeOpened(): void {
    if (this.refusing) throw containerClosed()
    this.openScopes++
  }

  scopeClosed(): void {
    if (--this.openScopes === 0) this.drained?.()
  }

  openScope(): BaseScope {
    this.scopeOpened()
    return new BaseScope(this)
  }

  start(): Promise<void> {
    this.starting ??= this.buildSingletons().finally(() => {
      this.starting = undefined
    })
    return this.starting
  }

  close(): Promise<void> {
    if (this.closing) return this.closing.catch(() => {})
    this.closing = this.shutDown()
    return this.closing
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  addOverride(override: Override): void {
    this.overrides = [...this.overrides, override]
    this.rewire()
  }

  /** Takes an override out, wherever it is in the stack, and closes the singletons that were built on it. */
  removeOverride(override: Override): Promise<void> {
    this.overrides = this.overrides.filter((other) => other !== override)
    const family = this.family()
    const nodes = family.flatMap(({ blueprint }) => blueprint.nodes)
    const built = dependentsOf(nodes, ({ overrides }) => overrides.includes(override))
    return this.discard(new Set([...built, ...nodes.filter(({ recipe }) => recipe === override.recipe)]))
  }

  /** Forgets these nodes at once, here and in the children, and then closes what they opened. */
  private async discard(nodes: ReadonlySet<Node>): Promise<void> {
    const family = this.family().filter(({ root }) => !root.closed)
    for (const node of nodes) node.discarded = true
    for (const { blueprint, root } of family) {
      blueprint.nodes = blueprint.nodes.filter((node) => !nodes.has(node))
      root.hold()
    }
    this.rewire()
    for (const { root } of family.reverse()) {
      const closing = root.discard(nodes)
      if (closing) await closing
      root.release()
    }
  }

  /** This container and its descendants, parents first. */
  private family(): ContainerLifecycle[] {
    return [this, ...[...this.children].flatMap((child) => child.family())]
  }

  private rewire(): void {
    for (const member of this.family()) {
      if (!member.currentWiring) continue
      member.currentWiring = new Wiring(member.blueprint, member.overrides, member.parent?.wiring)
      member.byKey = member.currentWiring.byKey
    }
  }

  private async buildSingletons(): Promise<void> {
    if (this.refusing) throw containerClosed()
    const { graph } = this.wiring
    const eager = graph
      .link(graph.matcher.listed())
      .filter(({ lifetime, recipe }) => lifetime === 'singleton' && !(recipe.lazy ?? this.options.lazy))
    try {
      const built = gather(
        eager.map(({ resolve }) => resolve),
        this.root,
        false,
      )
      if (built instanceof Pending) await built.promise
    } catch (error) {
      await this.undoStart()
      throw error
    }
  }

  /** Closes what was built, and leaves the container as it was made, so that `start` can be tried again. */
  private async undoStart(): Promise<void> {
    await this.closeRoot(Date.now() + this.options.closeTimeout, false)
    if (this.refusing) return
    this.root = new ContainerScope(this)
    const nodes = this.family().flatMap(({ blueprint }) => blueprint.nodes)
    await this.discard(new Set(nodes))
  }

  private async shutDown(): Promise<void> {
    this.refusing = true
    const deadline = Date.now() + this.options.closeTimeout
    const report = (error: unknown): void => this.root.report(error)
    const children = Promise.all([...this.children].map((child) => child.close().catch(report)))
    if (this.openScopes > 0) {
      const drained = new Promise<void>((resolve) => {
        this.drained = resolve
      })
      if (!(await settlesBy(deadline, drained))) {
        const reason = this.timedOut(`${this.openScopes} open scope(s)`)
        await Promise.all([...this.holding].map((scope) => scope.force(reason)))
      }
    }
    await children
    try {
      await this.closeRoot(deadline, true)
    } finally {
      this.currentWiring = undefined
      this.byKey = new Map()
      this.blueprint.nodes = []
      this.overrides = []
      this.parent?.children.delete(this)
    }
  }

  private async closeRoot(deadline: number, rejecting: boolean): Promise<void> {
    const { root } = this
    const closed = root.closeAndWait(rejecting)
    // The limit is for factories in flight. Cleanups that have begun take as long as they take.
    if (!root.closed && !(await settlesBy(deadline, closed)) && !root.closed)
      root.force(this.timedOut('a singleton to be built'))
    await closed
  }

  private timedOut(what: string): WireupError {
    const error = new WireupError(
      'CLOSE_TIMEOUT',
      `The container waited ${this.options.closeTimeout} ms for ${what}, and is closing anyway.\n  Fix: Close every scope that openScope() gave, or raise \`closeTimeout\`.`,
    )
    this.root.report(error)
    return error
  }
}
