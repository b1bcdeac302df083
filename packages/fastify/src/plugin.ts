import { errorMonitor } from 'node:events'
import { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import { type Container, WireupError } from '@wireup/core'
import { type AdapterOptions, requestLifecycle } from '@wireup/core/adapter'
import type {
  FastifyInstance,
  FastifyPluginAsync,
  FastifyPluginOptions,
  onErrorHookHandler,
  onRequestHookHandler,
  onSendHookHandler,
  RawServerBase,
} from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { adapter } from './adapter.ts'
import { exchangeOf } from './exchange.ts'
import { type Installation, install, installationOf, open } from './installation.ts'
import { isObserved, observe, ownHooks, type Sighting } from './observe.ts'

/** The options of `wireupFastify`. */
export interface WireupFastifyOptions extends AdapterOptions {
  /** Whether `app.close()` closes the container. It does, unless you say `false`. */
  closeContainer?: boolean
}

/**
 * The plugin that gives each request a scope. It checks the routes and starts the container when the app
 * gets ready, and closes the container with the app.
 *
 * @example
 * app.register(wireupFastify(container))
 */
export function wireupFastify(
  container: Container,
  options: WireupFastifyOptions = {},
): FastifyPluginAsync<FastifyPluginOptions, RawServerBase> {
  const lifecycle = requestLifecycle(container, adapter, options)

  async function wireup(instance: FastifyInstance): Promise<void> {
    const outer = installationOf(instance)
    if (outer?.container === container) return
    if (outer?.instance === instance) {
      throw new WireupError(
        'INVALID_ARGUMENT',
        'wireupFastify was registered twice in one context, with two containers.\n  Fix: Register each inside a plugin of its own, with the routes that use it.',
      )
    }
    warnOfUnseenRoutes(instance)
    const sightings = observe(instance)
    const installation = { instance, container, lifecycle }
    install(installation)

    instance.addHook('onRequest', onRequest).addHook('onError', onError).addHook('onSend', onSend)
    instance.addHook('onReady', () => lifecycle.ready(sightings.filter((each) => serves(installation, each))))
    if (options.closeContainer !== false) instance.addHook('onClose', () => container.close())
  }

  const plugin = fastifyPlugin(wireup, { name: '@wireup/fastify', fastify: '5.x' })
  // Nothing in it depends on the kind of server.
  return plugin as unknown as FastifyPluginAsync<FastifyPluginOptions, RawServerBase>
}

function serves(installation: Installation, { instance, ofRoute }: Sighting): boolean {
  if (installationOf(instance) === installation) return true
  return !ofRoute && Object.prototype.isPrototypeOf.call(instance, installation.instance)
}

function warnOfUnseenRoutes(instance: FastifyInstance): void {
  if (isObserved(instance) || instance.printRoutes() === '(empty tree)') return
  process.emitWarning(
    'This app was created before @wireup/fastify was imported, so the routes that it has already are not checked.\n  Fix: Import @wireup/fastify first, or await app.register(wireupFastify(container)) before adding routes.',
    { code: 'WIREUP_UNSEEN_ROUTES' },
  )
}

const onRequest: onRequestHookHandler = (request, reply, done) => {
  const exchange = open(request, reply)
  if (exchange) exchange.scope.run(done)
  else done()
}

const onError: onErrorHookHandler = (request, _reply, error, done) => {
  exchangeOf(request)?.scope.fail(error)
  done()
}

const onSend: onSendHookHandler = (request, _reply, payload, done) => {
  const exchange = exchangeOf(request)
  if (exchange && payload instanceof Readable) {
    // Once the headers are out, Fastify only logs a stream's error.
    payload.once(errorMonitor, (error) => exchange.scope.fail(error))
    // Fastify answers HEAD at once, and reads the stream to its end afterwards.
    if (request.method === 'HEAD') exchange.scope.track(finished(payload, { writable: false }))
  }
  exchange?.answer()
  done()
}

for (const hook of [onRequest, onError, onSend]) ownHooks.add(hook)
