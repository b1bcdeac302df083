import { Inject, type InjectionToken } from '@nestjs/common'
import { ModuleRef, type ModulesContainer } from '@nestjs/core'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import type { Module } from '@nestjs/core/injector/module.js'
import { type Key, WireupError } from '@wireup/core'
import { checkLink } from './check-link.ts'
import { type Borrowed, isLink, type Link, linkOf, nameOf } from './from-nest.ts'
import { lookUp, providersOfToken } from './nest-graph.ts'
import type { Services } from './services.ts'

/**
 * Connects each `fromNest` of a container to its provider. Gives a function that rejects those which Nest has
 * yet to build, for when it never will.
 */
export function linkToNest(services: Services, modules: ModulesContainer): (reason: unknown) => void {
  const waiting = new Set<(reason: unknown) => void>()
  const suppliersOf = (key: Key): InstanceWrapper[] => lendersOf(key, services, modules)
  for (const key of services.borrowed) {
    if (!isLink(key)) continue
    const link = linkOf(key) as Link
    services.container.get(key).find = () =>
      new Promise((resolve, reject) => {
        const providers = providersOf(link, modules)
        for (const provider of providers) checkLink(provider, services, suppliersOf)
        waiting.add(reject)
        borrow(link.nestToken, providers).then(resolve, reject)
      })
  }
  return (reason) => {
    for (const reject of waiting) reject(reason)
  }
}

/** The providers of Nest's that `fromNest` may take a key from. */
export function lendersOf(key: Key, { borrowed }: Services, modules: ModulesContainer): InstanceWrapper[] {
  if (!borrowed.has(key)) return []
  const link = [...borrowed].map(linkOf).find((each) => each?.key === key)
  return link ? providersOf(link, modules) : []
}

/** `ModuleRef.get` would give an empty shell while Nest is still building. A constructor's argument is awaited. */
export function whenBuilt({ token, host }: InstanceWrapper): Promise<Borrowed> {
  class Receiver {
    constructor(readonly value: unknown) {}
  }
  Inject(token)(Receiver, undefined, 0)
  return (host as Module).getProviderByKey<ModuleRef>(ModuleRef).instance.create(Receiver)
}

function providersOf({ nestToken, module }: Link, modules: ModulesContainer): InstanceWrapper[] {
  const nearest = module && lookUp(nestToken, module)
  return nearest ? [nearest] : providersOfToken(nestToken, modules.values())
}

/** Several modules may hand out one value, as each import of `ConfigModule` does. */
async function borrow(token: InjectionToken, providers: InstanceWrapper[]): Promise<Borrowed> {
  const name = nameOf(token)
  const values = await Promise.all(providers.map(whenBuilt))
  const [first] = values
  if (!first) {
    throw new WireupError(
      'MISSING_DEPENDENCY',
      `fromNest asks for ${name}, which no module of the Nest app provides.\n  Fix: Add it to a module's \`providers\`, or import the module that has it.`,
    )
  }
  if (values.every(({ value }) => value === first.value)) return first
  // Nest gives a global module's provider to whoever has no other.
  const hosts = providers.map(({ host }) => host as Module)
  const [global, rival] = values.filter(
    (_, index) => hosts[index]?.isGlobal && hosts[index].exports.has(token),
  )
  if (global && !rival) return global
  throw new WireupError(
    'AMBIGUOUS_DEPENDENCY',
    `fromNest asks for ${name}, and several modules each have their own: ${hosts.map((host) => host.name).join(', ')}.\n  Fix: In the one that you mean, add { provide: 'name', useExisting: ${name} }, and use fromNest(key, 'name').`,
  )
}
