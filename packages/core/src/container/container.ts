import { warn } from '../errors/warn.ts'
import { type Problem, WireupError } from '../errors/wireup-error.ts'
import type { Graph } from '../graph/graph.ts'
import type { Node } from '../graph/node.ts'
import type { Dependency, Need, Resolved } from '../keys/dependency.ts'
import { isKey, keyName } from '../keys/key.ts'
import { Discards } from '../overrides/discards.ts'
import { withDescendants } from '../overrides/member.ts'
import { NONE_IN_FORCE, type Overrides } from '../overrides/overrides.ts'
import { functionName, type InjectedFunction } from '../providers/injected-function.ts'
import type { Arguments } from '../providers/options.ts'
import type { Callable } from '../providers/parameters.ts'
import { NOW } from '../resolvers/flags.ts'
import type { Failure } from '../resolvers/resource.ts'
import { ambient, ambientScope } from '../scopes/ambient.ts'
import { BaseScope } from '../scopes/base-scope.ts'
import { ContainerScope } from '../scopes/container-scope.ts'
import type { LiveScope, ScopeOwner } from '../scopes/contract.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import { settleHere } from '../scopes/settle-here.ts'
import { FactoryScope, SingletonScope } from '../scopes/singleton-scope.ts'
import type { ErrorHandler, Forceable, Scope } from '../scopes/types.ts'
import { UnitScope } from '../scopes/unit-scope.ts'
import { describeBuilds } from './builds.ts'
import { callOnce, currentScopeOf, injectedFrom, pickFields, readInjected, withOwnScope } from './calls.ts'
import { type Definition, define } from './definition.ts'
import type { Family } from './family.ts'
import { OpenScopes } from './open-scopes.ts'
import { override } from './override.ts'
import { type Settings, settingsFrom } from './settings.ts'
import { Shutdown } from './shutdown.ts'
import { Singletons } from './singletons.ts'
import { Startup } from './startup.ts'
import { Deadline } from './time-limit.ts'
import type { ChildOptions, Container, ContainerOptions } from './types.ts'
import { guardClosing, idle } from './waiting-for-scopes.ts'
import { Wiring } from './wiring.ts'
import { Workers } from './workers.ts'

let lastSerial = 0

/** Stands for the `byKey` of a container that has no wiring. Nothing is ever added to it. */
const NO_NODES: ReadonlyMap<unknown, Node> = /* @__PURE__ */ new Map()

/** A container. It holds its parts, and hands each call to one of them. `Container`, in types.ts, has the docs. */
export class WiredContainer implements ScopeOwner {
  readonly serial: number = ++lastSerial
  readonly parent: WiredContainer | undefined
  /** For an isolated test's view, the container or view that it copies. */
  readonly base: WiredContainer | undefined
  readonly original: WiredContainer
  /** The container that all of this one's relatives descend from. */
  readonly top: WiredContainer
  /** Its children and its views. */
  descendants: Set<WiredContainer> | undefined
  readonly family: Family
  readonly settings: Settings
  readonly onError: ErrorHandler | undefined

  readonly openScopes: OpenScopes = new OpenScopes()
  readonly root: ContainerScope = new ContainerScope(this)
  readonly singletons: Singletons
  readonly workers: Workers | undefined
  readonly startup: Startup = new Startup(this)
  readonly shutdown: Shutdown = new Shutdown(this)
  /** Dropped when the container has closed, and the wiring with it. */
  definition: Definition | undefined
  private currentWiring: Wiring | undefined
  /** The routes and functions that were checked against this container, for `describeGraph`. */
  checked: Map<string, { readonly injected: InjectedFunction; readonly name: string }> | undefined
  /** Set by `isolate`. It finds the container's view for a request, or for the code that is running. */
  private findView: ((this: WiredContainer, request?: object) => WiredContainer) | undefined

  // These belong to its parts, and are one step nearer because every `get` reads them.
  hasOverrides = false
  private byKey = NO_NODES
  readonly ready: Map<unknown, unknown>

  constructor(options: ContainerOptions & ChildOptions, parent?: WiredContainer, base?: WiredContainer) {
    this.parent = parent
    this.base = base
    this.original = base?.original ?? this
    this.top = (base ?? parent)?.top ?? this
    this.family = (base ?? parent)?.family ?? { discards: new Discards(), overrides: undefined }
    this.findView = base ? undefined : parent?.findView
    this.settings = base?.settings ?? settingsFrom(options, parent?.settings)
    this.onError = this.settings.onError
    this.singletons = new Singletons(this, this.family, this.settings.slowAfter)
    this.ready = this.singletons.ready

    const problems: Problem[] = []
    this.definition = base?.definition
      ? { ...base.definition, nodes: [], borrowed: [] }
      : define(options, this.settings, parent?.definition, problems)
    this.wire()
    // A view has no providers of its own to validate, and no workers.
    if (!base) this.wiring.validate(problems)
    const { workers } = this.definition.registry
    this.workers = !base && workers.length > 0 ? new Workers(this, workers) : undefined
    if (parent) parent.descendants = (parent.descendants ?? new Set()).add(this)
    parent?.singletons.forgetReady()
    if (base) base.descendants = (base.descendants ?? new Set()).add(this)
  }

  // The public methods.

  get<D extends Dependency>(dependency: D): Resolved<D> {
    const ready = this.ready.get(dependency)
    return (ready !== undefined ? ready : this.getUnready(dependency)) as Resolved<D>
  }

  getAsync<D extends Dependency>(dependency: D): Promise<Resolved<D>> {
    return sharedScopeOf(this.current()).getAsync(dependency)
  }

  has(dependency: Dependency): boolean {
    return this.current().root.has(dependency)
  }

  start(): Promise<void> {
    return this.current().startup.start()
  }

  close(): Promise<void> {
    const closing = this.shutdown.run(new Deadline(this.settings.closeTimeout))
    return guardClosing(closing, withDescendants<WiredContainer>(this))
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  idle(): Promise<void> {
    return idle(withDescendants(this.current()))
  }

  async scope<T>(fn: (scope: Scope) => T): Promise<Awaited<T>> {
    return await this.openScope().runAndClose(fn)
  }

  openScope(): LiveScope {
    const owner = this.current()
    owner.openScopes.add()
    const scope = owner.singletons.builds.size > 0 && ambientScope()
    return scope instanceof SingletonScope && scope.owner === owner
      ? new FactoryScope(scope)
      : new BaseScope(owner)
  }

  inject(depsOrFunction: readonly unknown[] | Callable, fn?: Callable): Callable {
    const injected = readInjected(depsOrFunction, fn)
    this.current().entryFor(injected)
    this.noteChecked(injected, functionName(injected))
    return withOwnScope(this, injected)
  }

  injected(...given: unknown[]): unknown {
    return injectedFrom(this.current(), given)
  }

  call(fn: Callable, args?: Arguments): unknown {
    return callOnce(this.current(), fn, args)
  }

  create(target: Callable, args?: Arguments): unknown {
    return this.call(target, args)
  }

  pick(fields: Readonly<Record<string, Dependency>>): object {
    return pickFields(this, fields)
  }

  child(options: ChildOptions = {}): WiredContainer {
    // While scopes drain, a request may still make a child.
    if (this.shutdown.reachedDescendants) throw containerClosed()
    return new WiredContainer(options, this)
  }

  run<T>(fn: () => T): T {
    return this.current().root.run(() => settleHere(fn()) as T)
  }

  override(key: Dependency, value: unknown, during?: () => unknown): unknown {
    const container = this.current()
    if (container === this && this.isIsolated) {
      warn(
        'OVERRIDE_NOT_ISOLATED',
        "An override was made outside isolate(…) while isolated tests are running, and they all see it.\n  Fix: Make it in the function given to isolate. In Vitest, call isolate from aroundEach: a test doesn't run inside a fixture's `use`.",
      )
    }
    return override(container, key, value, during)
  }

  // For its scopes. `ScopeOwner` has the docs.

  get epoch(): number {
    return this.openScopes.epoch
  }

  get closableScopes(): Forceable[] {
    return this.openScopes.closable
  }

  get forcedBy(): Failure | undefined {
    return this.openScopes.forcedBy
  }

  get wiring(): Wiring {
    if (!this.currentWiring) throw containerClosed()
    return this.currentWiring
  }

  /** The container that serves this request or call: this one, unless an isolated test is behind it. */
  current(request?: object): WiredContainer {
    return this.findView === undefined ? this : this.findView(request)
  }

  nodeFor(dependency: unknown): Node {
    return this.byKey.get(dependency) ?? this.wiring.nodeFor(dependency)
  }

  nodeForLazy(need: Need): Node | undefined {
    if (this.singletons.builds.size > 0) return undefined
    const node = this.wiring.nodeForLazy(need)
    // In the scope of a child or of a view, the same `Lazy` might give something else.
    if (
      node.built &&
      need.isLasting &&
      !this.descendants?.size &&
      !this.findView &&
      !this.hasOverrides &&
      !this.refusing
    )
      this.ready.set(need, node.value)
    return node
  }

  lookUpFor(dependency: unknown): Node {
    return this.wiring.lookUpFor(dependency)
  }

  entryFor(injected: InjectedFunction): Node {
    return this.wiring.entryFor(injected)
  }

  provides(dependency: unknown): 'supplied' | boolean {
    return this.wiring.provides(dependency)
  }

  openUnit(scope: LiveScope): LiveScope {
    return new UnitScope(scope)
  }

  resolveWithOverrides(scope: LiveScope, node: Node, now: boolean): unknown {
    return (this.family.overrides as Overrides).resolve(this, scope, node, now)
  }

  scopeOpened(): void {
    this.openScopes.add()
  }

  scopeClosed(epoch: number): void {
    this.openScopes.remove(epoch)
  }

  // For adapters and for `isolate`.

  /** Whether it has stopped opening scopes. */
  get refusing(): boolean {
    return this.openScopes.refusing
  }

  /** Names the singletons that are still being built, its ancestors' too, for the error of a timeout. */
  describeBuilds(): string {
    const owners = new Set<WiredContainer | undefined>([this])
    for (const owner of owners) owners.add(owner?.parent).add(owner?.base)
    const builds = [...owners].flatMap((owner) => (owner ? [owner.singletons.builds] : []))
    const worker = this.workers?.starting
    return describeBuilds(builds) + (worker ? ` The worker ${worker} has yet to yield.` : '')
  }

  /** Keyed by what it looks like, so that a function which is made anew for each job is noted once. */
  noteChecked(injected: InjectedFunction, name: string): void {
    const keys = injected.parameters().map(({ key }) => (isKey(key) ? keyName(key) : ''))
    this.checked ??= new Map()
    this.checked.set([name, injected.at, ...keys].join(), { injected, name })
  }

  /** Whether an isolated test is using this container now. */
  get isIsolated(): boolean {
    return [...(this.descendants ?? [])].some(({ base }) => base === this)
  }

  /** From now on, `current` asks `findView`, here and in all children. */
  useViews(findView: (this: WiredContainer, request?: object) => WiredContainer): void {
    if (this.findView) return
    for (const member of withDescendants<WiredContainer>(this)) {
      member.findView = findView
      member.singletons.forgetReady()
    }
  }

  /** A copy of this container for one isolated test. `parent` is that test's view of this one's parent. */
  createView(parent: WiredContainer | undefined): WiredContainer {
    if (parent?.shutdown.reachedDescendants) throw containerClosed()
    return new WiredContainer({}, parent, this)
  }

  // For its parts.

  get graph(): Graph {
    return this.wiring.graph
  }

  wire(): void {
    const definition = this.definition as Definition
    const inForce = this.family.overrides?.inForce(this, definition.ownConfig) ?? NONE_IN_FORCE
    this.currentWiring = new Wiring(
      definition,
      this.singletons,
      inForce,
      this.parent?.graph,
      this.base?.graph,
    )
    this.byKey = this.currentWiring.byKey
    this.hasOverrides = inForce.overrides.length > 0
    this.singletons.forgetReady()
  }

  forget(): void {
    this.definition = undefined
    this.currentWiring = undefined
    this.byKey = NO_NODES
    this.hasOverrides = false
    this.family.overrides?.forget(this)
    this.parent?.descendants?.delete(this)
    this.base?.descendants?.delete(this)
  }

  /** The slow part of `get`. It puts a singleton in `ready` if the next `get` could simply give it again. */
  private getUnready(dependency: Dependency): unknown {
    const { builds } = this.singletons
    if (builds.size > 0 || this.findView || this.hasOverrides)
      return sharedScopeOf(this.current()).get(dependency)
    const node = this.nodeFor(dependency)
    const value = this.root.resolve(node, NOW)
    const lasting = node.built && builds.size === 0 && !this.refusing && this.byKey.get(dependency) === node
    if (lasting) this.ready.set(dependency, value)
    return value
  }
}

/** Inside a singleton's factory this is that singleton's scope, which notes what it asks for. */
function sharedScopeOf(container: WiredContainer): LiveScope {
  const scope = currentScopeOf(container)
  return scope.shared ? scope : container.root
}

/**
 * Validates the whole graph, and throws one error with every problem in it. It builds nothing.
 *
 * @example
 * const container = createContainer({ injectables: [services], config: { users: { pageSize: 20 } } })
 */
export function createContainer(options: ContainerOptions = {}): Container {
  return new WiredContainer(options) as unknown as Container
}

/** The implementation behind a `Container`, which another copy of core may have made. */
export function internals(container: Container, caller: string): WiredContainer {
  if (typeof (container as unknown as Partial<WiredContainer> | undefined)?.scopeOpened === 'function') {
    return container as unknown as WiredContainer
  }
  throw new WireupError('INVALID_ARGUMENT', `${caller} needs a container, as createContainer(…) returns it.`)
}

/** Makes a container ambient for the whole process, wherever no scope or `run` is. `undefined` clears it. */
export function setDefaultContainer(container: Container | undefined): void {
  ambient.fallback = container && internals(container, 'setDefaultContainer').root
}
