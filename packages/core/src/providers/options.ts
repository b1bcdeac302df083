import type { Dependency, Resolved } from '../keys/dependency.ts'
import type { Key } from '../keys/key.ts'
import type { WholeConfig } from '../keys/markers.ts'

/** How long a value is shared: for the container's life, within one scope, or not at all. */
export type Lifetime = 'singleton' | 'scoped' | 'transient'

/** Arguments by parameter name, or by position. */
export type Arguments = Readonly<Record<string, unknown>> | readonly unknown[]

/** The key of each field of an object, or of each place in a tuple. */
export type Parts = Readonly<Record<string, Key>> | readonly Key[]

/** The option that every provider, decorator and worker takes. */
export interface Conditional {
  /** Asked once, of the validated config. While it is false, this is absent, and needs no config or dependencies. */
  when?(config: WholeConfig): boolean
}

/** The options of `factory` and `@injectable`. */
export interface ProviderOptions<Deps = readonly Dependency[], As = Key | readonly Key[], Provides = Parts>
  extends Conditional {
  /** `'singleton'` unless you say otherwise. */
  lifetime?: Lifetime
  /** What to pass for each parameter. The transform reads this from the types if you leave it out. */
  deps?: Deps
  /** The key, or keys, to answer to. One instance serves them all, and its own class too. */
  as?: As
  /** Tells this provider from the others of the same key. */
  qualifier?: string
  /** For a factory that returns several services in one object or tuple: the key of each. */
  provides?: Provides
  /** Arguments by parameter name or by position: fixed values, providers, or descriptors such as `config('url')`. */
  args?: Arguments
  /** Build this singleton when it is first needed, not in `start()`. */
  lazy?: boolean
  /**
   * `'before-response'` closes this resource before the response is sent, so that a failed commit becomes a 500.
   * `'never'` leaves the value undisposed, for a handle on something that others share.
   */
  close?: 'before-response' | 'never'
}

export type DependenciesFor<Args extends unknown[]> = { readonly [I in keyof Args]: Dependency<Args[I]> }

type OrAbsent<T> = T | null | undefined

export type Produces<T> =
  | OrAbsent<T>
  | Promise<OrAbsent<T>>
  | Generator<OrAbsent<T>, unknown, undefined>
  | AsyncGenerator<OrAbsent<T>, unknown, undefined>

/** What a value must be to stand for every one of these keys. */
export type Satisfying<As> = As extends readonly [infer First, ...infer Rest]
  ? Resolved<First> & Satisfying<Rest>
  : As extends readonly unknown[]
    ? unknown
    : Resolved<As>

export type Supplying<Provides> = [Provides] extends [never]
  ? unknown
  : { readonly [Field in keyof Provides]: Resolved<Provides[Field]> }
