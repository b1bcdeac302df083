import type { DynamicModule, FactoryProvider, InjectionToken, Provider } from '@nestjs/common'
import { ApplicationConfig, HttpAdapterHost, ModulesContainer } from '@nestjs/core'
import { Container, describeGraph, WireupError } from '@wireup/core'
import { Bridge } from './bridge.ts'
import type { WireupModuleAsyncOptions, WireupModuleOptions } from './options.ts'
import { BRIDGE, exportAll, exportSingleton } from './providers/exports.ts'

/** Joins a Nest app to a container. It is a global module: import it once, in the root module. */
// biome-ignore lint/complexity/noStaticOnlyClass: Nest identifies a dynamic module by its class
export class WireupModule {
  /**
   * Gives each request a scope, and lets Nest's constructors take the container's singletons.
   *
   * @example
   * \@Module({ imports: [WireupModule.forRoot(container)] })
   * class AppModule {}
   */
  static forRoot(container: Container, options: WireupModuleOptions = {}): DynamicModule {
    if (typeof container?.openScope !== 'function') {
      throw new WireupError(
        'INVALID_ARGUMENT',
        'WireupModule.forRoot needs a container, as createContainer(…) returns it.\n  Fix: If it has to be awaited, use WireupModule.forRootAsync({ useFactory }).',
      )
    }
    return defineModule({ ...options, useFactory: () => container }, exportAll(describeGraph(container)))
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

function defineModule(options: WireupModuleAsyncOptions, services: FactoryProvider[]): DynamicModule {
  const { imports, inject = [], useFactory } = options
  const containerToken = Container as unknown as InjectionToken
  const exports: Provider[] = [{ provide: containerToken, inject, useFactory }, ...services]
  const bridge: FactoryProvider<Bridge> = {
    provide: BRIDGE,
    inject: [containerToken, ModulesContainer, HttpAdapterHost, ApplicationConfig],
    useFactory: (container, modules, host, config) =>
      new Bridge(container, { modules, host, config }, options),
  }
  const start: FactoryProvider = {
    provide: Symbol('container.start()'),
    inject: [BRIDGE],
    useFactory: (bridge: Bridge) => bridge.started(),
  }
  return { module: WireupModule, global: true, imports, providers: [bridge, start, ...exports], exports }
}
