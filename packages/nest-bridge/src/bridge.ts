import type { OnApplicationShutdown, OnModuleInit, Type } from '@nestjs/common'
import type { ApplicationConfig, ExternalContextCreator, HttpAdapterHost } from '@nestjs/core'
import type { Module } from '@nestjs/core/injector/module.js'
import { Container, type Key } from '@wireup/core'
import type { Route } from '@wireup/core/adapter'
import { type CallEngine, callEngine } from './calls/call.ts'
import { scopeHooks } from './calls/hooks.ts'
import { scopeJobs } from './calls/jobs.ts'
import { scopeGateways, scopeMicroservices } from './calls/messages.ts'
import { scopeFieldResolvers, scopeResolvers } from './calls/resolvers.ts'
import { checkClasses } from './classes/check.ts'
import { rethrowWithHint } from './hints.ts'
import { functionsOfApp, functionsOfClass } from './methods/scan.ts'
import type { NestApp } from './nest-app.ts'
import type { WireupModuleOptions } from './options.ts'
import { checkConsumers } from './providers/check-consumers.ts'
import { publishJobs } from './providers/job-hosts.ts'
import { linkToNest } from './providers/link.ts'
import { checkMiddleware, provideMoved } from './providers/moved-classes.ts'
import { Overrides } from './providers/overrides.ts'
import { serviceProxy } from './providers/service-proxy.ts'
import { Services } from './providers/services.ts'
import { openScopes } from './requests/open-scopes.ts'
import { watchPipeline } from './requests/pipeline.ts'
import { log } from './requests/platform.ts'

/** Nest's own providers that the bridge works with. */
export interface NestProviders {
  readonly adapterHost: HttpAdapterHost
  readonly config: ApplicationConfig
  readonly contextCreator: ExternalContextCreator
}

export interface BridgeOptions extends WireupModuleOptions {
  /** Whether the module has made the container, so that nobody else could close it. */
  readonly ownsContainer?: boolean
}

/** The containers that each app has a bridge to, so that a module which is imported twice serves each call once. */
const bridged = new WeakMap<object, Set<Container>>()

/** One container in one Nest app, from start-up to shutdown. */
export class Bridge implements OnModuleInit, OnApplicationShutdown {
  readonly container: Container
  private readonly services: Services
  private readonly overrides: Overrides
  private readonly engine: CallEngine
  /** What was given to `app.use`, which Nest keeps no list of. */
  private readonly middleware: Route[] = []
  private readonly isDuplicate: boolean
  private readonly stopWaiting: (reason: unknown) => void
  private readonly starting: Promise<void>

  constructor(
    provided: Container,
    private readonly app: NestApp,
    private readonly nest: NestProviders,
    private readonly options: BridgeOptions,
  ) {
    if (app.failure) throw app.failure.error
    // Nest's instrumentation hands out a proxy of each provider. The container knows itself.
    this.container = provided.get(Container)
    const { container } = this
    this.services = new Services(container)
    this.engine = callEngine(container, options)
    const containers = bridged.get(app.modules) ?? new Set()
    this.isDuplicate = containers.has(container)
    bridged.set(app.modules, containers.add(container))
    if (!this.isDuplicate) {
      checkClasses(this.services, app)
      this.openScopes()
    }

    this.stopWaiting = linkToNest(this.services, app.modules)
    this.overrides = new Overrides(this.services, app)
    this.starting = this.overrides.all?.then(() => this.ready()) ?? this.ready()
    // Nest asks for it a moment later, through `started`.
    this.starting.catch(() => {})
  }

  /** Settles when the container has started, or has closed what it built. */
  started(): Promise<void> {
    return this.starting.catch(rethrowWithHint)
  }

  /** Builds a singleton, and gives what Nest's consumers are to hold. */
  async provide(key: Key): Promise<unknown> {
    const { container } = this
    try {
      await this.overrides.neededBy(key)
      // Builds nothing if the routes were refused. It can't wait for the start, which may be waiting for Nest.
      await Promise.race([this.starting, undefined])
      return serviceProxy(await container.getAsync(key), () => container.get(key))
    } catch (error) {
      this.stopWaiting(error)
      await this.started()
      throw error
    }
  }

  /** Gives Nest the service of a Wireup class that it would have built itself. */
  provideMoved(type: Type, isEnhancer: boolean): unknown {
    return provideMoved(this.services, type, isEnhancer, () => this.provide(type))
  }

  /** Nest has built these modules' providers, and has called none of them yet. */
  async loaded(modules: readonly Module[]): Promise<void> {
    if (this.isDuplicate) return
    scopeHooks(modules, this.container)
    scopeFieldResolvers(modules)
    scopeJobs(modules, this.container)
    const jobs = modules.includes(this.app.module) ? publishJobs(this.services, this.app) : []
    await this.checkNewcomers(jobs.flatMap((prototype) => [...functionsOfClass(prototype, this.services)]))
  }

  /** Start-up has failed, so there will be no app to close. */
  async abandon(error: unknown): Promise<void> {
    if (!this.options.ownsContainer) return
    this.stopWaiting(error)
    await this.container.close().catch((failure) => log(this, failure, undefined))
  }

  /** Middleware and global guards are known only now. */
  async onModuleInit(): Promise<void> {
    const modules = [...this.app.modules.values()]
    checkMiddleware(modules)
    checkConsumers(modules)
    await this.checkNewcomers()
  }

  startWorkers(): Promise<void> {
    return this.engine.ready([])
  }

  async stopWorkers(): Promise<void> {
    if (this.options.closeContainer ?? true) await this.engine.stopWorkers()
  }

  /** The only hook that Nest calls after the requests have drained. */
  async onApplicationShutdown(): Promise<void> {
    if (this.options.closeContainer ?? true) await this.container.run(() => this.container.close())
    else await this.overrides.restore()
  }

  private openScopes(): void {
    const { adapterHost, config, contextCreator } = this.nest
    watchPipeline()
    // A testing module gets its HTTP adapter later, and an app without HTTP never does.
    adapterHost.init$.subscribe(() => {
      const { httpAdapter } = adapterHost
      if (httpAdapter) openScopes(httpAdapter, this.container, this.options, this.middleware)
    })
    scopeMicroservices(this.app.modules, this.engine)
    scopeGateways(config, this.engine)
    scopeResolvers(contextCreator, this.engine)
  }

  /** Checks the functions that have come to light, and the classes that `autowire` has added for them. */
  private async checkNewcomers(more?: Route[]): Promise<void> {
    await this.ready(more).catch(rethrowWithHint)
    if (!this.isDuplicate) checkClasses(new Services(this.container), this.app)
  }

  private ready(more: Route[] = []): Promise<void> {
    const functions = functionsOfApp(this.app, this.nest.config, this.services)
    return this.engine.ready([...functions, ...this.middleware, ...more], { startsWorkers: false })
  }
}
