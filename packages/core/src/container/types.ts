import type { Dependency, Resolved, Untyped } from '../keys/dependency.ts'
import type { AnyGenerator, InjectSignature, Iterated } from '../keys/inject-signature.ts'
import { type Class, createToken, type Token } from '../keys/key.ts'
import type { ConfigSchema } from '../providers/config-schema.ts'
import type { Arguments } from '../providers/options.ts'
import type { Injectables, Provider } from '../providers/provider.ts'
import type { LiveScope } from '../scopes/contract.ts'
import type { ErrorHandler, Resolves, Scope } from '../scopes/types.ts'

/** The options of `createContainer`. */
export interface ContainerOptions {
  injectables?: Injectables
  config?: object
  /** A Standard Schema that the config must pass. Services get its output, with defaults and coercions. */
  configSchema?: ConfigSchema
  /** Leave singletons until they are first needed, unless a provider says `lazy: false`. */
  lazy?: boolean
  /** Build a class that no provider was listed for, if the transform or `@injectable` has described it. */
  autowire?: boolean
  /** Refuse the wiring that would otherwise get a warning, here and in child containers. */
  strict?: boolean
  /** Takes errors that have no caller to reach, such as a cleanup that throws after the response. */
  onError?: ErrorHandler
  /** How long `close` waits for open scopes and for cleanups, in milliseconds: 30,000 unless you say otherwise. */
  closeTimeout?: number
  /** How long a singleton may take to build before a warning names it, in milliseconds: 5,000 unless you say otherwise. */
  slowAfter?: number
}

/** The options of `container.child`. */
export interface ChildOptions {
  /** Added to the parent's. A provider for a key that the parent has replaces it. */
  injectables?: Injectables
  /** Merged over the parent's. */
  config?: object
  /** Keys of the parent that the child does not have. */
  hide?: readonly Dependency[]
  /** Whether its `start()` leaves singletons until they are first needed. It is the parent's unless you say otherwise. */
  lazy?: boolean
}

/** What can stand in for a `T`: any of its public members, each of the right type. */
export type Fake<T> = T extends (...args: never) => unknown
  ? T
  : T extends readonly unknown[]
    ? T
    : T extends object
      ? Partial<T>
      : T

/** An override in force. End it with `restore()`, `using` or `await using`. */
export interface Override extends Disposable, AsyncDisposable {
  /**
   * Brings the originals back at once. The promise is for closing what was built on the fake,
   * except what an open scope still uses: that closes with the scope.
   */
  restore(): Promise<void>
}

/** A validated graph of providers, and the singletons built from it. */
export interface Container extends Resolves, AsyncDisposable {
  /** Builds every singleton that is not lazy, then starts the workers. It rejects as soon as one fails, and undoes the rest. */
  start(): Promise<void>
  /** Stops the workers, refuses new scopes, waits for the open ones, and closes the singletons, within `closeTimeout`. */
  close(): Promise<void>
  /** Waits until the scopes that are open now have closed: for a host that freezes when its handler returns. */
  idle(): Promise<void>

  /** Runs `fn` in a new ambient scope, then closes it. If `fn` throws, the generators get that error. */
  scope<T>(fn: (scope: Scope) => T): Promise<Awaited<T>>
  /** Opens a scope that is not ambient. Close it by hand, or with `await using`. */
  openScope(): Scope

  /**
   * Validates now, and gives a function that runs each call in a scope of its own. For a generator function, a call
   * gives an async generator, whose scope lasts until it ends.
   */
  readonly inject: InjectSignature<true, AnyGenerator> &
    InjectSignature<true> &
    (<Args extends unknown[], Result extends AnyGenerator>(
      fn: (...args: Args) => Result,
    ) => (...args: Partial<Args>) => Iterated<Result>) &
    (<Args extends unknown[], Result>(
      fn: (...args: Args) => Result,
    ) => (...args: Partial<Args>) => Promise<Awaited<Result>>)

  /**
   * `injected`, from this container: for a parameter's default in code that runs where no container is current.
   * In one of its scopes, it resolves from that scope.
   */
  injected<T = Untyped>(name?: string): T
  injected<D extends Dependency>(dependency: D): Resolved<D>

  /** Calls `fn` once, with every parameter injected except those that `args` gives. */
  call<Result>(fn: (...args: never) => Result, args?: Arguments): Result
  /** Makes a new instance, with every parameter injected except those that `args` gives. It is yours to close. */
  create<T>(target: Class<T>, args?: Arguments): T
  create<T = unknown>(target: Provider, args?: Arguments): T
  /** Validates now, and gives an object whose fields resolve when they are read. */
  pick<const Fields extends Readonly<Record<string, Dependency>>>(
    fields: Fields,
  ): { readonly [Field in keyof Fields]: Resolved<Fields[Field]> }

  /** A container that inherits from this one. This one's singletons stay its own, and are shared. */
  child(options?: ChildOptions): Container
  /** Makes this container ambient for `fn` and all the async work that it starts. */
  run<T>(fn: () => T): T

  /** Replaces a service or a config value, for everything that depends on it, until it is restored. */
  override<D extends Dependency>(key: D, value: NoInfer<Fake<Resolved<D>>>): Override
  /** The same, for as long as `during` runs. */
  override<D extends Dependency, T>(key: D, value: NoInfer<Fake<Resolved<D>>>, during: () => T): T
}

/** The key of the container itself. */
export const Container: Token<Container> = /* @__PURE__ */ createToken('Container', {
  suppliedBy: 'container',
  read: (scope) => (scope as LiveScope).owner.original,
})
