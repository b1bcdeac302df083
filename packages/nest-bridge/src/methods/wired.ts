import { Inject, type InjectionToken } from '@nestjs/common'
import { RouterExecutionContext } from '@nestjs/core/router/router-execution-context.js'
import { type Dependency, inject, WireupError } from '@wireup/core'
import { openAmbientScope } from '../calls/call.ts'
import { type Method, once, patch } from '../patch.ts'
import { callerOf, holderOf, imitate } from './metadata.ts'

/** A method with its `@Wired` parameters injected. */
export interface WiredMethod {
  /** Takes the method, which a tracer may have wrapped, and Nest's arguments as one array. It is what core checks. */
  readonly injected: Method
  readonly positions: readonly number[]
}

interface Marks {
  /** What the parameters ask for, by position. */
  readonly parameters: Map<number, Dependency>
  wired?: WiredMethod
}

const inConstructors = new WeakSet<object>()
const marks = new WeakMap<object, Map<string, Marks>>()
/** The methods that have been marked since `wireHandlers` last ran. */
const fresh: [holder: object, name: string][] = []

/**
 * Injects a parameter of a method that Nest calls, for builds without the transform. In a constructor of Nest's
 * it asks for a singleton that has no class for a key.
 *
 * @example
 * \@Get(':id')
 * find(\@Param('id') id: string, \@Wired(UserService) users: UserService) {}
 */
export function Wired(dependency: Dependency): ParameterDecorator {
  return (target, name, index) => {
    if (name === undefined) {
      if (Object(dependency) === dependency) inConstructors.add(dependency as object)
      return Inject(dependency as InjectionToken)(target, name, index)
    }
    if (typeof target === 'function') throw misplaced(`${target.name}.${String(name)}`)
    if (typeof name === 'symbol') throw misplaced(`${target.constructor.name}[${String(name)}]`)
    wireRoutes()
    const methods = marks.get(target) ?? new Map<string, Marks>()
    if (!methods.has(name)) {
      marks.set(target, methods.set(name, { parameters: new Map() }))
      fresh.push([target, name])
    }
    methods.get(name)?.parameters.set(index, dependency)
  }
}

export function isWiredInConstructor(token: object): boolean {
  return inConstructors.has(token)
}

export function misplaced(name: string): WireupError {
  return new WireupError(
    'INVALID_ARGUMENT',
    `${name} has a @Wired parameter, but Nest does not call it, so nothing would supply it.\n  Fix: Call injected(Key) in the method, or give the parameter that as its default value.`,
  )
}

export function wiredMethod(prototype: object, name: string): WiredMethod | undefined {
  const holder = holderOf(prototype, name)
  const marked = marks.get(holder)?.get(name)
  if (marked) marked.wired ??= wire(`${holder.constructor.name}.${name}`, marked)
  return marked?.wired
}

function wire(name: string, { parameters }: Marks): WiredMethod {
  const positions = [...parameters.keys()].sort((a, b) => a - b)
  // Nest's arguments travel as one array, because its parameters and ours may come in any order.
  function call(this: unknown, method: Method, args: unknown[], ...values: unknown[]): unknown {
    for (let index = 0; index < positions.length; index++) args[positions[index] as number] = values[index]
    return method.apply(this, args)
  }
  Object.defineProperties(call, { name: { value: name }, length: { value: 2 + positions.length } })
  const deps = positions.map((position) => parameters.get(position) as Dependency)
  return { injected: inject(deps, call as Method) as Method, positions }
}

/**
 * Replaces each marked method that is no route, as gateways and resolvers are read from their prototype. Like one
 * that the transform has made, it injects in a scope, and outside one takes the fakes that a test passes.
 */
export function wireHandlers(): void {
  for (const [holder, name] of fresh.splice(0)) {
    if (callerOf(holder, name) === 'route') continue
    const method: Method = Reflect.get(holder, name)
    const { injected } = wiredMethod(holder, name) as WiredMethod
    function handler(this: unknown, ...args: unknown[]): unknown {
      return openAmbientScope() ? injected.call(this, method, args) : method.apply(this, args)
    }
    Reflect.set(holder, name, imitate(handler, method))
  }
}

// Nest asks again for each request to a controller that is still request-scoped.
const routes = new WeakMap<Method, Method>()

/**
 * Has Nest's router call the injected method. A decorator from `createParamDecorator` would be simpler, but Nest
 * hands its value to every global pipe, and a pipe that validates or strips its input must not get at a service.
 */
const wireRoutes = once(() =>
  patch(
    RouterExecutionContext.prototype,
    'create',
    (create) =>
      function (this: RouterExecutionContext, controller, method, name, ...rest) {
        const wired = wiredMethod(Object.getPrototypeOf(controller), name)
        if (wired && !routes.has(method)) routes.set(method, routeFor(wired, method))
        return create.call(this, controller, routes.get(method) ?? method, name, ...rest)
      },
  ),
)

function routeFor({ injected }: WiredMethod, method: Method): Method {
  return imitate(function (this: unknown, ...args: unknown[]): unknown {
    return injected.call(this, method, args)
  }, method)
}
