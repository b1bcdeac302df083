import type { IncomingMessage, ServerResponse } from 'node:http'
import { ServiceUnavailableException, StreamableFile } from '@nestjs/common'
import type { AbstractHttpAdapter } from '@nestjs/core'
import { WireupError } from '@wireup/core'
import {
  type RequestLifecycle,
  type RequestScope,
  type Route,
  scopeOf,
  watchNodeResponse,
} from '@wireup/core/adapter'
import { type FastifyReply, thenOrAborted } from './fastify-reply.ts'
import { type FastifyRequest, type PlatformRequest, type PlatformResponse, REPLY } from './platform.ts'
import { type Step, trackMiddleware } from './track.ts'

type RequestHook = (
  request: PlatformRequest,
  response: PlatformResponse,
  done: (error?: unknown) => void,
) => unknown

/** Has every request of an HTTP adapter open a scope. What `app.use` is given is added to `middleware`. */
export function openScopes(
  adapter: AbstractHttpAdapter,
  lifecycle: RequestLifecycle<PlatformRequest>,
  middleware: Route[],
): void {
  const watch = adapter.getType() === 'fastify' ? watchFastify : watchExpress

  // The request hook alone runs before all middleware. It is a single slot, so the app's own hook is chained.
  const setHook = adapter.setOnRequestHook.bind(adapter)
  const chain = (own: RequestHook | undefined): void => {
    const hook: RequestHook = (request, response, done) => {
      const next = own ? () => own.call(adapter, request, response, done) : done
      let scope: RequestScope | undefined
      try {
        scope = lifecycle.open(request)
      } catch (cause) {
        return done(
          cause instanceof WireupError ? new ServiceUnavailableException(undefined, { cause }) : cause,
        )
      }
      if (!scope) return next()
      // A client that has left already must not close the scope before the first middleware can hold it.
      scope.hold()
      try {
        watch(scope, request, response)
        return scope.run(next)
      } finally {
        scope.release()
      }
    }
    setHook(hook)
  }
  chain(Reflect.get(adapter, 'onRequestHook'))
  adapter.setOnRequestHook = (own) => chain(own as RequestHook)

  trackUse(adapter, middleware)
  trackFiles(adapter)
}

function watchExpress(scope: RequestScope, request: PlatformRequest, response: PlatformResponse): void {
  watchNodeResponse(scope, request as IncomingMessage, response as ServerResponse)
}

function watchFastify(
  scope: RequestScope,
  platformRequest: PlatformRequest,
  response: PlatformResponse,
): void {
  const request = platformRequest as FastifyRequest
  const reply = response as FastifyReply
  request[REPLY] = reply
  // biome-ignore lint/suspicious/noThenProperty: a reply is a thenable already
  reply.then = thenOrAborted
  // Middleware is handed Node's request, not Fastify's.
  scope.attach(request.raw)
  watchNodeResponse(scope, request.raw, reply.raw)
}

/** What `app.use` is given goes straight to the platform, past Nest's own pipeline. */
function trackUse(adapter: AbstractHttpAdapter, middleware: Route[]): void {
  const use = adapter.use.bind(adapter)
  const track = (argument: unknown): unknown => {
    if (Array.isArray(argument)) return argument.map(track)
    // Express knows an app or a router by its `handle`, and an error handler by its length.
    if (typeof argument !== 'function' || 'handle' in argument) return argument
    middleware.push({ name: `app.use(${argument.name || '…'})`, handler: argument })
    return argument.length > 3 ? argument : trackMiddleware(argument as Step)
  }
  adapter.use = (...args: unknown[]) => use(...args.map(track))
}

/** On Express, Nest ends the response as if it were complete when a file's stream fails. */
function trackFiles(adapter: AbstractHttpAdapter): void {
  const reply = adapter.reply.bind(adapter)
  adapter.reply = (response, body: unknown, status) => {
    if (body instanceof StreamableFile) {
      body.getStream().once('error', (error) => scopeOf(response.req ?? response.request)?.fail(error))
    }
    return reply(response, body, status)
  }
}
