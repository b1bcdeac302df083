import { Logger } from '@nestjs/common'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import type { Module } from '@nestjs/core/injector/module.js'
import { type Container, WireupError } from '@wireup/core'
import { callerOf, GATEWAY_HOOKS, imitate, methodsOf } from '../methods/metadata.ts'
import { injects, prototypeOf } from '../methods/scan.ts'
import type { Method } from '../patch.ts'
import { wrappersOf } from '../providers/nest-graph.ts'
import { openAmbientScope } from './call.ts'

/**
 * Serves the methods with injected parameters that are called straight on their instance: lifecycle hooks, a
 * gateway's hooks, and those that another library's decorator marks. Each call outside a scope gets one.
 */
export function scopeHooks(modules: readonly Module[], container: Container): void {
  for (const wrapper of wrappersOf(modules)) {
    const prototype = prototypeOf(wrapper)
    if (!prototype || wrapper.isAlias) continue
    for (const [name, method] of methodsOf(prototype)) {
      if (!injects(prototype, name)) continue
      const caller = callerOf(prototype, name)
      if (caller !== 'hook' && caller !== 'other') continue
      if (!wrapper.isDependencyTreeStatic()) {
        refuseOrWarn(`${prototype.constructor.name}.${name}`, GATEWAY_HOOKS.has(name))
        continue
      }
      const value = imitate(inScope(method, container), method)
      for (const instance of instancesOf(wrapper)) {
        Object.defineProperty(instance, name, { value, configurable: true, writable: true })
      }
    }
  }
}

function inScope(method: Method, container: Container): Method {
  return function (this: unknown, ...args: unknown[]): unknown {
    return openAmbientScope() ? method.apply(this, args) : container.scope(() => method.apply(this, args))
  }
}

function instancesOf(wrapper: InstanceWrapper): object[] {
  const hosts = wrapper.isTransient ? wrapper.getStaticTransientInstances() : [wrapper]
  return hosts.flatMap((host) => host?.instance ?? [])
}

/** Nest builds such a provider for each call, out of the bridge's sight. */
function refuseOrWarn(name: string, isNeverInScope: boolean): void {
  const message = `${name} has injected parameters, but its class is request-scoped in Nest, so the bridge can't open a scope for it.\n  Fix: Move the request-scoped providers that it takes to Wireup, or use container.scope(…) in the method.`
  if (isNeverInScope) throw new WireupError('SCOPE_REQUIRED', message)
  new Logger('Wireup').warn(message)
}
