import type { FactoryProvider, ModuleMetadata } from '@nestjs/common'
import type { Container, Key } from '@wireup/core'
import type { AdapterOptions } from '@wireup/core/adapter'

/** The options of `WireupModule.forRoot`. */
export interface WireupModuleOptions extends AdapterOptions {
  /** Whether `app.close()` closes the container: it does unless you say `false`. */
  closeContainer?: boolean
}

/** The options of `WireupModule.forRootAsync`. */
export interface WireupModuleAsyncOptions
  extends WireupModuleOptions,
    Pick<ModuleMetadata, 'imports'>,
    Pick<FactoryProvider<Container>, 'inject' | 'useFactory'> {
  /** The singletons that Nest's constructors can take. Nest needs their keys before the container exists. */
  exports?: readonly Key[]
}
