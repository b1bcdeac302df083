import { Inject, type InjectionToken } from '@nestjs/common'
import { RouterExecutionContext } from '@nestjs/core/router/router-execution-context.js'
import { type Dependency, inject, WireupError } from '@wireup/core'

export type Method = (...args: unknown[]) => unknown

/** For each prototype and method, what its `@Wired` parameters ask for, by position. */
const marks = new WeakMap<object, Map<string | symbol, Map<number, Dependency>>>()

/**
 * Injects a parameter of a route, for builds without the transform. In a constructor of Nest's it takes the key
 * of a singleton, as `@Inject` would if it accepted tokens.
 *
 * @example
 * \@Get(':id')
 * find(\@Param('id') id: string, \@Wired(UserService) users: UserService) {}
 */
export function Wired(dependency: Dependency): ParameterDecorator {
  return (target, method, index) => {
    if (method === undefined) return Inject(dependency as InjectionToken)(target, method, index)
    if (typeof target === 'function') throw misplaced(`${target.name}.${String(method)}`)
    wireRoutes()
    const methods = marks.get(target) ?? new Map()
    marks.set(target, methods.set(method, (methods.get(method) ?? new Map()).set(index, dependency)))
  }
}

export function misplaced(name: string): WireupError {
  return new WireupError(
    'INVALID_ARGUMENT',
    `${name} has a @Wired parameter, but is not an HTTP route, so nothing would supply it.\n  Fix: Call injected(Key) in the method, or give the parameter that as its default value.`,
  )
}

/** A method with its `@Wired` parameters injected. */
export interface WiredMethod {
  /** Takes Nest's arguments. It is what core checks. */
  readonly injected: Method
  readonly positions: readonly number[]
}

export function wiredMethod(owner: object, name: string, method: Method): WiredMethod | undefined {
  let holder: object | null = Object.getPrototypeOf(owner)
  while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder)
  const parameters = holder && marks.get(holder)?.get(name)
  if (!parameters) return undefined
  const positions = [...parameters.keys()].sort((a, b) => a - b)
  // Nest's arguments travel as one array, because its parameters and ours may come in any order.
  function call(this: unknown, args: unknown[], ...values: unknown[]): unknown {
    for (const [index, position] of positions.entries()) args[position] = values[index]
    return method.apply(this, args)
  }
  Object.defineProperties(call, {
    name: { value: `${owner.constructor.name}.${name}` },
    length: { value: 1 + positions.length },
  })
  const deps = positions.map((position) => parameters.get(position) as Dependency)
  return { injected: inject(deps, call as Method) as Method, positions }
}

let wiring = false

/**
 * Has Nest call the injected method. A decorator from `createParamDecorator` would be simpler, but Nest hands
 * its value to every global pipe, and a pipe that validates or strips its input must not get at a service.
 */
function wireRoutes(): void {
  if (wiring) return
  wiring = true
  const { create } = RouterExecutionContext.prototype
  RouterExecutionContext.prototype.create = function (controller, method, name, ...rest) {
    return create.call(this, controller, routeFor(controller, name, method), name, ...rest)
  }
}

// Nest asks again for each request to a controller that is still request-scoped.
const routes = new WeakMap<Method, Method>()

function routeFor(controller: object, name: string, method: Method): Method {
  const known = routes.get(method)
  if (known) return known
  const { injected } = wiredMethod(controller, name, method) ?? {}
  if (!injected) return method
  function route(this: unknown, ...args: unknown[]): unknown {
    return injected?.call(this, args)
  }
  // Guards and interceptors read their metadata from the handler, and find the method's through its prototype.
  Object.defineProperty(Object.setPrototypeOf(route, method), 'name', { value: method.name })
  routes.set(method, route)
  return route
}
