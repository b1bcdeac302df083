import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common'
import type { ApplicationConfig, HttpAdapterHost, ModulesContainer } from '@nestjs/core'
import { type Container, type Key, WireupError } from '@wireup/core'
import { type RequestLifecycle, type Route, requestLifecycle } from '@wireup/core/adapter'
import { routesOf } from './controllers/routes.ts'
import type { WireupModuleOptions } from './options.ts'
import { linkToNest } from './providers/link.ts'
import { standIn } from './providers/stand-in.ts'
import { openScopes } from './requests/open-scopes.ts'
import { watchPipeline } from './requests/pipeline.ts'
import { nestAdapter, type PlatformRequest } from './requests/platform.ts'

/** The parts of a Nest app that the bridge works with. */
export interface NestApp {
  readonly modules: ModulesContainer
  readonly host: HttpAdapterHost
  readonly config: ApplicationConfig
}

/** One container in one Nest app, from start-up to shutdown. */
export class Bridge implements OnModuleInit, OnApplicationShutdown {
  private readonly lifecycle: RequestLifecycle<PlatformRequest>
  /** What was given to `app.use`, which Nest keeps no list of. */
  private readonly middleware: Route[] = []
  private readonly stopWaiting: (reason: unknown) => void
  private readonly starting: Promise<void>

  constructor(
    private readonly container: Container,
    private readonly app: NestApp,
    private readonly options: WireupModuleOptions,
  ) {
    this.lifecycle = requestLifecycle(container, nestAdapter, options)
    this.stopWaiting = linkToNest(container, app.modules)
    watchPipeline()
    // A testing module gets its HTTP adapter later, and an app without HTTP never does.
    app.host.init$.subscribe(() => {
      if (app.host.httpAdapter) openScopes(app.host.httpAdapter, this.lifecycle, this.middleware)
    })
    this.starting = this.ready()
    // Nest asks for it a moment later, through `started`.
    this.starting.catch(() => {})
  }

  /** Settles when the container has started, or has closed what it built. */
  started(): Promise<void> {
    return this.starting.catch(rethrowWithHint)
  }

  /** Builds a singleton, and gives what Nest's consumers are to hold. */
  async provide(key: Key): Promise<unknown> {
    try {
      // Builds nothing if the routes were refused. It can't wait for the start, which may be waiting for Nest.
      await Promise.race([this.starting, undefined])
      return standIn(await this.container.getAsync(key), () => this.container.get(key))
    } catch (error) {
      this.stopWaiting(error)
      await this.started()
      throw error
    }
  }

  /** Middleware and global guards are known only now. */
  onModuleInit(): Promise<void> {
    return this.ready().catch(rethrowWithHint)
  }

  /** The only hook that Nest calls after the requests have drained. */
  async onApplicationShutdown(): Promise<void> {
    if (this.options.closeContainer ?? true) await this.container.close()
  }

  private ready(): Promise<void> {
    return this.lifecycle.ready([...routesOf(this.app.modules, this.app.config), ...this.middleware])
  }
}

function rethrowWithHint(error: unknown): never {
  if (!(error instanceof WireupError)) throw error
  const { code, message, problems } = error
  if (!problems.some((problem) => problem.code === 'TRANSFORM_MISSING')) throw error
  const hint =
    'In a controller that is built without the transform, mark each injected parameter @Wired(Key).'
  throw new WireupError(code, `${message}\n\n${hint}`, { problems })
}
