import { type Container, WireupError } from '@wireup/core'
import { type AdapterOptions, requestEngine, trackerOf, watchFastifyReplies } from '@wireup/core/adapter'
import type {
  FastifyInstance,
  FastifyPluginAsync,
  FastifyPluginOptions,
  onErrorHookHandler,
  onRequestHookHandler,
  RawServerBase,
} from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { framework } from './framework.ts'
import { type Installation, install, installationOf, serve } from './installation.ts'
import { unseen } from './intercept.ts'
import { isScanned, type RegisteredHandler, scanRoutes } from './scan-routes.ts'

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
  const engine = requestEngine(container, framework, options)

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
    const scan = scanRoutes(instance)
    const installation = { instance, container, engine }
    install(installation)
    scan.activate()
    watchFastifyReplies(instance)
    unseen(() => instance.addHook('onRequest', openScope).addHook('onError', failScope))

    // An app that is closed while it starts, as by the signal of `listen`, still runs its `onReady` hooks.
    let closed = false
    const start = (): Promise<void> =>
      engine.ready(scan.handlers.filter((each) => serves(installation, each))).catch((error) => {
        if (!closed) throw error
      })
    // When any `onReady` hook times out, Fastify quotes the name of the last. Ours names the singletons that are slow.
    Object.defineProperty(start, 'name', { get: () => engine.describeBuilds().trim() })
    instance.addHook('onReady', start)
    if (options.closeContainer === false) return
    // Not awaited here, so that requests drain meanwhile. Closing the container waits for them.
    instance.addHook('preClose', (done) => {
      engine.stopWorkers()
      done()
    })
    instance.addHook('onClose', () => {
      closed = true
      // A request may have called `app.close()`, but this hook is none of its work.
      return container.run(() => container.close())
    })
  }

  const plugin = fastifyPlugin(wireup, { name: '@wireup/fastify', fastify: '5.x' })
  // Nothing in it depends on the kind of server.
  return plugin as unknown as FastifyPluginAsync<FastifyPluginOptions, RawServerBase>
}

function serves(installation: Installation, { instance, ofRoute }: RegisteredHandler): boolean {
  if (installationOf(instance) === installation) return true
  return !ofRoute && Object.prototype.isPrototypeOf.call(instance, installation.instance)
}

function warnOfUnseenRoutes(instance: FastifyInstance): void {
  if (isScanned(instance) || instance.printRoutes() === '(empty tree)') return
  process.emitWarning(
    'This app was created before @wireup/fastify was imported, so the routes that it has already are not checked.\n  Fix: Import @wireup/fastify first, or await app.register(wireupFastify(container)) before adding routes.',
    { type: 'WireupWarning', code: 'WIREUP_UNSEEN_ROUTES' },
  )
}

const openScope: onRequestHookHandler = (request, reply, done) => {
  serve(request, reply, done)
}

const failScope: onErrorHookHandler = (request, reply, error, done) => {
  // Fastify may trip over a second response of its own making, which the client never learns of.
  if (!reply.sent) trackerOf(request)?.threw(error)
  done()
}
