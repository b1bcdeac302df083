import { type FactoryProvider, type InjectionToken, Scope } from '@nestjs/common'
import { INQUIRER } from '@nestjs/core'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import { type Key, type ServiceDescription, WireupError } from '@wireup/core'
import { nameOf } from './from-nest.ts'
import type { Services } from './services.ts'

/** Nest's token for the bridge, which builds what is exported. */
export const BRIDGE: unique symbol = Symbol('WireupModule')

/** For each factory of Nest's that stands for something of Wireup's, its key. */
const exportedKeys = new WeakMap<object, Key>()
/** For each that stands for a scoped or transient service, the error of a consumer. */
const refusals = new WeakMap<object, (consumer: string) => WireupError>()

export function exportedKey({ metatype }: InstanceWrapper): Key | undefined {
  return metatype ? exportedKeys.get(metatype) : undefined
}

export function refusalOf({ metatype }: InstanceWrapper, consumer: string): WireupError | undefined {
  return metatype ? refusals.get(metatype)?.(consumer) : undefined
}

/** A Nest provider that asks the bridge for its value. */
export function throughBridge<Bridge>(key: Key, useFactory: (bridge: Bridge) => unknown): FactoryProvider {
  exportedKeys.set(useFactory, key)
  return { provide: key as InjectionToken, inject: [BRIDGE], useFactory }
}

/** A Nest provider for one of the container's singletons. */
export function exportSingleton(key: Key): FactoryProvider {
  return throughBridge(key, (bridge: { provide(key: Key): Promise<unknown> }) => bridge.provide(key))
}

/** A Nest provider for each key that leads to one service. */
export function exportAll({ byKey }: Services): FactoryProvider[] {
  return Array.from(byKey, ([key, service]) => exportService(key, service))
}

// Nest calls the factory of a transient provider only for a constructor that asks for it.
function exportService(key: Key, { lifetime, lazy }: ServiceDescription): FactoryProvider {
  if (lifetime === 'singleton') return { ...exportSingleton(key), scope: lazy ? Scope.TRANSIENT : undefined }
  const name = nameOf(key)
  const refuse = (consumer = 'A Nest provider'): WireupError =>
    new WireupError(
      'LIFETIME_MISMATCH',
      `${consumer} would keep ${name}, which is ${lifetime}. Nest can only be given singletons.\n  Fix: Take it as an Injected<…> or @Wired(…) parameter of a method, or call injected(${name}) where it is needed.`,
    )
  const useFactory = (consumer: object | undefined): never => {
    throw refuse(consumer?.constructor.name)
  }
  refusals.set(useFactory, refuse)
  return { provide: key as InjectionToken, scope: Scope.TRANSIENT, inject: [INQUIRER], useFactory }
}
