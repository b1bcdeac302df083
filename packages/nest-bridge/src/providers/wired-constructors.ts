import type { Module } from '@nestjs/core/injector/module.js'
import type { Key } from '@wireup/core'
import { isWiredInConstructor } from '../methods/wired.ts'
import { exportSingleton } from './exports.ts'
import { classOf, lookUp, wrappersOf } from './nest-graph.ts'

/**
 * Exports what a constructor's `@Wired` parameters ask for, where no module has it: a qualified key, a list, config,
 * a type that matches loosely, or any key of a container that `forRootAsync` has yet to make.
 */
export function exportWired(modules: readonly Module[], wireup: Module): void {
  for (const wrapper of wrappersOf(modules)) {
    const type = classOf(wrapper)
    if (!type || !wrapper.host) continue
    const optional: number[] = Reflect.getMetadata('optional:paramtypes', type) ?? []
    for (const { index, param } of Reflect.getMetadata('self:paramtypes', type) ?? []) {
      if (!isWiredInConstructor(param) || optional.includes(index) || lookUp(param, wrapper.host)) continue
      wireup.addProvider(exportSingleton(param as Key))
      wireup.exports.add(param)
    }
  }
}
