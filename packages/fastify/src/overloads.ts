// A function with injected parameters has more of them than Fastify's types allow. These overloads are tried
// before Fastify's own, and are derived from them, so that every other parameter keeps its type.
import type {
  ContextConfigDefault,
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
  RouteGenericInterface,
  RouteHandlerMethod,
  RouteShorthandOptionsWithHandler,
} from 'fastify'
import type { App, HandlerOf, OptionsOf, OptionsWithHandlerOf, RouteOf } from './app-types.ts'
import type {
  HookProblem,
  OptionsProblem,
  Problem,
  Read,
  ReportsProblems,
  Unless,
} from './forgotten-injected.ts'
import type {
  Handler,
  HookIn,
  HookName,
  Injecting,
  NoSocket,
  Options,
  Plainly,
  PlainOptions,
  SocketHandler,
} from './signatures.ts'

type Socket = { websocket: true }

/** Of many overloads, the compiler quotes only the last. Fastify's would say that a wrong handler is no options object. */
// biome-ignore format: as below
type WithTwoArguments<RawServer extends RawServerBase, RawRequest extends RawRequestDefaultExpression<RawServer>, RawReply extends RawReplyDefaultExpression<RawServer>, TypeProvider extends FastifyTypeProvider, Logger extends FastifyBaseLogger> =
  <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, Given = unknown, _ = unknown>(
    this: Unless<Problem<Given> | OptionsProblem<Given>>,
    path: string,
    handlerOrOptions: Read<Given> | Injecting<HandlerOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>> | Options<OptionsWithHandlerOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
  ) => FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>

// biome-ignore format: one line for each part of a signature, and not one for each of its type parameters
declare module 'fastify' {
  interface RouteShorthandMethod<RawServer, RawRequest, RawReply, TypeProvider, Logger> extends WithTwoArguments<RawServer, RawRequest, RawReply, TypeProvider, Logger>, ReportsProblems<
    [path: string, options: RouteShorthandOptionsWithHandler<RawServer, RawRequest, RawReply, RouteGenericInterface, ContextConfigDefault, FastifySchema, TypeProvider, Logger>],
    FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
  > {
    // A parameter of a literal type puts an overload before that of @fastify/websocket, in any import order.
    // The first three take the routes that inject nothing, which would cost the compiler more below.
    <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema>(
      path: string,
      handler: Plainly<RouteHandlerMethod<RawServer, RawRequest, RawReply, Route, Config, Schema, TypeProvider, Logger>>,
      _?: null,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
    <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, _ = unknown>(
      path: string,
      options: PlainOptions<OptionsOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
      handler: Plainly<RouteHandlerMethod<RawServer, RawRequest, RawReply, Route, Config, Schema, TypeProvider, Logger>>,
      _?: null,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
    <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, _ = unknown>(
      path: string,
      options: PlainOptions<OptionsWithHandlerOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
      _?: null,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
    <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, Given = unknown, Fn = unknown, _ = unknown>(
      this: Unless<OptionsProblem<Given> | Problem<Fn>>,
      path: string,
      options: Read<Given> | Options<OptionsOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>> & Socket,
      handler: Read<Fn> | SocketHandler<RouteOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
      _?: null,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
    <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, Given = unknown, Fn = unknown, _ = unknown>(
      this: Unless<OptionsProblem<Given> | Problem<Fn>>,
      path: string,
      options: Read<Given> | Options<OptionsOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>> & NoSocket,
      handler: Read<Fn> | Handler<HandlerOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
    <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, Fn = unknown, _ = unknown>(
      this: Unless<Problem<Fn>>,
      path: string,
      handler: Read<Fn> | Handler<HandlerOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
      _?: null,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
    <Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, Given = unknown, _ = unknown>(
      this: Unless<OptionsProblem<Given>>,
      path: string,
      options: Read<Given> | Options<OptionsWithHandlerOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>> & NoSocket,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
  }

  interface FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider> {
    route<Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, _ = unknown>(
      options: PlainOptions<RouteOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
    route<Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, Given = unknown, _ = unknown>(
      this: Unless<OptionsProblem<Given>>,
      options: Read<Given> | Options<RouteOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>> & NoSocket,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>

    addHook<Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, Schema extends FastifySchema = FastifySchema, Name extends HookName = 'onRequest' | 'preValidation' | 'preHandler' | 'onResponse', Fn = unknown, _ = unknown>(
      this: Unless<HookProblem<Fn, Name>>,
      name: Name,
      hook: Read<Fn> | NoInfer<HookIn<RouteOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>, Name>>,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>

    setErrorHandler<Thrown = unknown, Route extends RouteGenericInterface = RouteGenericInterface, Schema extends FastifySchema = FastifySchema, Provider extends FastifyTypeProvider = FastifyTypeProviderDefault, Fn = unknown>(
      this: Unless<OptionsProblem<{ errorHandler: Fn }>>,
      handler: Read<Fn> | Handler<(
        this: FastifyInstance<RawServer, RawRequest, RawReply, Logger, Provider>,
        error: Thrown,
        request: FastifyRequest<Route, RawServer, RawRequest, Schema, Provider>,
        reply: FastifyReply<Route, RawServer, RawRequest, RawReply, ContextConfigDefault, Schema, Provider>,
      ) => unknown>,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, Provider>

    setNotFoundHandler<Route extends RouteGenericInterface = RouteGenericInterface, Config = ContextConfigDefault, const Schema extends FastifySchema = FastifySchema, Fn = unknown, _ = unknown>(
      this: Unless<Problem<Fn>>,
      handler: Read<Fn> | Handler<HandlerOf<App<_, RawServer, RawRequest, RawReply, TypeProvider, Logger>, Route, Config, Schema>>,
    ): FastifyInstance<RawServer, RawRequest, RawReply, Logger, TypeProvider>
  }
}
