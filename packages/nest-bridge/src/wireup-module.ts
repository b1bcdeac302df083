import type { DynamicModule, FactoryProvider, InjectionToken, Provider } from '@nestjs/common'
import { ApplicationConfig, ExternalContextCreator, HttpAdapterHost } from '@nestjs/core'
import {
  Container,
  type ContainerOptions,
  createContainer,
  type Injectables,
  WireupError,
} from '@wireup/core'
import { Bridge, type BridgeOptions } from './bridge.ts'
import { watchLoading } from './loading.ts'
import { APP } from './nest-app.ts'
import type { WireupModuleAsyncOptions, WireupModuleOptions } from './options.ts'
import { BRIDGE, exportAll, exportSingleton } from './providers/exports.ts'
import { FEATURE, LISTED, ROOT_OPTIONS } from './providers/listed.ts'
import { Services } from './providers/services.ts'
import { runWorkersWithApp } from './workers.ts'

/** Joins a Nest app to a container. It is a global module: import it once, in the root module. */
export class WireupModule {
  /**
   * The app's container.
   *
   * @example
   * app.get(WireupModule).container.override(Clock, fake)
   */
  declare readonly container: Container

  /**
   * Gives each request a scope, and lets Nest's constructors take Wireup's singletons. It takes the options of
   * `createContainer`, and makes a container for each app that imports the module.
   *
   * @example
   * \@Module({ imports: [WireupModule.forRoot({ injectables: [services] })] })
   * class AppModule {}
   */
  static forRoot(options: ContainerOptions & WireupModuleOptions): DynamicModule
  /** The same, for a container that you have made. */
  static forRoot(container: Container, options?: WireupModuleOptions): DynamicModule
  static forRoot(
    source: Container | (ContainerOptions & WireupModuleOptions),
    options: WireupModuleOptions = {},
  ): DynamicModule {
    if (isContainer(source)) {
      return defineModule({ ...options, useFactory: () => source }, exportAll(new Services(source)))
    }
    if (typeof source !== 'object' || source === null || Array.isArray(source) || 'then' in source) {
      throw new WireupError(
        'INVALID_ARGUMENT',
        'WireupModule.forRoot needs options, such as { injectables: [services] }, or a container.\n  Fix: If they have to be awaited, use WireupModule.forRootAsync({ useFactory }).',
      )
    }
    const { gracePeriod, closeContainer, ...containerOptions } = { ...source, ...options }
    // The app's container has to wait for the feature modules. This empty one checks the options now.
    createContainer({ ...containerOptions, injectables: [], config: undefined, configSchema: undefined })
    const useFactory = (container: Container): Container => container
    const module = defineModule(
      { gracePeriod, closeContainer, inject: [LISTED], useFactory, ownsContainer: true },
      [],
    )
    module.providers?.push({ provide: ROOT_OPTIONS, useValue: () => containerOptions })
    return module
  }

  /**
   * Lets a feature module list its own services. They join the one container that `forRoot({ … })` makes.
   *
   * @example
   * \@Module({ imports: [WireupModule.forFeature([UserService])], controllers: [UserController] })
   * class UserModule {}
   */
  static forFeature(injectables: Injectables): DynamicModule {
    watchLoading()
    // A class for each call, as Nest may be set to merge the dynamic modules of one class that look alike.
    class WireupFeatureModule {}
    return { module: WireupFeatureModule, providers: [{ provide: FEATURE, useValue: () => injectables }] }
  }

  /**
   * The same, for a container that is made from Nest's providers or has to be awaited.
   *
   * @example
   * WireupModule.forRootAsync({
   *   inject: [Settings],
   *   useFactory: (config: Settings) => createContainer({ injectables: [services], config }),
   *   exports: [UserService],
   * })
   */
  static forRootAsync(options: WireupModuleAsyncOptions): DynamicModule {
    if (typeof options?.useFactory !== 'function') {
      throw new WireupError(
        'INVALID_ARGUMENT',
        'WireupModule.forRootAsync needs a function that gives the container: { useFactory: () => createContainer(…) }.',
      )
    }
    return defineModule(options, options.exports?.map(exportSingleton) ?? [])
  }
}

function isContainer(value: unknown): value is Container {
  return typeof (value as Partial<Container> | undefined)?.openScope === 'function'
}

function defineModule(
  options: WireupModuleAsyncOptions & BridgeOptions,
  services: FactoryProvider[],
): DynamicModule {
  watchLoading()
  runWorkersWithApp()
  const { imports, inject = [], useFactory } = options
  const containerToken = Container as unknown as InjectionToken
  const exports: Provider[] = [{ provide: containerToken, inject, useFactory }, ...services]
  const bridge: FactoryProvider<Bridge> = {
    provide: BRIDGE,
    inject: [containerToken, APP, HttpAdapterHost, ApplicationConfig, ExternalContextCreator],
    useFactory(container, app, adapterHost, config, contextCreator) {
      if (isContainer(container))
        return new Bridge(container, app, { adapterHost, config, contextCreator }, options)
      throw new WireupError(
        'INVALID_ARGUMENT',
        'The useFactory of WireupModule.forRootAsync must give a container, as createContainer(…) returns it.',
      )
    },
  }
  const start: FactoryProvider = {
    provide: Symbol('container.start()'),
    inject: [BRIDGE, WireupModule],
    useFactory(bridge: Bridge, module: WireupModule) {
      Object.defineProperty(module, 'container', { value: bridge.container })
      return bridge.started()
    },
  }
  const providers = [bridge, start, ...exports]
  return { module: WireupModule, global: true, imports, providers, exports: [BRIDGE, ...exports] }
}
