import { Injector } from '@nestjs/core/injector/injector.js'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import type { Module } from '@nestjs/core/injector/module.js'
import { type Container, WireupError } from '@wireup/core'
import { isHandler } from '../methods/handlers.ts'
import { callerOf, GATEWAY_HOOKS, imitate, methodsOf } from '../methods/metadata.ts'
import { injects, prototypeOf } from '../methods/scan.ts'
import { type Method, once, patch } from '../patch.ts'
import { instancesNamed, wrappersOf } from '../providers/nest-graph.ts'
import { joinWork, openAmbientScope } from './call.ts'

/**
 * Serves the methods that are called straight on their instance: the handlers of queues and CQRS, and, if they have
 * injected parameters, lifecycle hooks, a gateway's hooks, and those that another library's decorator marks.
 */
export function scopeHooks(modules: readonly Module[], container: Container): void {
  noteSagaCommands(modules)
  for (const wrapper of wrappersOf(modules)) {
    const prototype = prototypeOf(wrapper)
    if (!prototype || wrapper.isAlias) continue
    for (const [name, method] of methodsOf(prototype)) {
      const usesScope = injects(prototype, name)
      if (!usesScope && !isHandler(prototype, name)) continue
      const caller = callerOf(prototype, name)
      if (caller !== 'hook' && caller !== 'other') continue
      const value = inScope(method, { container, prototype, name, usesScope })
      const scoped = { [name]: { value, configurable: true, writable: true } }
      if (wrapper.isDependencyTreeStatic()) {
        for (const instance of instancesOf(wrapper)) Object.defineProperties(instance, scoped)
      } else if (GATEWAY_HOOKS.has(name)) {
        throw gatewayHookRefused(`${prototype.constructor.name}.${name}`)
      } else {
        watchInstances()
        scopedMethods.set(wrapper, { ...scopedMethods.get(wrapper), ...scoped })
      }
    }
  }
}

/** For each provider that is request-scoped in Nest, the methods to put on every instance that Nest builds. */
const scopedMethods = new WeakMap<InstanceWrapper, PropertyDescriptorMap>()

const watchInstances: () => void = once(() => {
  patch(
    Injector.prototype,
    'instantiateClass',
    (instantiate) =>
      function (this: Injector, values, wrapper, ...rest) {
        const methods = scopedMethods.get(wrapper)
        const building = instantiate.call(this, values, wrapper, ...rest) as Promise<never>
        return methods
          ? building.then((instance) => instance && Object.defineProperties(instance, methods))
          : building
      },
  )
})

interface Site {
  readonly container: Container
  readonly prototype: object
  readonly name: string
  /** Whether the method is known to use the scope's services. */
  readonly usesScope: boolean
}

/**
 * Runs each call in the current scope, or else in one of its own. Nobody awaits an event handler of CQRS or a saga's
 * command, and the bus swallows their errors, so the scope that they use has to wait for them and fail with them.
 */
export function inScope(method: Method, { container, prototype, name, usesScope }: Site): Method {
  const handlesEvents = name === 'handle' && isHandler(prototype, name)
  return imitate(function (this: unknown, ...args: unknown[]): unknown {
    const call = (): unknown => method.apply(this, args)
    const scope = openAmbientScope()
    if (!scope) return container.scope(call)
    const isUnawaited = handlesEvents || sagaCommands.has(args[0] as object)
    return usesScope && isUnawaited ? joinWork(scope, call) : call()
  }, method)
}

interface EventBus {
  commandBus?: { execute(command: object): unknown }
}

const sagaCommands = new WeakSet<object>()

/** Nobody awaits a saga's command, so its scope has to. The event bus uses its command bus for sagas alone. */
function noteSagaCommands(modules: readonly Module[]): void {
  for (const bus of instancesNamed<EventBus>(modules, 'EventBus')) {
    const { commandBus } = bus
    if (!commandBus || !('registerSagas' in bus)) continue
    const execute = (command: object): unknown => {
      sagaCommands.add(command)
      return commandBus.execute(command)
    }
    bus.commandBus = Object.create(commandBus, { execute: { value: execute } })
  }
}

function instancesOf(wrapper: InstanceWrapper): object[] {
  const hosts = wrapper.isTransient ? wrapper.getStaticTransientInstances() : [wrapper]
  return hosts.flatMap((host) => host?.instance ?? [])
}

/** Nest calls a gateway's hooks on no instance that it builds for a request. */
function gatewayHookRefused(name: string): WireupError {
  return new WireupError(
    'SCOPE_REQUIRED',
    `${name} has injected parameters, but its class is request-scoped in Nest, so the bridge can't open a scope for it.\n  Fix: Move the request-scoped providers that it takes to Wireup, or use container.scope(…) in the method.`,
  )
}
