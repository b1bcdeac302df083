// biome-ignore-all lint/suspicious/noExplicitAny: it is how Hono's types say that anything fits
// biome-ignore-all lint/complexity/noBannedTypes: `{}` is Hono's blank input, and its blank schema
// biome-ignore-all lint/suspicious/noConfusingVoidType: middleware promises a response or nothing
import type { ForgottenInjected, ReportedArguments } from '@wireup/core/adapter'
import type { Context, Env, Input, Next, TypedResponse } from 'hono'
import type { ExtractHandlerResponse, HandlerResponse, IntersectNonAnyTypes, ToSchema } from 'hono/types'

/** Where functions are registered, which decides the context of the first. */
export interface Place<
  E extends Env = Env,
  P extends string = string,
  Blank = unknown,
  I extends Input = {},
> {
  env: E
  path: P
  input: I
  /** A type parameter that nothing infers. It is `never` while the compiler reads a generic call among the functions. */
  blank: Blank
}

/**
 * The functions of one call, up to the ten that Hono itself infers. Each has a type parameter, which is
 * `unknown` if there is no such function, and `never` until the compiler has read it.
 */
export type Chain<At extends Place, A, B, C, D, F, G, H, I, J, K> = [
  HandlerAt<At, [], A>,
  HandlerAt<At, [A], B>?,
  HandlerAt<At, [A, B], C>?,
  HandlerAt<At, [A, B, C], D>?,
  HandlerAt<At, [A, B, C, D], F>?,
  HandlerAt<At, [A, B, C, D, F], G>?,
  HandlerAt<At, [A, B, C, D, F, G], H>?,
  HandlerAt<At, [A, B, C, D, F, G, H], I>?,
  HandlerAt<At, [A, B, C, D, F, G, H, I], J>?,
  HandlerAt<At, [A, B, C, D, F, G, H, I, J], K>?,
]

export type HandlerAt<At extends Place, Before extends unknown[], Fn> = [At['blank']] extends [never]
  ? Hint<NoInfer<At['blank']>, ContextAfter<At, Before>>
  : [Fn] extends [never]
    ? (this: void, c: ContextAfter<At, Before>, next: Next, ...injected: never[]) => any
    : [Fn, Forgotten<Fn>] extends [Valid<At['path'], Fn>, never]
      ? Fn
      : Unread<Fn> & never[]

/** Any argument, even one that is put off for later, infers `never` for the placeholder of a bare template. */
type Unread<Fn> = `${Fn & string}`

/**
 * What a generic call, such as a validator, is expected to return. It learns nothing from it, as with Hono's own
 * overloads. Only `inject` looks at the third parameter.
 */
type Hint<Blank extends never, C> = (c: Context<Blank, Blank, Blank>, next: Next, hint: C) => Blank

/** `any` fits every type but `never`, which is what an extra parameter gets if it has no annotation. */
type Valid<P extends string, Fn> = (
  c: Context<ContextOf<Fn>['env'], P, ContextOf<Fn>['input']>,
  ...rest: any[]
) => HandlerResponse<any> | Promise<Response | TypedResponse | void>

/**
 * A declared type may lack the `Injected` that its function has. After `next`, start-up says so if the function lacks
 * it too. In the place of `next` it can't. A function that is written in place has the `this` that `HandlerAt` gave it.
 */
type Forgotten<Fn> = [unknown, Fn] extends [
  ThisParameterType<Fn>,
  (c: never, next: Next, ...rest: never[]) => unknown,
]
  ? never
  : ForgottenInjected<Fn, [c: never, next: Next]>

/** What is wrong with an argument that Hono's own overloads would blame for taking too much. */
type Problem<Fn> = Fn extends (c: any, next: Next) => unknown
  ? never
  : Fn extends (...args: never) => unknown
    ? [Forgotten<Fn>] extends [never]
      ? Fn extends Valid<any, Fn>
        ? never
        : Valid<any, Fn>
      : Forgotten<Fn>
    : never

/** The last overload, which words the error. */
export type ReportsProblems<Last extends unknown[], Result> = <Args extends unknown[]>(
  ...args: ReportedArguments<Args, { [Index in keyof Args]: Problem<Args[Index]> }, Last>
) => Result

/** What `createHandlers` gives: the functions as Hono calls them, without their injected parameters. */
export type AsCalled<Fns> = Fns extends [infer Fn, ...infer Rest]
  ? unknown extends Fn
    ? []
    : [
        (c: Fn extends (c: infer C, ...rest: any[]) => unknown ? C : never, next: Next) => ResultOf<Fn>,
        ...AsCalled<Rest>,
      ]
  : []

/** As the type of `this`, it passes a call on to Hono's own overloads once none of its functions can inject. */
export type IfInjecting<Fns extends unknown[]> = { [Index in keyof Fns]: IfInjects<Fns[Index]> }[number]

export type IfInjects<Fn> = [Fn] extends [never]
  ? unknown
  : unknown extends Fn
    ? never
    : Fn extends (c: any, next: Next) => unknown
      ? never
      : unknown

type ContextOf<Fn> = Fn extends (c: Context<infer E, infer P, infer I>, ...rest: any[]) => unknown
  ? { env: E; path: P; input: I }
  : { env: any; path: never; input: {} }

/** Outside a route with a path of its own, Hono lets middleware that fits any path widen that of the others. */
export type Widened<P extends string, Fn> = string extends ContextOf<Fn>['path'] ? string : P

type ContextAfter<At extends Place, Fns extends unknown[]> = Context<
  Fns extends [] ? At['env'] : EnvAfter<At['env'], Fns>,
  NoInfer<At['path']>,
  At['input'] & InputAfter<Fns>
>

/** The app's bindings and variables, with those that these functions add. */
export type EnvAfter<E, Fns extends unknown[]> = IntersectNonAnyTypes<
  [E, ...{ [Index in keyof Fns]: ContextOf<Fns[Index]>['env'] }]
>

type InputAfter<Fns> = Fns extends [...infer Before, infer Fn]
  ? InputAfter<Before> & ContextOf<Fn>['input']
  : {}

/** What a route adds to the app's schema, from which `hc` takes its types. */
export type SchemaOf<M extends string, P extends string, Fns> = Fns extends [...infer Before, infer Last]
  ? unknown extends Last
    ? SchemaOf<M, P, Before>
    : ToSchema<M, P, InputAfter<Fns>, Answer<ResultOf<Last>> | EarlyAnswer<Before[number]>>
  : {}

type ResultOf<Fn> = Fn extends (...args: any[]) => infer Result ? Result : never
type Answer<Result> = Result extends Promise<void> ? Result : Typed<Awaited<Result>>
type Typed<Result> = Result extends TypedResponse ? Result : TypedResponse
type EarlyAnswer<Fn> = Fn extends unknown
  ? Extract<ExtractHandlerResponse<() => ResultOf<Fn>>, TypedResponse>
  : never
