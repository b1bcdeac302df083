import type { InjectionToken } from '@nestjs/common'
import { NestContainer } from '@nestjs/core'
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js'
import type { Module } from '@nestjs/core/injector/module.js'
import { wireHandlers } from './methods/wired.ts'
import { APP, type NestApp } from './nest-app.ts'
import { once, patch } from './patch.ts'
import { checkConsumers } from './providers/check-consumers.ts'
import { BRIDGE } from './providers/exports.ts'
import { checkFeatures, provideListed } from './providers/listed.ts'
import { redirectMovedClasses } from './providers/moved-classes.ts'
import { exportWired } from './providers/wired-constructors.ts'

const overrides = new WeakMap<NestContainer, Map<InjectionToken, object>>()

/**
 * Lets the bridge act just before and just after Nest builds its providers, also those of a lazy module. Nest
 * has no hook for either: its first is `onModuleInit`, by when gateways and microservices have taken their handlers.
 */
export const watchLoading: () => void = once(() => {
  patch(
    InstanceLoader.prototype,
    'createInstancesOfDependencies',
    (load) =>
      async function (this: InstanceLoader, loading) {
        const nest: NestContainer = Reflect.get(this, 'container')
        const hosts = [...nest.getModules().values()].filter((module) => module.hasProvider(BRIDGE))
        const modules = [...(loading ?? nest.getModules()).values()]
        const isLazy = hosts.some((host) => !modules.includes(host))
        checkFeatures(modules, hosts)
        if (hosts.length === 0) return load.call(this, loading)
        const apps = hosts.map((host) => appOf(nest, host))
        for (const app of apps) if (modules.includes(app.module)) provideListed(app)
        wireHandlers()
        redirectMovedClasses(modules, apps)
        exportWired(modules, hosts[0] as Module)
        checkConsumers(modules)
        try {
          await load.call(this, loading)
          for (const host of hosts) await bridgeOf(host)?.loaded(modules)
        } catch (error) {
          if (isLazy) throw error
          for (const app of apps) app.failure = { error }
          for (const host of hosts) await bridgeOf(host)?.abandon(error)
          throw error
        }
      },
  )

  // Nest drops an override of a token that it doesn't know, such as a service that `forRootAsync` doesn't export.
  patch(
    NestContainer.prototype,
    'replace',
    (replace) =>
      function (this: NestContainer, token, options) {
        if (Reflect.get(options, 'isProvider')) {
          overrides.set(this, (overrides.get(this) ?? new Map()).set(token, options))
        }
        return replace.call(this, token, options)
      },
  )
})

interface Bridge {
  loaded(modules: readonly Module[]): Promise<void>
  abandon(error: unknown): Promise<void>
}

/** There is none in a preview, or if start-up has failed before Nest got to it. */
function bridgeOf(host: Module): Bridge | undefined {
  return host.getProviderByKey<Bridge | null>(BRIDGE).instance ?? undefined
}

function appOf(nest: NestContainer, module: Module): NestApp {
  if (!module.hasProvider(APP)) {
    // Nest calls the hooks of the most distant module first at start-up, and last at shutdown.
    module.distance = Number.POSITIVE_INFINITY
    const modules = nest.getModules()
    const app: NestApp = {
      modules,
      module,
      overrides: overrides.get(nest) ?? new Map(),
      moved: new Set(),
      honoured: new Map(),
      checked: new Set(),
    }
    module.addProvider({ provide: APP, useValue: app })
  }
  return module.getProviderByKey<NestApp>(APP).instance
}
