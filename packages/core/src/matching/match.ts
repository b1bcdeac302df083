import type { Collection } from '../keys/dependency.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import type { Choice } from './choice.ts'

/** What a parameter turned out to be. */
export interface Match<Linked = never> {
  readonly parameter: Parameter
  /** One, or those of a collection. None for config, or for an optional dependency that is absent. */
  readonly recipes: readonly Recipe[]
  readonly qualifiers?: readonly (string | undefined)[]
  /** The value, where there is no recipe. */
  readonly constant?: unknown
  /** The config paths that the value depends on. */
  readonly paths?: readonly string[] | undefined
  /** The overrides that decided this match. */
  readonly overrides: readonly Override[]
  /** The providers that were chosen, before decorators, overrides and aliases were followed. */
  readonly choice?: Choice | undefined
  /** The nodes of `recipes`, which the graph fills in. None for a lazy parameter, which is looked up at each call. */
  nodes: Linked[]
}

/** Turns the values of parameters and fields into the arguments of a call. */
export type Arrange = (values: readonly unknown[]) => unknown[]

/** An override of a config path, of a whole collection, or of the recipe that a key is bound to. */
export interface Override {
  readonly key?: unknown
  readonly qualifier?: string | undefined
  readonly collection?: Collection | undefined
  readonly path?: string | undefined
  readonly replaced?: Recipe | undefined
  /** Holds the value. */
  readonly recipe: Recipe
}
