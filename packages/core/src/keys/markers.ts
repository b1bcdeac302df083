// `NoInfer` is the mark that ./forgotten-injected.ts looks for. Unlike a brand, it leaves the value's type alone.

/**
 * Marks a parameter for the transform to inject, optionally under a qualifier. Its value is a plain `T`.
 *
 * @example
 * app.get('/users', (request, reply, users: Injected<UserService>) => users.list())
 */
export type Injected<T, _Qualifier extends string = never> = NoInfer<T>

/**
 * A function that resolves `T` in the scope that is current when it is called. `Lazy<Promise<T>>` awaits what has to
 * be awaited. `Lazy<T | undefined>` gives `undefined` where no scope is open, or a value was not supplied.
 */
export type Lazy<T> = () => T

/**
 * Marks a parameter that takes the config value at a dotted path, or a `${a.b}` template filled in. The
 * empty path is the whole config.
 * Its type is the declared one if you have filled in {@link Register}, and otherwise `string`.
 */
export type Config<Path extends ConfigPath, T = ConfigValue<Path, string>> = NoInfer<T>

/**
 * Declare your config's type here, and config paths are checked and their types inferred.
 *
 * @example
 * declare module '@wireup/core' {
 *   interface Register { config: { db: { url: string } } }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: users augment it
export interface Register {}

type Template = `${string}\${${string}}${string}`

export type ConfigPath = Register extends { config: infer Shape } ? PathsOf<Shape> | Template | '' : string

/** The whole config, as `when` is given it. */
// biome-ignore lint/suspicious/noExplicitAny: a config that was not declared has no type to check
export type WholeConfig = Register extends { config: infer Shape } ? Shape : any

export type ConfigValue<Path, Undeclared> = Path extends Template
  ? string
  : Register extends { config: infer Shape }
    ? Path extends ''
      ? Shape
      : ValueAt<Shape, Path>
    : Path extends ''
      ? unknown
      : Undeclared

// The depth is bounded because a config may hold a recursive type.
type PathsOf<Shape, Depth extends 0[] = []> = Depth['length'] extends 6
  ? string
  : Shape extends readonly (infer Item)[]
    ? `${number}` | `${number}.${PathsOf<Item, [...Depth, 0]>}`
    : Shape extends object
      ? { [K in keyof Shape & string]: K | `${K}.${PathsOf<Shape[K], [...Depth, 0]>}` }[keyof Shape & string]
      : never

type Field<Shape, Name> = Name extends keyof Shape
  ? Shape[Name]
  : Shape extends readonly (infer Item)[]
    ? Item
    : never

type ValueAt<Shape, Path> = Path extends keyof Shape
  ? Shape[Path]
  : Path extends `${infer Head}.${infer Rest}`
    ? ValueAt<NonNullable<Field<Shape, Head>>, Rest>
    : Field<Shape, Path>
