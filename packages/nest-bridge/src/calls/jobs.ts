import type { Module } from '@nestjs/core/injector/module.js'
import type { Container } from '@wireup/core'
import { type Method, patch } from '../patch.ts'
import { instancesNamed } from '../providers/nest-graph.ts'
import { joinWork, openAmbientScope } from './call.ts'

// Both packages catch and log what a method throws. The scope has to go inside that to know of it.
interface ScheduleExplorer {
  wrapFunctionInTryCatchBlocks(method: Method, instance: object): Method
}

interface EventSubscribersLoader {
  wrapFunctionInTryCatchBlocks(
    instance: Record<string, Method>,
    name: string,
    args: unknown[],
    options?: { async?: boolean; nextTick?: boolean },
  ): unknown
}

/** Runs scheduled jobs and event listeners in scopes. */
export function scopeJobs(modules: readonly Module[], container: Container): void {
  const schedulers = instancesNamed<ScheduleExplorer>(modules, 'ScheduleExplorer')
  for (const scheduler of schedulers) {
    patch(scheduler, 'wrapFunctionInTryCatchBlocks', (wrap) => (method, instance) => {
      return wrap.call(scheduler, (...args) => container.scope(() => method.apply(instance, args)), instance)
    })
  }

  const loaders = instancesNamed<EventSubscribersLoader>(modules, 'EventSubscribersLoader')
  for (const loader of loaders) {
    patch(loader, 'wrapFunctionInTryCatchBlocks', (call) => (instance, name, args, options) => {
      const listen = (): unknown => instance[name]?.(...args)
      // A listener that is called later would share its emitter's scope only if it won the race with the response.
      const scope = options?.async || options?.nextTick ? undefined : openAmbientScope()
      const scoped = (): unknown => (scope ? joinWork(scope, listen) : container.scope(listen))
      return call.call(loader, { [name]: scoped }, name, args, options)
    })
  }
}
