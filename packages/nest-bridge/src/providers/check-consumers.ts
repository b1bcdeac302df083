import type { Module } from '@nestjs/core/injector/module.js'
import { refusalOf } from './exports.ts'
import { dependenciesOf, wrappersOf } from './nest-graph.ts'

/**
 * Refuses a constructor or factory of Nest's that takes a scoped or transient service. One that is request-scoped
 * in Nest would otherwise be found out by its first request.
 */
export function checkConsumers(modules: readonly Module[]): void {
  for (const consumer of wrappersOf(modules)) {
    for (const dependency of dependenciesOf(consumer)) {
      const refusal = refusalOf(dependency, String(consumer.name))
      if (refusal) throw refusal
    }
  }
}
