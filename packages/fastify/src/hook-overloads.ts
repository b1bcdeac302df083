// Fastify's own overloads of `addHook` are always tried first, since each names a hook. The first to be tried
// types a function's bare parameters for good, and gives them no type if the function is longer than it allows.
import type * as Fastify from 'fastify'
import type { HookWithInjectedParams } from './signatures.ts'

type Done = Fastify.HookHandlerDoneFunction
type PayloadDone = Fastify.DoneFuncWithErrOrRes
type ParsingDone = <Thrown extends Error = Fastify.FastifyError>(
  error?: Thrown | null,
  payload?: Fastify.RequestPayload,
) => void

// biome-ignore format: two lines for each hook, and not one for each of its type parameters
declare module 'fastify' {
  interface onRequestHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.onRequestAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, Done> {}
  interface preParsingHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.preParsingAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, ParsingDone> {}
  interface preValidationHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.preValidationAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, Done> {}
  interface preHandlerHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.preHandlerAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, Done> {}
  interface preSerializationHookHandler<PreSerializationPayload, RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.preSerializationAsyncHookHandler<PreSerializationPayload, RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, PayloadDone> {}
  interface onSendHookHandler<OnSendPayload, RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.onSendAsyncHookHandler<OnSendPayload, RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, PayloadDone> {}
  interface onResponseHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.onResponseAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, Done> {}
  interface onTimeoutHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.onTimeoutAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, Done> {}
  interface onErrorHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, TError extends Error, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.onErrorAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, TError, SchemaCompiler, TypeProvider, Logger>, () => void> {}
  interface onRequestAbortHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>
    extends HookWithInjectedParams<Fastify.onRequestAbortAsyncHookHandler<RawServer, RawRequest, RawReply, RouteGeneric, ContextConfig, SchemaCompiler, TypeProvider, Logger>, Done> {}
}
