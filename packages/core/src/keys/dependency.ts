import { type Class, type Key, keyName, type Token } from './key.ts'
import type { ConfigPath, ConfigValue, Lazy } from './markers.ts'

const NEED: unique symbol = Symbol.for('wireup.need')

export type Collection = 'list' | 'map'

/** What one parameter asks for, whether by its type or through `deps`. */
export interface Need {
  /** Unchecked: an import cycle can leave anything here. */
  readonly key?: unknown
  readonly qualifier?: string | undefined
  readonly config?: string | undefined
  readonly collection?: Collection | undefined
  /** The key of the alias that the type was written as, which a provider may have in place of `key`. */
  readonly alias?: Token | undefined
  readonly optional?: boolean | undefined
  readonly fallback?: unknown
  readonly lazy?: boolean | undefined
  /** Set where a singleton's synchronous `Lazy` asks. Such needs are few, so the container may cache their answers. */
  readonly isLasting?: boolean | undefined
  /** The `Lazy` gives a promise. */
  readonly lazyAsync?: boolean | undefined
  /** The `Lazy` gives the fallback where there is no scope, or a value was not supplied. */
  readonly lazyOptional?: boolean | undefined
}

/** A need whose key has been checked. */
export interface KeyedNeed extends Need {
  readonly key: Key
  /** The key as it was written here. A key's own name is the last that any file wrote for it. */
  readonly written?: string | undefined
}

/** What `qualified`, `all`, `byQualifier`, `optional`, `lazy` and `config` return. */
export interface Descriptor<T = unknown> {
  readonly [NEED]: Need & { readonly type?: [T] }
}

/** Anything that can stand in `deps` or be passed to `get`: a key, or a descriptor around one. */
export type Dependency<T = unknown> = Key<T> | Descriptor<T>

// biome-ignore lint/suspicious/noExplicitAny: a string key or an undeclared config path has no type to check
export type Untyped = any

/** The value that a dependency resolves to. */
export type Resolved<D> = D extends string
  ? Untyped
  : D extends Descriptor<infer T> | Token<infer T>
    ? T
    : D extends abstract new (
          ...args: never
        ) => infer T
      ? T
      : D extends Class<infer T>
        ? T
        : never

/** The arguments that a `deps` list resolves to. */
export type ResolvedAll<D extends readonly unknown[]> = { -readonly [I in keyof D]: Resolved<D[I]> }

export function descriptor<T>(need: Need): Descriptor<T> {
  return { [NEED]: need }
}

export function needOf(dependency: unknown): Need {
  const described =
    typeof dependency === 'object' ? (dependency as Partial<Descriptor> | null)?.[NEED] : undefined
  return described ?? { key: dependency }
}

/** Names what is asked for, as in `Cache('near')` or `Plugin[]`. `name` is that of the key alone. */
export function needName({ key, qualifier, collection }: Need, name: string = keyName(key as Key)): string {
  const whole = collection === 'list' ? `${name}[]` : collection === 'map' ? `Map<string, ${name}>` : name
  return qualifier === undefined ? whole : `${whole}('${qualifier}')`
}

/** The provider of `key` that has this qualifier. */
export function qualified<K extends Key>(key: K, qualifier: string): Descriptor<Resolved<K>> {
  return descriptor({ key, qualifier })
}

/** Every implementation of `key`, in the order of registration. */
export function all<K extends Key>(key: K): Descriptor<Resolved<K>[]> {
  return descriptor({ key, collection: 'list' })
}

/** Every implementation of `key` that has a qualifier, by that qualifier. */
export function byQualifier<K extends Key>(key: K): Descriptor<Map<string, Resolved<K>>> {
  return descriptor({ key, collection: 'map' })
}

/** The dependency if there is one, and otherwise `fallback`, which is `undefined` unless you give it. */
export function optional<D extends Dependency, Fallback = undefined>(
  dependency: D,
  fallback?: Fallback,
): Descriptor<Resolved<D> | NoInfer<Fallback>> {
  return descriptor({ ...needOf(dependency), optional: true, fallback })
}

/**
 * A function that resolves the dependency in the scope that is current when it is called. Where two files
 * import each other, pass the key in a function: `lazy(() => Other)`. With `async`, it gives a promise.
 */
export function lazy<D extends Dependency>(dependency: () => D): Descriptor<Lazy<Resolved<D>>>
export function lazy<D extends Dependency>(dependency: D): Descriptor<Lazy<Resolved<D>>>
export function lazy<D extends Dependency>(
  dependency: D | (() => D),
  options: { async: true },
): Descriptor<Lazy<Promise<Resolved<D>>>>
export function lazy(dependency: unknown, options?: { async: true }): Descriptor {
  // An arrow function has no prototype, so it can't be a class.
  const isDeferred = typeof dependency === 'function' && !dependency.prototype
  return {
    get [NEED](): Need {
      const need = needOf(isDeferred ? dependency() : dependency)
      return { ...need, lazy: true, lazyAsync: options?.async, lazyOptional: need.optional }
    },
  }
}

/** The config value at a dotted path, or a `${a.b}` template filled in. `''` gives the whole config. */
export function config<Path extends ConfigPath>(path: Path): Descriptor<ConfigValue<Path, Untyped>>
export function config<T>(path: ConfigPath): Descriptor<T>
export function config(path: string): Descriptor {
  return descriptor({ config: String(path) })
}
