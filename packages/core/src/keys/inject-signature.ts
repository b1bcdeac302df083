import type { Dependency, ResolvedAll } from './dependency.ts'

type Deps = readonly Dependency[]

/**
 * The type of a function that takes `deps`, and an `fn` whose last parameters they fill. The compiler can't
 * count the parameters of a function that it has yet to type, so each way of telling where the caller's
 * parameters end has an overload. All of them insist on a parameter for each dependency.
 * With `AnyGenerator` for `Result`, it takes generator functions only.
 */
export interface InjectSignature<AlwaysAsync extends boolean, Result = unknown> {
  /** Every parameter is annotated. */
  <const D extends Deps, Args extends unknown[], R extends Result>(
    deps: D & NoInfer<Fits<Args, D>>,
    fn: (...args: Args) => R,
  ): (...args: OwnOf<Args, D>) => Returned<R, AlwaysAsync, Result>
  /** The place where the result is used says what its caller passes. */
  <const D extends Deps, R extends Result, F, Own extends unknown[] = never>(
    deps: D & NoInfer<[Own] extends [never] ? never : Declares<F, [...Own, ...D]>>,
    fn: ((...args: [...Own, ...ResolvedAll<D>]) => R) & F,
  ): (...args: Own) => Returned<R, AlwaysAsync, Result>
  /** Only the caller's parameters are annotated, three at the most. */
  <const D extends Deps, R extends Result, F, A = Unset, B = Unset, C = Unset>(
    deps: D & NoInfer<Declares<F, [...Annotated<[A, B, C]>, ...D]>>,
    fn: Leading<A, B, C, [...Annotated<[A, B, C]>, ...ResolvedAll<D>], R> & F,
  ): (...args: Annotated<[A, B, C]>) => Returned<R, AlwaysAsync, Result>
}

type Returned<R, AlwaysAsync, Result> = unknown extends Result
  ? AlwaysAsync extends true
    ? Promise<Awaited<R>>
    : R | Promise<Awaited<R>>
  : Iterated<R>

export type AnyGenerator = Generator<unknown, unknown, never> | AsyncGenerator<unknown, unknown, never>

/** What a generator becomes when it runs in a scope of its own. `never` and `any` only pass for generators. */
export type Iterated<R> = [R] extends [never]
  ? Promise<never>
  : 0 extends 1 & R
    ? Promise<R>
    : R extends Generator<infer T, infer End, infer Next> | AsyncGenerator<infer T, infer End, infer Next>
      ? AsyncGenerator<T, End, Next>
      : never

type OwnOf<Args extends unknown[], D> = D extends readonly [unknown, ...infer Others]
  ? Required<Args> extends [...infer Own, unknown]
    ? OwnOf<Own, Others>
    : never
  : Args

type Fits<Args extends unknown[], D extends Deps> = number extends Args['length']
  ? never
  : [OwnOf<Args, D>] extends [never]
    ? never
    : [...OwnOf<Args, D>, ...ResolvedAll<D>] extends Args
      ? unknown
      : never

type Declares<F, Expected extends unknown[]> = F extends (...args: infer Args) => unknown
  ? Expected['length'] extends Args['length']
    ? unknown
    : never
  : unknown

interface Unset {
  readonly unset: unique symbol
}

type Annotated<Types> = Types extends [infer First, ...infer Others]
  ? [First, 0] extends [Unset, 1 & First]
    ? [First, ...Annotated<Others>]
    : [First] extends [Unset]
      ? []
      : [First, ...Annotated<Others>]
  : []

type Either<T, Otherwise> = Annotated<[T]> extends [] ? Otherwise : T

type Leading<A, B, C, All extends unknown[], R> = (
  first: Either<A, All[0]>,
  second: Either<B, All[1]>,
  third: Either<C, All[2]>,
  ...others: All extends [unknown, unknown, unknown, ...infer Others] ? Others : []
) => R
