import { type Dependency, inject as injectAnywhere, type ResolvedAll } from '@wireup/core'
import type {
  ContextConfigDefault,
  DoneFuncWithErrOrRes,
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  FastifySchema,
  FastifyTypeProvider,
  FastifyTypeProviderDefault,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerBase,
  RawServerDefault,
  RouteGenericInterface,
} from 'fastify'
import type { AcceptsWithoutInferring } from './signatures.ts'

/** Types the bare parameters of a function that has just as many as `Args`, and of no other. */
interface Exactly<This, Args extends unknown[], Result> {
  <_>(this: This, ...args: Args extends [unknown, ...infer OneFewer] ? OneFewer : never): never
  (this: This, ...args: Args): Result
}

type Shape<This, Args extends unknown[], Result> =
  Exactly<This, Args, Result> | AcceptsWithoutInferring<This, Args, Result>

/** How many parameters the function has, less its services, tells how many of them Fastify fills. */
type Shapes<This, Request, Reply, Third, Services, Result> = Services extends unknown[]
  ?
      | Shape<This, [Request, ...Services], Result>
      | Shape<This, [Request, Reply, ...Services], Result>
      | Shape<This, [Request, Reply, Third, ...Services], Result>
      | Shape<This, [Request, Reply, Third, DoneFuncWithErrOrRes, ...Services], Result>
  : never

/** A function is also assignable to a longer shape, but the services always land in its last parameters. */
type EndsWith<Args, Services> = Services extends [...infer Others, infer Service]
  ? Args extends [...infer Before, infer Last]
    ? [Service] extends [Last]
      ? EndsWith<Before, Others>
      : never
    : never
  : unknown

/** Each of Fastify's type parameters is inferred on its own, since the route may not have settled them all. */
type InjectIntoRoute = <
  const Deps extends readonly Dependency[],
  Result,
  F,
  Route extends RouteGenericInterface = RouteGenericInterface,
  Server extends RawServerBase = RawServerDefault,
  In extends RawRequestDefaultExpression<Server> = RawRequestDefaultExpression<Server>,
  Out extends RawReplyDefaultExpression<Server> = RawReplyDefaultExpression<Server>,
  Schema extends FastifySchema = FastifySchema,
  Provider extends FastifyTypeProvider = FastifyTypeProviderDefault,
  Config = ContextConfigDefault,
  Logger extends FastifyBaseLogger = FastifyBaseLogger,
  Third = unknown,
>(
  deps: Deps &
    NoInfer<F extends (...args: infer Args) => unknown ? EndsWith<Args, ResolvedAll<Deps>> : unknown>,
  fn: F &
    Shapes<
      FastifyInstance<Server, In, Out, Logger, Provider>,
      FastifyRequest<Route, Server, In, Schema, Provider, Config, Logger>,
      FastifyReply<Route, Server, In, Out, Config, Schema, Provider>,
      Third,
      ResolvedAll<Deps>,
      Result
    >,
) => (
  request: FastifyRequest<Route, Server, In, Schema, Provider, Config, Logger>,
  reply: FastifyReply<Route, Server, In, Out, Config, Schema, Provider>,
) => Result | Promise<Awaited<Result>>

/**
 * The explicit form of `Injected<T>`. It is core's function, with Fastify's types for the other parameters.
 *
 * @example
 * app.get('/users', inject([UserService], (request, reply, users) => users.list()))
 */
export const inject = injectAnywhere as InjectIntoRoute & typeof injectAnywhere
