import type { InjectionToken, Provider } from '@nestjs/common'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import { Container, type Key, type Override } from '@wireup/core'
import type { NestApp } from '../nest-app.ts'
import { checkLink } from './check-link.ts'
import { lendersOf, whenBuilt } from './link.ts'
import type { Services } from './services.ts'

/** Turns each `overrideProvider` of a Wireup service into an override of the container. Nest builds the fake. */
export class Overrides {
  /** Settles once all are in force. Absent if there are none. */
  readonly all: Promise<Override[]> | undefined
  private readonly byKey = new Map<Key, Promise<Override>>()

  constructor(
    private readonly services: Services,
    { overrides, module, modules }: NestApp,
  ) {
    const fakes = new Map<Key, InstanceWrapper>()
    for (const [token, provider] of overrides) {
      const key: unknown = token
      if (key === Container || !services.provides(key)) continue
      if (!module.hasProvider(token)) module.addProvider({ ...provider, provide: token } as Provider)
      fakes.set(key, module.getProviderByKey(key as InjectionToken))
    }
    const suppliersOf = (key: Key): InstanceWrapper[] =>
      [fakes.get(key) ?? lendersOf(key, services, modules)].flat()
    for (const fake of fakes.values()) checkLink(fake, services, suppliersOf)
    for (const [key, fake] of fakes) {
      this.byKey.set(
        key,
        whenBuilt(fake).then(({ value }) => services.container.override(key, value as never)),
      )
    }
    this.all = fakes.size > 0 ? Promise.all(this.byKey.values()) : undefined
  }

  /** Waits for the fakes that a service is built on. It can't wait for all, as a fake may be built on the service. */
  async neededBy(key: Key): Promise<void> {
    const service = this.all && this.services.byKey.get(key)
    const below = new Set(service ? [service] : [])
    for (const each of below) {
      const overrides = each.keys.flatMap((binding) => this.byKey.get(binding.key) ?? [])
      if (overrides.length > 0) await Promise.all(overrides)
      else for (const next of this.services.dependenciesOf(each)) below.add(next)
    }
  }

  async restore(): Promise<void> {
    for (const override of (await this.all) ?? []) await override.restore()
  }
}
