import type {
  NextFunction,
  ParamsDictionary,
  Request,
  RequestHandler,
  Response,
  RouteParameters,
} from 'express-serve-static-core'

// TypeScript types a function's bare parameters from the one member of a union that offers it a signature. It
// passes over a signature with fewer parameters than the function has, and over a member that is left with two
// signatures of which just one is generic. So a signature with `<_>` means "offer nothing to what fits this".

// biome-ignore lint/suspicious/noExplicitAny: the default in Express's own types, which must not change
export type Untyped = any
export type AnyLocals = Record<string, Untyped>

/** The parameters of a path, on the types of either major. */
export type ParamsOf<Path> = Path extends string
  ? RouteParameters<Path>
  : Path extends RegExp
    ? { [key: string | number]: string }
    : ParamsDictionary

/** Carries a route's path parameters into a call of `inject`, which is typed before the route's own call is. */
export interface ParamsHint<P> {
  readonly '~params': P
}

/** Stands for a parameter that has no annotation. */
export interface Bare {
  readonly '~params': never
}

/** A function of `Args` that offers no types to bare parameters. */
export interface Silent<Args extends unknown[]> {
  (...args: Args): unknown
  <_>(...args: Args): unknown
}

/** Any function that takes `Own` first. */
export type Accepts<Own extends unknown[]> = Silent<[...Own, ...injected: never[]]>

/** Types the bare parameters of a function with more than three, and matches nothing. */
interface Long<Req, Res, Fourth, Fifth> extends ParamsHint<never> {
  <_>(first: never, second: never, third: never): unknown
  (
    first: ByKind<Fourth, Fifth, Req, Untyped>,
    second: ByKind<Fourth, Fifth, Res, Req>,
    third: ByKind<Fourth, Fifth, NextFunction, Res>,
    fourth: Annotation<Fourth, ByKind<Fourth, Fifth, never, NextFunction>>,
    fifth: Annotation<Fifth, never>,
    ...injected: never[]
  ): unknown
}

/** Infers `T` from a parameter's annotation, and gives a bare parameter the type `Otherwise`. */
type Annotation<T, Otherwise> = [T] extends [Bare] ? Otherwise : T

/** An error handler's fourth parameter is its `next`. One that injects nothing is left untyped, as Express does. */
type ByKind<Fourth, Fifth, InHandler, InErrorHandler> =
  IsInjected<Fourth> extends true ? InHandler : IsInjected<Fifth> extends true ? InErrorHandler : Untyped

type IsInjected<T> = 0 extends 1 & T ? true : [T] extends [Bare | NextFunction] ? false : true

type OneOrMore<T> = T | T[]

type Typed<P, ResBody, ReqBody, ReqQuery, Locals extends AnyLocals, Fourth, Fifth> =
  | RequestHandler<P, ResBody, ReqBody, ReqQuery, Locals>
  | Long<
      NoInfer<Request<P, ResBody, ReqBody, ReqQuery, Locals>>,
      NoInfer<Response<ResBody, Locals>>,
      Fourth,
      Fifth
    >

type Injecting<Req, Res> =
  | NoInfer<Accepts<[Req, Res]>>
  | NoInfer<Accepts<[Req, Res, NextFunction]>>
  | NoInfer<Accepts<[Untyped, Req, Res, NextFunction]>>

/** Types the bare parameters of any function, and accepts only a plain handler. */
export type Typing<P, ResBody, ReqBody, ReqQuery, Locals extends AnyLocals, Fourth, Fifth> = OneOrMore<
  Typed<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth>
>

/** What may be given to `get`, `use` and the like: all that Express takes, and the same with injected parameters. */
export type Handlers<
  P,
  ResBody,
  ReqBody,
  ReqQuery,
  Locals extends AnyLocals,
  Fourth,
  Fifth = Bare,
> = OneOrMore<
  | Typed<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth>
  | Injecting<Request<P, ResBody, ReqBody, ReqQuery, Locals>, Response<ResBody, Locals>>
>
