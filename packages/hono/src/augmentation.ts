// biome-ignore-all lint/suspicious/noExplicitAny: Hono gives middleware at a path any input
// biome-ignore-all lint/style/useShorthandFunctionType: only an interface merges with Hono's
import type { Env } from 'hono'
import type {} from 'hono/factory'
import type { HonoBase } from 'hono/hono-base'
import type { H as AnyHandler } from 'hono/types'
import type {
  AsCalled,
  Chain,
  EnvAfter,
  HandlerAt,
  IfInjecting,
  IfInjects,
  Place,
  ReportsProblems,
  SchemaOf,
  Widened,
} from './handler-types.ts'

// Hono's overloads refuse a function that takes more than `(c, next)`. These accept it. They are tried first, so
// they type the parameters of every inline function, but then leave a call that injects nothing to Hono's own.
// biome-ignore format: one line for each part of a signature, and not one for each of its ten type parameters
declare module 'hono/types' {
  interface HandlerInterface<E, M, S, BasePath, CurrentPath> extends ReportsProblems<[path: string], HonoBase<E, S, BasePath, CurrentPath>> {
    // This one comes first, or a validator in the first place would be taken for a path.
    <Blank = unknown, A = unknown, B = unknown, C = unknown, D = unknown, F = unknown, G = unknown, H = unknown, I = unknown, J = unknown, K = unknown>(
      this: IfInjecting<[A, B, C, D, F, G, H, I, J, K]>,
      ...handlers: Chain<Place<E, Widened<CurrentPath, A>, Blank>, A, B, C, D, F, G, H, I, J, K>
    ): HonoBase<EnvAfter<E, [A, B, C, D, F, G, H, I, J, K]>, S & SchemaOf<M, CurrentPath, [A, B, C, D, F, G, H, I, J, K]>, BasePath, CurrentPath>
    // Every route pays for each type parameter and each element of a `Chain`, so the usual routes have signatures of their own.
    <P extends string, Blank = unknown, A = unknown>(
      this: IfInjects<A>,
      path: P,
      a: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [], A>,
    ): HonoBase<E, S & SchemaOf<M, MergePath<BasePath, P>, [A]>, BasePath, MergePath<BasePath, P>>
    <P extends string, Blank = unknown, A = unknown, B = unknown>(
      this: IfInjects<A> | IfInjects<B>,
      path: P,
      a: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [], A>,
      b: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A], B>,
    ): HonoBase<E, S & SchemaOf<M, MergePath<BasePath, P>, [A, B]>, BasePath, MergePath<BasePath, P>>
    <P extends string, Blank = unknown, A = unknown, B = unknown, C = unknown, D = unknown, F = unknown, G = unknown, H = unknown, I = unknown, J = unknown, K = unknown>(
      this: IfInjecting<[A, B, C, D, F, G, H, I, J, K]>,
      path: P,
      a: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [], A>,
      b: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A], B>,
      c: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B], C>,
      d?: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B, C], D>,
      f?: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B, C, D], F>,
      g?: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B, C, D, F], G>,
      h?: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B, C, D, F, G], H>,
      i?: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B, C, D, F, G, H], I>,
      j?: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B, C, D, F, G, H, I], J>,
      k?: HandlerAt<Place<E, MergePath<BasePath, P>, Blank>, [A, B, C, D, F, G, H, I, J], K>,
    ): HonoBase<E, S & SchemaOf<M, MergePath<BasePath, P>, [A, B, C, D, F, G, H, I, J, K]>, BasePath, MergePath<BasePath, P>>
  }

  interface OnHandlerInterface<E, S, BasePath> extends ReportsProblems<[methods: string | string[], paths: string[], ...handlers: AnyHandler[]], HonoBase<E, S, BasePath>> {
    <M extends string, P extends string, Blank = unknown, A = unknown, B = unknown, C = unknown, D = unknown, F = unknown, G = unknown, H = unknown, I = unknown, J = unknown, K = unknown>(
      this: IfInjecting<[A, B, C, D, F, G, H, I, J, K]>,
      method: M | M[],
      path: P | P[],
      ...handlers: Chain<Place<E, MergePath<BasePath, P>, Blank>, A, B, C, D, F, G, H, I, J, K>
    ): HonoBase<EnvAfter<E, [A, B, C, D, F, G, H, I, J, K]>, S & SchemaOf<M, MergePath<BasePath, P>, [A, B, C, D, F, G, H, I, J, K]>, BasePath, MergePath<BasePath, P>>
  }

  interface MiddlewareHandlerInterface<E, S, BasePath> extends ReportsProblems<[path: string, ...handlers: MiddlewareHandler[]], HonoBase<E, S, BasePath>> {
    <P extends string, Blank = unknown, A = unknown, B = unknown, C = unknown, D = unknown, F = unknown, G = unknown, H = unknown, I = unknown, J = unknown, K = unknown>(
      this: IfInjecting<[A, B, C, D, F, G, H, I, J, K]>,
      path: P,
      ...handlers: Chain<Place<E, Widened<MergePath<BasePath, P>, A>, Blank, any>, A, B, C, D, F, G, H, I, J, K>
    ): HonoBase<EnvAfter<E, [A, B, C, D, F, G, H, I, J, K]>, S, BasePath, MergePath<BasePath, P>>
    <Blank = unknown, A = unknown, B = unknown, C = unknown, D = unknown, F = unknown, G = unknown, H = unknown, I = unknown, J = unknown, K = unknown>(
      this: IfInjecting<[A, B, C, D, F, G, H, I, J, K]>,
      ...handlers: Chain<Place<E, MergePath<BasePath, '*'>, Blank>, A, B, C, D, F, G, H, I, J, K>
    ): HonoBase<EnvAfter<E, [A, B, C, D, F, G, H, I, J, K]>, S, BasePath, MergePath<BasePath, '*'>>
  }
}

// biome-ignore format: as above
declare module 'hono/factory' {
  interface CreateHandlersInterface<E extends Env, P extends string> extends ReportsProblems<AnyHandler<E, P>[], AnyHandler<E, P>[]> {
    <Blank = unknown, A = unknown, B = unknown, C = unknown, D = unknown, F = unknown, G = unknown, H = unknown, I = unknown, J = unknown, K = unknown>(
      this: IfInjecting<[A, B, C, D, F, G, H, I, J, K]>,
      ...handlers: Chain<Place<E, P, Blank>, A, B, C, D, F, G, H, I, J, K>
    ): AsCalled<[A, B, C, D, F, G, H, I, J, K]>
  }
}
