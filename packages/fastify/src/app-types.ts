// biome-ignore-all lint/suspicious/noExplicitAny: only `any` meets the constraints of Fastify's types on any server
import type * as Fastify from 'fastify'

interface AppOf<Server, Request, Reply, Provider, Logger> {
  server: Server
  request: Request
  reply: Reply
  provider: Provider
  logger: Logger
}

type AnyApp = AppOf<any, any, any, any, any>

/**
 * An app's type parameters, for an overload that has a spare one of its own, `_`. To learn how Fastify's types vary
 * with their parameters, the compiler compares each overload with itself many times, which would double its work on
 * a whole project. It puts `any` for `_` while it does, and so finds nothing here to compare.
 */
export type App<_, Server, Request, Reply, Provider, Logger> = 0 extends 1 & _
  ? AnyApp
  : AppOf<Server, Request, Reply, Provider, Logger>

// biome-ignore format: one line for each side, and not one for each type parameter
export type HandlerOf<A extends AnyApp, Route extends Fastify.RouteGenericInterface, Config, Schema extends Fastify.FastifySchema> =
  Fastify.RouteHandlerMethod<A['server'], A['request'], A['reply'], Route, Config, Schema, A['provider'], A['logger']>

// biome-ignore format: one line for each side, and not one for each type parameter
export type OptionsOf<A extends AnyApp, Route extends Fastify.RouteGenericInterface, Config, Schema extends Fastify.FastifySchema> =
  Fastify.RouteShorthandOptions<A['server'], A['request'], A['reply'], Route, Config, Schema, A['provider'], A['logger']>

// biome-ignore format: one line for each side, and not one for each type parameter
export type OptionsWithHandlerOf<A extends AnyApp, Route extends Fastify.RouteGenericInterface, Config, Schema extends Fastify.FastifySchema> =
  Fastify.RouteShorthandOptionsWithHandler<A['server'], A['request'], A['reply'], Route, Config, Schema, A['provider'], A['logger']>

// biome-ignore format: one line for each side, and not one for each type parameter
export type RouteOf<A extends AnyApp, Route extends Fastify.RouteGenericInterface, Config, Schema extends Fastify.FastifySchema> =
  Fastify.RouteOptions<A['server'], A['request'], A['reply'], Route, Config, Schema, A['provider'], A['logger']>
