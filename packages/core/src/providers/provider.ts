import { transformMissing } from '../errors/transform-missing.ts'
import { WireupError } from '../errors/wireup-error.ts'
import type { Dependency, Descriptor, Resolved, ResolvedAll, Untyped } from '../keys/dependency.ts'
import { type Class, createToken, isKey, type Key, type Token } from '../keys/key.ts'
import type { Signature } from '../keys/signature-format.ts'
import { noteCallSite } from './call-sites.ts'
import type {
  Conditional,
  DependenciesFor,
  Parts,
  Produces,
  ProviderOptions,
  Satisfying,
  Supplying,
} from './options.ts'
import { isRecord } from './record.ts'
import { markInjectable } from './signature.ts'

const PROVIDER: unique symbol = Symbol.for('wireup.provider')

/** What the user wrote, kept as it is until a container reads it, so that keys may be declared later. */
export type Declaration =
  | { kind: 'factory'; target: unknown; options?: ProviderOptions; signature?: Signature }
  | { kind: 'decorator'; key: unknown; target: unknown; options?: ProviderOptions; signature?: Signature }
  | { kind: 'worker'; target: unknown; options?: ProviderOptions; signature?: Signature }
  | { kind: 'instance'; key: unknown; value: unknown; options?: Conditional }
  | { kind: 'supplied'; key: Key; options?: Conditional }
  | { kind: 'named'; providers: Readonly<Record<string, unknown>> }

/** Says how to get a service. List it in `injectables`, or export it from a module that is listed. */
export interface Provider {
  readonly [PROVIDER]: unknown
}

/** What `injectables` takes: providers, classes, module namespaces, and arrays and records of these. `false` is skipped. */
export type Injectables = readonly (object | false)[] | object

/** A descriptor here is `all(key)` or `byQualifier(key)`, for a provider of the whole collection. */
type Keys = Dependency | readonly Dependency[]
type Supplies<As, Provides> = Satisfying<As> & Supplying<Provides>

export function provider(declaration: Declaration): Provider {
  noteCallSite(declaration)
  return { [PROVIDER]: declaration }
}

export function declarationOf(value: unknown): Declaration | undefined {
  return typeof value === 'object'
    ? ((value as Partial<Provider> | null)?.[PROVIDER] as Declaration)
    : undefined
}

/**
 * Provides what a class or function builds. The function may be async, or a generator that yields the
 * service and cleans up afterwards. The argument is left untouched.
 *
 * @example
 * factory(UserService, { deps: [Database] })
 * factory((url) => connect(url), { as: Database, deps: [config('db.url')] })
 */
export function factory<
  const Deps extends readonly Dependency[],
  const As extends Keys = [],
  const Provides extends Parts = never,
>(
  target: (...args: ResolvedAll<Deps>) => NoInfer<Produces<Supplies<As, Provides>>>,
  options: ProviderOptions<Deps, As, Provides> & { deps: Deps },
): Provider
export function factory<
  Args extends unknown[],
  const As extends Keys = [],
  const Provides extends Parts = never,
>(
  target: new (...args: Args) => NoInfer<Supplies<As, Provides>>,
  options?: ProviderOptions<NoInfer<DependenciesFor<Args>>, As, Provides>,
): Provider
export function factory<const As extends Keys = [], const Provides extends Parts = never>(
  target: (...args: Untyped[]) => NoInfer<Produces<Supplies<As, Provides>>>,
  options?: ProviderOptions<never, As, Provides>,
): Provider
export function factory(target: unknown, options?: object, signature?: Signature): Provider {
  return provider({ kind: 'factory', target, options, signature })
}

/**
 * Provides an object that already exists. The container never closes it. Given alone, its class is its key.
 *
 * @example
 * instance(new Clock())
 * instance(keyOf<Logger>(), pino())
 */
export function instance(value: object): Provider
export function instance<K extends Dependency>(
  key: K,
  value: NoInfer<Resolved<K>>,
  options?: Conditional,
): Provider
export function instance(...given: [unknown, unknown?, Conditional?]): Provider {
  const [first, value, options] = given
  if (given.length > 1) return provider({ kind: 'instance', key: first, value, options })
  return provider({ kind: 'instance', key: classOf(first), value: first })
}

function classOf(value: unknown): unknown {
  // The container explains a key that is undefined.
  if (value === undefined) return undefined
  const type: unknown = typeof value === 'object' && value && Object.getPrototypeOf(value)?.constructor
  if (typeof type === 'function' && !isRecord(value) && !Array.isArray(value)) return type
  throw new WireupError(
    'INVALID_ARGUMENT',
    'instance(object) takes an instance of a class, which becomes its key.\n  Fix: For any other value, give the key first, as in instance(keyOf<Settings>(), settings).',
  )
}

type Work = Generator<unknown, unknown, undefined> | AsyncGenerator<unknown, unknown, undefined>
type WorkerOptions<Deps> = Pick<ProviderOptions<Deps>, 'deps' | 'args' | 'when'>

/**
 * Runs a consumer or a timer for as long as the app does. The generator starts it, yields, and then stops it.
 * Workers start once every singleton is built. They stop first, while scopes can still open.
 *
 * @example
 * worker(async function* (container: Container, queue: Queue) {
 *   const consumer = await queue.consume(container.inject(sendInvoice))
 *   yield
 *   await consumer.close()
 * })
 */
export function worker<const Deps extends readonly Dependency[]>(
  generator: (...args: ResolvedAll<Deps>) => Work,
  options: WorkerOptions<Deps> & { deps: Deps },
): Provider
export function worker(generator: (...args: Untyped[]) => Work, options?: WorkerOptions<never>): Provider
export function worker(target: unknown, options?: object, signature?: Signature): Provider {
  return provider({ kind: 'worker', target, options, signature })
}

/**
 * Declares a value that each scope is given with `scope.set(key, value)`. From a name it makes a new key, which
 * needs no listing. From a class or `keyOf<T>()` it makes a provider to list.
 *
 * @example
 * createContainer({ injectables: [scopeToken(keyOf<User>())] })
 */
export function scopeToken<T>(name: string): Token<T>
export function scopeToken<T>(key: Class<T> | Token<T>, options?: Conditional): Provider
export function scopeToken(nameOrKey: Key, options?: Conditional): Token | Provider {
  return typeof nameOrKey === 'string' || !isKey(nameOrKey)
    ? createToken(nameOrKey, { suppliedBy: 'scope' })
    : provider({ kind: 'supplied', key: nameOrKey, options })
}

/**
 * Makes each provider answer to a string too, and so to a parameter of that name, unless its type has one provider.
 *
 * @example
 * named({ database: factory(connect), users: UserService })
 */
export function named(providers: Readonly<Record<string, Provider | Class>>): Provider {
  return provider({ kind: 'named', providers })
}

type DecoratorOptions<Deps> = Omit<ProviderOptions<Deps>, 'as' | 'provides'>
type Wrapper<K, Args extends unknown[]> =
  | ((inner: Resolved<K>, ...args: Args) => Produces<Resolved<K>>)
  | (new (
      inner: Resolved<K>,
      ...args: Args
    ) => Resolved<K>)

/**
 * Wraps what another provider builds. `wrap` takes that value first, then its own dependencies.
 *
 * @example
 * decorate(Notifier, (inner, log) => new LoggingNotifier(inner, log), { deps: [Logger] })
 */
export function decorate<K extends Key | Descriptor, const Deps extends readonly Dependency[]>(
  key: K,
  wrap: NoInfer<Wrapper<K, ResolvedAll<Deps>>>,
  options: DecoratorOptions<Deps> & { deps: Deps },
): Provider
export function decorate<K extends Key | Descriptor>(
  key: K,
  wrap: NoInfer<Wrapper<K, Untyped[]>>,
  options?: DecoratorOptions<never>,
): Provider
export function decorate(key: unknown, target: unknown, options?: object, signature?: Signature): Provider {
  return provider({ kind: 'decorator', key, target, options, signature })
}

type Marks<Target> = (target: Target, context?: ClassDecoratorContext) => void

/**
 * Marks a class as a provider. It stays a plain class.
 *
 * @example
 * \@injectable({ lifetime: 'scoped' })
 * class Basket { constructor(private prices: PriceList) {} }
 */
export function injectable(target: Class, context?: ClassDecoratorContext): void
export function injectable<
  const Deps extends readonly Dependency[],
  const As extends Keys = [],
  const Provides extends Parts = never,
>(
  options: ProviderOptions<Deps, As, Provides> & { deps: Deps },
): <Args extends unknown[]>(
  target: (new (
    ...args: Args
  ) => Supplies<As, Provides>) &
    (Deps extends DependenciesFor<Args> ? unknown : 'deps does not fit the constructor'),
  context?: ClassDecoratorContext,
) => void
export function injectable<const As extends Keys = [], const Provides extends Parts = never>(
  options?: ProviderOptions<never, As, Provides>,
): Marks<new (...args: never) => Supplies<As, Provides>>
export function injectable(targetOrOptions?: object, context?: ClassDecoratorContext): unknown {
  if (typeof targetOrOptions === 'function') return markInjectable(targetOrOptions, {}, context)
  return (target: object, context?: ClassDecoratorContext): void =>
    markInjectable(target, targetOrOptions ?? {}, context)
}

/**
 * Registers every module in a folder, given relative to the calling file. The transform replaces the
 * call with static imports, so it works in a bundle too.
 */
export function discover(folder: string): Injectables {
  throw new WireupError(
    'TRANSFORM_MISSING',
    transformMissing(
      `this call of discover('${folder}')`,
      'no module was found',
      'List the modules in `injectables`',
    ),
  )
}
