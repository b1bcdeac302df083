// biome-ignore lint/suspicious/noExplicitAny: only `any` matches every function, whatever its `this`
type AnyFunction = (this: any, ...args: any) => unknown

/**
 * Accepts a function of this shape, and leaves it to the rest of a union to type its bare parameters: the
 * compiler takes none from overloads that differ in their type parameters.
 */
export interface Also<This, Args extends unknown[], Result> {
  <_>(this: This, ...args: Args): Result
  (this: This, ...args: Args): Result
}

/** Any number of parameters of any type, as long as each is annotated. */
type Longer<Own extends unknown[]> = [...Own, ...injected: never[]]

/** Matches no function and types no parameter. Beside it, `F` is only there for `inject` to infer from. */
type Hint<F> = { <_>(...args: never[]): never; <_, __>(...args: never[]): never; hint: never } & F

/** `F` with room for injected parameters. */
export type Injecting<F> = F extends (this: infer This, ...args: infer Own) => infer Result
  ? (this: This, ...args: Longer<Own>) => Result
  : never

/** The handler `F`, which may inject. */
export type Handler<F> = Hint<F> | Injecting<F>

/** The hook `F`, which may inject after its `done`, or in its place if it is async. */
type Hook<F> =
  | Handler<F>
  | (F extends (this: infer This, ...args: infer Args) => unknown
      ? Also<This, Longer<Args extends [...infer Own, unknown] ? Own : Args>, Promise<unknown>>
      : never)

/**
 * Adds nothing to what a hook type accepts, but types the bare parameters of a longer function. `Async` is
 * the hook without its `done`. The plain signature comes last again, as that is the one `Parameters` reads.
 */
export interface Roomy<Async extends AnyFunction, Done> {
  (this: ThisParameterType<Async>, ...args: Longer<[...Parameters<Async>, done: Done]>): void
  (this: ThisParameterType<Async>, ...args: [...Parameters<Async>, done: Done]): void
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
    ? HookIn<O, Name> | HookIn<O, Name>[]
    : Name extends 'handler' | 'wsHandler' | 'errorHandler'
      ? Handler<O[Name]> | Extract<O[Name], undefined>
      : O[Name]
}

/** The handler of @fastify/websocket, which adds `wsHandler` to the options if it is installed. */
export type SocketHandler<O> = Handler<O['wsHandler' & keyof O]>
