// biome-ignore lint/suspicious/noExplicitAny: only `any` matches every function, whatever its `this`
type AnyFunction = (this: any, ...args: any) => unknown

/**
 * Accepts a function of this shape, and leaves it to the rest of a union to type its bare parameters: the
 * compiler takes none from overloads that differ in their type parameters.
 */
export interface AcceptsWithoutInferring<This, Args extends unknown[], Result> {
  <_>(this: This, ...args: Args): Result
  (this: This, ...args: Args): Result
}

/** Any number of parameters of any type, as long as each is annotated. */
type Longer<Own extends unknown[]> = [...Own, ...injected: never[]]

/** On the `this` of a function whose bare parameters we typed. It is written in place, so its type is as it was written. */
interface WrittenInPlace {
  readonly '~writtenInPlace'?: never
}

export type IsWrittenInPlace<Fn> = keyof WrittenInPlace extends keyof ThisParameterType<Fn> ? true : false

/** Matches nothing, and types the bare parameters of a function that is longer than `F`. */
interface TypesLonger<F extends AnyFunction> {
  readonly '~matchesNothing': never
  <_>(...args: Parameters<F>): never
  (this: ThisParameterType<F> & WrittenInPlace, ...args: Longer<Parameters<F>>): ReturnType<F>
}

/** Accepts just what `F` does. It also types a longer function, since no later overload gets the chance. */
export type Plainly<F extends AnyFunction> = F | TypesLonger<F>

/** The same for a route's options. */
export type PlainOptions<O> = {
  [Name in keyof O]: Name extends HookName
    ? OneOrMore<PlainHook<O[Name]>>
    : Name extends HandlerName
      ? Plainly<Extract<O[Name], AnyFunction>>
      : O[Name]
} & NoSocket

/** Its signature is written anew, as `inject` infers no schema from the one that Fastify derives for a route's hook. */
type PlainHook<F> = F extends (this: infer This, ...args: infer Own) => infer Result
  ? Plainly<(this: This, ...args: Own) => Result>
  : never

type OneOrMore<T> = T | T[]
type HandlerName = 'handler' | 'wsHandler' | 'errorHandler'

export type NoSocket = { websocket?: false | undefined }

/** `F` with room for injected parameters. */
export type Injecting<F> = F extends (this: infer This, ...args: infer Own) => infer Result
  ? (this: This, ...args: Longer<Own>) => Result
  : never

/** The handler `F`, which may inject. */
export type Handler<F> = F extends (this: infer This, ...args: infer Own) => infer Result
  ? Plainly<F> | AcceptsWithoutInferring<This, Longer<Own>, Result>
  : never

/** The hook `F`, which may inject after its `done`, or in its place if it is async. */
type Hook<F> =
  | Handler<F>
  | (F extends (this: infer This, ...args: infer Args) => unknown
      ? AcceptsWithoutInferring<
          This,
          Longer<Args extends [...infer Own, unknown] ? Own : Args>,
          Promise<unknown>
        >
      : never)

/**
 * Adds nothing to what a hook type accepts, but types the bare parameters of a longer function. `Async` is
 * the hook without its `done`. The plain signature comes last again, as that is the one `Parameters` reads.
 */
export type HookWithInjectedParams<Async, Done> = Async extends (
  this: infer This,
  ...args: infer Own
) => unknown
  ? LongerOrPlainHook<This, [...Own, done: Done]>
  : never

interface LongerOrPlainHook<This, Args extends unknown[]> {
  (this: This, ...args: Longer<Args>): void
  (this: This, ...args: Args): void
}

export type HookName =
  | 'onRequest'
  | 'preParsing'
  | 'preValidation'
  | 'preHandler'
  | 'preSerialization'
  | 'onSend'
  | 'onResponse'
  | 'onTimeout'
  | 'onError'
  | 'onRequestAbort'

export type HookIn<O, Name> = Hook<Extract<O[Name & keyof O], AnyFunction>>

/** A route's options, in which the handlers and the hooks may inject. */
export type Options<O> = {
  [Name in keyof O]: Name extends HookName
    ? OneOrMore<HookIn<O, Name>>
    : Name extends HandlerName
      ? Handler<O[Name]> | Extract<O[Name], undefined>
      : O[Name]
}

/** The handler of @fastify/websocket, which adds `wsHandler` to the options if it is installed. */
export type SocketHandler<O> = Handler<O['wsHandler' & keyof O]>
