// Fastify's own overloads of `addHook` are always tried first, since each names a hook. The first to be tried
// types a function's bare parameters for good, and gives them no type if the function is longer than it allows.
import type {
  DoneFuncWithErrOrRes,
  FastifyError,
  HookHandlerDoneFunction,
  onErrorAsyncHookHandler,
  onRequestAbortAsyncHookHandler,
  onRequestAsyncHookHandler,
  onResponseAsyncHookHandler,
  onSendAsyncHookHandler,
  onTimeoutAsyncHookHandler,
  preHandlerAsyncHookHandler,
  preParsingAsyncHookHandler,
  preSerializationAsyncHookHandler,
  preValidationAsyncHookHandler,
  RequestPayload,
} from 'fastify'
import type { Roomy } from './signatures.ts'

type ParsingDone = <Thrown extends Error = FastifyError>(
  error?: Thrown | null,
  payload?: RequestPayload,
) => void

declare module 'fastify' {
  interface onRequestHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      onRequestAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      HookHandlerDoneFunction
    > {}
  interface preParsingHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      preParsingAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      ParsingDone
    > {}
  interface preValidationHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      preValidationAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      HookHandlerDoneFunction
    > {}
  interface preHandlerHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      preHandlerAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      HookHandlerDoneFunction
    > {}
  interface preSerializationHookHandler<
    PreSerializationPayload,
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      preSerializationAsyncHookHandler<
        PreSerializationPayload,
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      DoneFuncWithErrOrRes
    > {}
  interface onSendHookHandler<
    OnSendPayload,
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      onSendAsyncHookHandler<
        OnSendPayload,
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      DoneFuncWithErrOrRes
    > {}
  interface onResponseHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      onResponseAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      HookHandlerDoneFunction
    > {}
  interface onTimeoutHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      onTimeoutAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      HookHandlerDoneFunction
    > {}
  interface onErrorHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    TError extends Error,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      onErrorAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        TError,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      () => void
    > {}
  interface onRequestAbortHookHandler<
    RawServer,
    RawRequest,
    RawReply,
    RouteGeneric,
    ContextConfig,
    SchemaCompiler,
    TypeProvider,
    Logger,
  > extends Roomy<
      onRequestAbortAsyncHookHandler<
        RawServer,
        RawRequest,
        RawReply,
        RouteGeneric,
        ContextConfig,
        SchemaCompiler,
        TypeProvider,
        Logger
      >,
      HookHandlerDoneFunction
    > {}
}
