/**
 * What the transform writes into users' builds. Compiled libraries carry it, so every release reads
 * every format: add optional fields, or add a format, but never change what a field means.
 *
 * Format 2 is format 1 with the fields marked "Format 2", so one reader serves both.
 *
 * A signature is plain data, and reaches core in one of these ways:
 * - as an own property of a class or function, under `Symbol.for('wireup.signature')`;
 * - as an extra argument: `factory(target, options, signature)`, `decorate(key, wrap, options, signature)`.
 *   If it has no `params`, the target is in a package, and the target's own signature gives them;
 * - through a helper of `@wireup/core/emitted`.
 *
 * Format 2 leaves two more properties, for what other tools do to a class:
 * - an `@injectable` class has its signature in a `Set` under `'wireup.original'`, which automocks copy;
 * - the holder of a decorated method with injected parameters has the undecorated method under
 *   `Symbol.for('wireup.method:<name>')`.
 *
 * A class lists its own fields that start as `injected(…)` under `Symbol.for('wireup.fields')`, as parameters.
 *
 * What could not be read says so, and never looks like what isn't there: a type has `unfollowed`, a type argument
 * or a base has `unread`, and a listed class has no signature, unless a `Listing` says that it is from a package.
 */
export interface Signature {
  format: 1 | 2
  /** The declared name, or that of the variable it is assigned to. It survives minifying. */
  name?: string
  /** The source position, as `path:line:column`. */
  at?: string
  /** Every parameter but `this`. Where a class has none, it inherits its parent's. */
  params?: EmittedParameter[]
  /** How many leading parameters the caller supplies. Only for `withInjection` and `withDefaults`. */
  own?: number
  /** The key in the return type, found inside `Promise`, a generator type and `| null`. */
  returns?: EmittedType
  /** Present on a class marked `@injectable`: gives the decorator's options, if it had any. */
  injectable?: () => object | undefined
  /** An abstract class is a key, but is never built. */
  abstract?: true
  /** Format 2. The target is a static method. */
  isStatic?: true
  /** Format 2. A class as a type, with what it extends and implements. It has `args` in `factory(Box<User>)`. */
  self?: TypeReference
}

/**
 * Format 2. Says which type is meant, and imports nothing. Aliases of named types are already replaced:
 * after `type Db = Kysely<Tables>`, `Db` has the `id` of `Kysely` and one argument.
 */
export interface TypeReference {
  /**
   * Equal for one declaration in every file and build, and different for any other. Compare it whole.
   * An argument has none if it is `any`, `unknown`, a type parameter or a type with no name.
   */
  id?: string
  /** The type as it was written, arguments included, for messages: `Repository<Order>`, or `Db`. */
  text: string
  /** Where it is declared, to tell two types of one name apart in messages. */
  file?: string
  /** The type arguments, as far as they were written. For an argument with no `id`, the named types inside it. */
  args?: TypeReference[]
  /**
   * All that it is declared to extend, at any distance, with the type arguments filled in. A parameter's
   * own type goes without this and `implements`, though its arguments have them.
   */
  extends?: TypeReference[]
  /** For a class, all that it or an ancestor implements, and all that those types extend. */
  implements?: TypeReference[]
  /**
   * On an argument, why it has no `id` though one was meant, to follow its text: "is a type parameter of Crud".
   * On a provided class, why `extends` and `implements` may lack something: "its base class could not be read".
   */
  unread?: string
  /**
   * In `implements`: it comes through a mixin or a merged declaration, or the class was found through a condition,
   * a table or a call. Such a class gives way in a tie, since programs from before these were read rely on that.
   */
  isIndirect?: true
}

export interface EmittedType {
  /** The whole annotation as it was written, for messages. Absent where there is none. */
  type?: string
  /**
   * Reads the class or token when it is needed, so that import cycles don't matter. It may give a value
   * that is no key, or `undefined`: then `ref` is the key, or failing that the parameter's name.
   * For a default of `injected(x)` it gives `x`, which may be a descriptor.
   */
  key?: () => unknown
  /**
   * Format 2. The declaration that the type names. Classes and tokens have one too, beside their `key`.
   * A class that the file can't import has only this, and means the provider whose type has the same `id`.
   * A function whose return type has no name gets the one that `ReturnType<typeof f>` has.
   */
  ref?: TypeReference
  /** Format 2. Why a named type has no `ref`, to follow the type in a sentence: "is a global type". */
  unfollowed?: string
  /** `A[]` or `Map<string, A>`. The fields above, but for `type`, describe `A`. In format 1, not on `returns`. */
  collection?: 'list' | 'map'
  /**
   * Format 2. Another name for the whole type, whose provider comes first: the alias that a collection was
   * written as, or `ReturnType<typeof f>` where a declaration file spells out what `f` returns.
   */
  alias?: TypeReference
  /**
   * Only on `returns`: the function is neither async nor a generator, and its written type is no `Promise` or
   * generator type. So what it returns is the service, even if that is a thenable or an iterator.
   */
  isValue?: true
  /** Only on `returns`: the key was found inside a `Generator` type, or inside another type of iterator. */
  yields?: 'generator' | 'iterator'
}

export interface EmittedParameter extends EmittedType {
  /** Absent for a destructured parameter. */
  name?: string
  at?: string
  qualifier?: string
  /** A config path or template, in place of a key. The empty path is the whole config. */
  config?: string
  /** What a missing dependency becomes: `null` for `A | null`, otherwise `undefined`. */
  optional?: 'undefined' | 'null'
  /** `Lazy<A>`. The other fields describe `A`. */
  lazy?: true
  /** `Lazy<Promise<A>>`. */
  lazyAsync?: true
  /** `Lazy<A | undefined>`. It has `optional` too, which alone stands for `a?: Lazy<A>`. */
  lazyOptional?: true
  /** Apart from what `optional` says, the type is known to exclude `undefined` and `null`. */
  nonNull?: true
  /** One of the caller's parameters that stands where frameworks pass `next`, and whose type is no function. */
  isService?: true
  /** Beside `nonNull`, unless the type is known to exclude plain functions too. */
  mayBeFunction?: true
  /**
   * Format 2. An object of dependencies: one for each field that is taken, under the field's `name`.
   * A provider of the whole object, by `key`, `ref` or the parameter's name, comes first.
   */
  fields?: EmittedParameter[]
}

/** The argument that the transform gives to `keyOf<T>()`, and to `fromAmbient` for a bare `injected()`. */
export interface StandaloneParameter extends EmittedParameter {
  /** Absent in format 1. */
  format?: 2
}

/** Format 2. What the transform found in a list of injectables, or in the target of a factory. */
export interface Listing {
  format: 2
  at: string
  /**
   * The classes and functions that carry no signature of their own. One with no `value` can't be imported, and goes
   * by its name. One with no `signature` is from a package, and may be a whole list.
   */
  known: { value?: () => unknown; signature?: Signature }[]
}

export const FIELDS: unique symbol = Symbol.for('wireup.fields')
export const SIGNATURE: unique symbol = Symbol.for('wireup.signature')
