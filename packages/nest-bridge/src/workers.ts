import { NestApplicationContext, type NestContainer } from '@nestjs/core'
import { once, patch } from './patch.ts'
import { BRIDGE } from './providers/exports.ts'

interface Bridge {
  startWorkers(): Promise<void>
  stopWorkers(): Promise<void>
}

interface Context {
  readonly container: NestContainer
  callBootstrapHook(): Promise<void>
  callDestroyHook(): Promise<void>
}

/**
 * Starts the workers after the last of Nest's hooks at start-up, and stops them before the first at shutdown. The
 * bridge's own hooks come the other way round, so a job could meet a migration to come, or a closed connection.
 */
export const runWorkersWithApp: () => void = once(() => {
  const context = NestApplicationContext.prototype as unknown as Context
  patch(
    context,
    'callBootstrapHook',
    (callHooks) =>
      async function (this: Context) {
        await callHooks.call(this)
        for (const bridge of bridgesOf(this)) await bridge.startWorkers()
      },
  )
  patch(
    context,
    'callDestroyHook',
    (callHooks) =>
      async function (this: Context) {
        for (const bridge of bridgesOf(this).reverse()) await bridge.stopWorkers()
        await callHooks.call(this)
      },
  )
})

function bridgesOf({ container }: Context): Bridge[] {
  return [...container.getModules().values()].flatMap(
    (module) => (module.hasProvider(BRIDGE) && module.getProviderByKey<Bridge | null>(BRIDGE).instance) || [],
  )
}
