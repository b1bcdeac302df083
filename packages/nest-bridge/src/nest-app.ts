import type { InjectionToken, Provider, Type } from '@nestjs/common'
import type { ModulesContainer } from '@nestjs/core'
import type { Module } from '@nestjs/core/injector/module.js'

/** Nest's token for a `NestApp`. */
export const APP: unique symbol = Symbol('The Nest app')

/** What the bridge knows of an app before Nest builds any of it. */
export interface NestApp {
  readonly modules: ModulesContainer
  /** The `WireupModule`. */
  readonly module: Module
  /** What a testing module's `overrideProvider` was given. */
  readonly overrides: ReadonlyMap<InjectionToken, Omit<Provider, 'provide'>>
  /** Wireup's classes that the app names as Nest's guards or providers. */
  readonly moved: Set<Type>
  /** For each class of Wireup's, the positions and properties whose `@Inject` has been turned into a dependency. */
  readonly honoured: Map<Type, Set<PropertyKey>>
  /** Wireup's classes whose metadata has been checked. */
  readonly checked: Set<Type>
  /** Set if start-up has failed. Nest goes on building what doesn't depend on the failure. */
  failure?: { readonly error: unknown }
}
