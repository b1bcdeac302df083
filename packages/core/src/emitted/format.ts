/**
 * What the transform writes into users' builds. Compiled libraries carry it, so every release reads
 * format 1: add optional fields, or add a format, but never change what a field means.
 *
 * A signature is plain data, and reaches core in one of three ways:
 * - as an own property of a class or function, under `Symbol.for('wireup.signature')`;
 * - as an extra argument: `factory(target, options, signature)`, `decorate(key, wrap, options, signature)`;
 * - through `withInjection(fn, signature)`, for a function with `Injected` or `Config` parameters.
 */
export interface Signature {
  format: 1
  /** The declared name, or that of the variable it is assigned to. It survives minifying. */
  name?: string
  /** The source position, as `path:line:column`. */
  at?: string
  /** Every parameter but `this`. Absent on a class without a constructor, which inherits its parent's. */
  params?: EmittedParameter[]
  /** How many leading parameters the caller supplies. Only for `withInjection`. */
  own?: number
  /** The key in the return type, found inside `Promise`, a generator type and `| null`. */
  returns?: EmittedType
  /** Present on a class marked `@injectable`: gives the decorator's options, if it had any. */
  injectable?: () => object | undefined
  /** An abstract class is a key, but is never built. */
  abstract?: true
}

export interface EmittedType {
  /** The type as it was written, for messages. */
  type?: string
  /**
   * Reads the key when it is needed, so that import cycles don't matter. It gives `undefined` for an
   * imported name with no runtime value, and is absent where the type can't be a key. Such a parameter
   * is matched by its name. For a default of `injected(x)` it gives `x`, which may be a descriptor.
   */
  key?: () => unknown
}

export interface EmittedParameter extends EmittedType {
  /** Absent for a destructured parameter. */
  name?: string
  at?: string
  qualifier?: string
  /** A config path or template, in place of a key. */
  config?: string
  /** `A[]` or `Map<string, A>`. */
  collection?: 'list' | 'map'
  /** What a missing dependency becomes: `null` for `A | null`, otherwise `undefined`. */
  optional?: 'undefined' | 'null'
  /** `Lazy<A>`. The other fields describe `A`. */
  lazy?: true
}

export const SIGNATURE: unique symbol = Symbol.for('wireup.signature')
