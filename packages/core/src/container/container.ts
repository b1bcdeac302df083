import { transformMissing } from '../errors/transform-missing.ts'
import { warn } from '../errors/warn.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { type Dependency, needOf, type Resolved } from '../keys/dependency.ts'
import { isKey, keyName } from '../keys/key.ts'
import {
  explicitFunction,
  functionName,
  type InjectedFunction,
  imitate,
  injectedFunctionOf,
} from '../providers/injected-function.ts'
import { oneOffRecipe } from '../providers/one-off.ts'
import type { Arguments } from '../providers/options.ts'
import type { Callable } from '../providers/parameters.ts'
import { isAsync, isGenerator } from '../providers/recipe.ts'
import { ambient, ambientScope, scopeOn } from '../scopes/ambient.ts'
import type { BaseScope } from '../scopes/base-scope.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import type { Scope } from '../scopes/types.ts'
import { iterateInScope } from './iterate.ts'
import { ContainerLifecycle } from './lifecycle.ts'
import { override } from './override.ts'
import type { ChildOptions, Container, ContainerOptions } from './types.ts'
import { entryRecipe } from './wiring.ts'

/** The last layer of a container: the ways to use it. `Container`, in types.ts, documents them. */
export class WiredContainer extends ContainerLifecycle {
  /** The routes and functions that were checked against this container, for `describeGraph`. */
  readonly checked: Map<string, { readonly injected: InjectedFunction; readonly name: string }> = new Map()

  /** Keyed by what it looks like, so that a function which is made anew for each job is noted once. */
  noteChecked(injected: InjectedFunction, name: string): void {
    const keys = injected.parameters().map(({ key }) => (isKey(key) ? keyName(key) : ''))
    this.checked.set([name, injected.at, ...keys].join(), { injected, name })
  }

  get<D extends Dependency>(dependency: D): Resolved<D> {
    const ready = this.ready.get(dependency)
    return (ready !== undefined ? ready : this.getUnready(dependency)) as Resolved<D>
  }

  getAsync<D extends Dependency>(dependency: D): Promise<Resolved<D>> {
    return this.current().sharedScope().getAsync(dependency)
  }

  has(dependency: Dependency): boolean {
    return this.current().root.has(dependency)
  }

  async scope<T>(fn: (scope: Scope) => T): Promise<Awaited<T>> {
    return await this.openScope().runAndClose(fn)
  }

  inject(depsOrFunction: readonly unknown[] | Callable, fn?: Callable): Callable {
    const injected =
      typeof depsOrFunction === 'function'
        ? requireInjected(depsOrFunction)
        : explicitFunction(depsOrFunction, fn)
    this.current().entryFor(injected)
    this.noteChecked(injected, functionName(injected))
    const container = this
    const generator = isGenerator(injected.target)
    return imitate(injected, function (this: unknown, ...args: unknown[]): unknown {
      const call = (scope: BaseScope): unknown =>
        scope.invoke(scope.owner.entryFor(injected), injected, this, args, false)
      if (generator) return iterateInScope(() => container.openScope(), call)
      // As a route's handler, it runs in the request's scope, so that the response waits for its commit.
      const request = requestCalling(args)
      return request?.owner.original === container
        ? call(request)
        : container.scope((scope) => call(scope as BaseScope))
    })
  }

  call(fn: Callable, args: Arguments = {}): unknown {
    const container = this.current()
    const recipe = oneOffRecipe(fn, args, container.wiring.graph.matcher.registry)
    const entry = container.wiring.link({
      ...entryRecipe(recipe.name, recipe.parameters, recipe.at),
      problems: recipe.problems,
    })
    const target = recipe.target as Callable
    const construct = (...values: unknown[]): unknown => Reflect.construct(target, values)
    const call = { target: recipe.kind === 'class' ? construct : target, own: 0 }
    return container.currentScope().invoke(entry, call, undefined, [], !isAsync(target))
  }

  create(target: Callable, args?: Arguments): unknown {
    return this.call(target, args)
  }

  pick(fields: Readonly<Record<string, Dependency>>): object {
    const wanted = Object.entries(fields)
    const parameters = wanted.map(([name, dependency]) => ({ ...needOf(dependency), name }))
    this.current().wiring.link(entryRecipe('pick(…)', parameters))
    const picked = {}
    for (const [name, dependency] of wanted) {
      // Keyed by wiring, so that a field keeps its transient, yet follows overrides.
      const values = new WeakMap<object, unknown>()
      const get = (): unknown => {
        const container = this.current()
        const { wiring } = container
        const node = container.nodeFor(dependency)
        if (node.scopedBy || node.lifetime === 'singleton')
          return container.currentScope().getOutliving(dependency)
        if (!values.has(wiring)) values.set(wiring, this.get(dependency))
        return values.get(wiring)
      }
      Object.defineProperty(picked, name, { get, enumerable: true })
    }
    return picked
  }

  child(options: ChildOptions = {}): WiredContainer {
    // While scopes drain, a request may still make a child. After that, nothing would close it.
    if (this.closingDescendants) throw containerClosed()
    return new WiredContainer(options, this)
  }

  /** Whether an isolated test is using this container now. */
  get isIsolated(): boolean {
    return [...this.descendants].some(({ base }) => base === this)
  }

  /** A copy of this container for one isolated test. `parent` is that test's view of this one's parent. */
  createView(parent: WiredContainer | undefined): WiredContainer {
    if (parent?.closingDescendants) throw containerClosed()
    return new WiredContainer({}, parent, this)
  }

  run<T>(fn: () => T): T {
    return this.current().root.run(fn)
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

  /** The slow part of `get`. It puts a singleton in `ready` if the next `get` could simply give it again. */
  private getUnready(dependency: Dependency): unknown {
    if (this.builds.size > 0 || this.findView || this.hasOverrides)
      return this.current().sharedScope().get(dependency)
    const node = this.nodeFor(dependency)
    const value = this.root.resolve(node, true)
    const lasting =
      node.built && this.builds.size === 0 && !this.refusing && this.byKey.get(dependency) === node
    if (lasting) this.ready.set(dependency, value)
    return value
  }

  private currentScope(): BaseScope {
    const scope = ambientScope()
    return scope?.owner === this ? scope : this.root
  }

  /** Inside a singleton's factory this is that singleton's scope, which notes what it asks for. */
  private sharedScope(): BaseScope {
    const scope = this.currentScope()
    return scope.shared ? scope : this.root
  }
}

/** The scope of the request whose framework is making a call with these arguments, if one is. */
function requestCalling(args: unknown[]): BaseScope | undefined {
  const scope: (BaseScope & { isCalledWith?(args: unknown[]): boolean }) | undefined =
    scopeOn(args[0]) ?? scopeOn(args[1])
  return scope?.isCalledWith?.(args) ? scope : undefined
}

function requireInjected(fn: Callable): InjectedFunction {
  const injected = injectedFunctionOf(fn)
  if (injected) return injected
  if (fn.length === 0) return explicitFunction([], fn)
  throw new WireupError(
    'TRANSFORM_MISSING',
    transformMissing(
      fn.name || 'the function given to container.inject',
      'container.inject found nothing to inject',
      'List the keys, as in container.inject([…], fn), or mark the parameters Injected<…>',
    ),
  )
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
