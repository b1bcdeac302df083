import { transformMissing } from '../errors/transform-missing.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { type Dependency, needOf } from '../keys/dependency.ts'
import {
  explicitFunction,
  type InjectedFunction,
  imitate,
  injectedFunctionOf,
} from '../providers/injected-function.ts'
import { oneOffRecipe } from '../providers/one-off.ts'
import type { Arguments } from '../providers/options.ts'
import type { Callable } from '../providers/parameters.ts'
import { isAsync, isGenerator } from '../providers/recipe.ts'
import { isRecord } from '../providers/record.ts'
import { bareCall, resolveStandalone } from '../providers/standalone.ts'
import { MAY_WAIT } from '../resolvers/flags.ts'
import { ambientScope, scopeOn } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import { getOutliving } from '../scopes/lazy.ts'
import type { Scope } from '../scopes/types.ts'
import { iterateInScope } from './iterate.ts'
import { entryRecipe, type Wiring } from './wiring.ts'

/** What `inject`, `call` and `pick` need of a container. */
interface CallHost {
  readonly root: LiveScope
  readonly wiring: Wiring
  current(): CallHost
  get(dependency: Dependency): unknown
  openScope(): LiveScope
  scope(fn: (scope: Scope) => unknown): Promise<unknown>
}

/** The scope that the running code is part of, if that is this container's, and otherwise the container's own. */
export function currentScopeOf(container: { readonly root: LiveScope }): LiveScope {
  const scope = ambientScope()
  return scope && (scope.owner as object) === container ? scope : container.root
}

/** Reads the arguments of `container.inject`. */
export function readInjected(depsOrFunction: readonly unknown[] | Callable, fn?: Callable): InjectedFunction {
  if (typeof depsOrFunction !== 'function') return explicitFunction(depsOrFunction, fn)
  const injected = injectedFunctionOf(depsOrFunction)
  if (injected) return injected
  if (depsOrFunction.length === 0) return explicitFunction([], depsOrFunction)
  throw new WireupError(
    'TRANSFORM_MISSING',
    transformMissing(
      depsOrFunction.name || 'the function given to container.inject',
      'container.inject found nothing to inject',
      'List the keys, as in container.inject([…], fn), or mark the parameters Injected<…>',
    ),
  )
}

/** Gives a function that runs each call of `injected` in a scope of its own. */
export function withOwnScope(container: CallHost, injected: InjectedFunction): Callable {
  const generator = isGenerator(injected.target)
  return imitate(injected, function (this: unknown, ...args: unknown[]): unknown {
    const call = (scope: LiveScope): unknown =>
      scope.invoke(scope.owner.entryFor(injected), injected, this, args, MAY_WAIT)
    if (generator) return iterateInScope(() => container.openScope(), call)
    // As a route's handler, it runs in the request's scope, so that the response waits for its commit.
    const request = requestCalling(args)
    return request && (request.owner.original as object) === container
      ? call(request)
      : container.scope((scope) => call(scope as LiveScope))
  })
}

/** The scope of the request whose framework is making a call with these arguments, if one is. */
function requestCalling(args: unknown[]): LiveScope | undefined {
  const scope: (LiveScope & { isCalledWith?(args: unknown[]): boolean }) | undefined =
    scopeOn(args[0]) ?? scopeOn(args[1])
  return scope?.isCalledWith?.(args) ? scope : undefined
}

/** `injected`, from one container. The transform gives a bare call a description of its parameter. */
export function injectedFrom(container: CallHost, given: readonly unknown[]): unknown {
  if (given.length === 0) throw bareCall('container.injected')
  const get = (dependency: Dependency): unknown => currentScopeOf(container).get(dependency)
  const [wanted] = given
  return isRecord(wanted) && wanted.format === 2 ? resolveStandalone(wanted, get) : get(wanted as Dependency)
}

/** Calls a function or a constructor, with every parameter injected except those that `args` gives. */
export function callOnce(container: CallHost, fn: Callable, args: Arguments = {}): unknown {
  const { wiring } = container
  const recipe = oneOffRecipe(fn, args, wiring.graph.matcher.registry)
  const entry = wiring.link({
    ...entryRecipe(recipe.name, recipe.parameters, recipe.at),
    problems: recipe.problems,
  })
  const target = recipe.target as Callable
  const construct = (...values: unknown[]): unknown => Reflect.construct(target, values)
  const call = {
    target: recipe.kind === 'class' ? construct : target,
    own: 0,
    constructs: recipe.kind === 'class',
  }
  return currentScopeOf(container).invoke(entry, call, undefined, [], !isAsync(target))
}

/** Validates the fields, and gives an object that resolves each when it is read. */
export function pickFields(container: CallHost, fields: Readonly<Record<string, Dependency>>): object {
  const wanted = Object.entries(fields)
  const parameters = wanted.map(([name, dependency]) => ({ ...needOf(dependency), name }))
  container.current().wiring.link(entryRecipe('pick(…)', parameters))
  const picked = {}
  for (const [name, dependency] of wanted) {
    // Keyed by wiring, so that a field keeps its transient, yet follows overrides.
    const values = new WeakMap<object, unknown>()
    const get = (): unknown => {
      const current = container.current()
      const { wiring } = current
      const node = wiring.nodeFor(dependency)
      if (node.scopedBy || node.lifetime === 'singleton')
        return getOutliving(currentScopeOf(current), dependency)
      if (!values.has(wiring)) values.set(wiring, container.get(dependency))
      return values.get(wiring)
    }
    Object.defineProperty(picked, name, { get, enumerable: true })
  }
  return picked
}
