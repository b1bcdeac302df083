import { StreamableFile } from '@nestjs/common'
import type { AbstractHttpAdapter } from '@nestjs/core'
import type { Container } from '@wireup/core'
import {
  type AdapterOptions,
  type Framework,
  type Route,
  requestEngine,
  trackerOf,
  trackStep,
  watchFastifyReplies,
} from '@wireup/core/adapter'
import { type Method, patch } from '../patch.ts'
import { express, fastify } from './platform.ts'

type RequestHook = (request: object, response: unknown, done: () => void) => unknown

/** Nest adds these to every Express app. They use no service, so a request need not pay for tracking them. */
const BODY_PARSERS = ['jsonParser', 'urlencodedParser']

/** Has every request of an HTTP adapter open a scope. What `app.use` is given is added to `middleware`. */
export function openScopes(
  adapter: AbstractHttpAdapter,
  container: Container,
  options: AdapterOptions,
  middleware: Route[],
): void {
  const onFastify = adapter.getType() === 'fastify'
  const engine = requestEngine(container, (onFastify ? fastify : express) as Framework<object>, options)

  // The request hook alone runs before all middleware. It is a single slot, so the app's own hook is chained.
  const earlier = Reflect.get(adapter, 'onRequestHook')
  patch(adapter, 'setOnRequestHook', (set) => (own) => {
    const hook: RequestHook = (request, response, done) =>
      engine.serve(request, response, own ? own.bind(adapter, request, response, done) : done)
    set.call(adapter, hook)
  })
  adapter.setOnRequestHook(earlier)

  trackUse(adapter, middleware)
  if (onFastify) watchFastifyReplies(adapter.getInstance())
  else watchFiles(adapter)
}

/** What `app.use` is given goes straight to the platform, past Nest's own pipeline. */
function trackUse(adapter: AbstractHttpAdapter, middleware: Route[]): void {
  const track = (argument: unknown): unknown => {
    if (Array.isArray(argument)) return argument.map(track)
    // Express knows an app or a router by its `handle`, and an error handler by its length.
    if (typeof argument !== 'function' || 'handle' in argument) return argument
    if (BODY_PARSERS.includes(argument.name)) return argument
    middleware.push({ name: `app.use(${argument.name || '…'})`, handler: argument })
    const requestAt = argument.length > 3 ? 1 : 0
    return trackStep(argument as Method, { style: 'middleware', requestAt, callbackAt: requestAt + 2 })
  }
  const use = adapter.use.bind(adapter)
  adapter.use = (...args) => use(...args.map(track))
}

/** On Express, Nest ends the response as if it were complete when a file's stream fails. */
function watchFiles(adapter: AbstractHttpAdapter): void {
  patch(adapter, 'reply', (reply) => (response, body: unknown, status) => {
    if (body instanceof StreamableFile) {
      body.getStream().once('error', (error) => trackerOf(response.req)?.threw(error))
    }
    return reply.call(adapter, response, body, status)
  })
}
