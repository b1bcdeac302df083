/**
 * For an adapter's types. If `Fn` has a parameter that is not injected, and that a caller who passes `Passed`
 * doesn't fill either, this is a message that says so. Otherwise it is `never`. A `never` in `Passed` fits any
 * parameter. Optional parameters always pass, since `= injected()` doesn't show in a function's type.
 *
 * @example
 * type Problem = ForgottenInjected<(c: Context, users: Users) => Response, [Context, Next]>
 */
export type ForgottenInjected<Fn, Passed extends unknown[]> = Fn extends (...args: infer Args) => unknown
  ? FirstUnfilled<Args, Passed, [0]>
  : never

type FirstUnfilled<Args, Passed, Count extends 0[]> = Args extends [infer Parameter, ...infer Later]
  ? Passed extends [Parameter, ...infer PassedLater]
    ? FirstUnfilled<Later, PassedLater, [...Count, 0]>
    : true extends AsksForInjection<Parameter>
      ? FirstUnfilled<Later, [], [...Count, 0]>
      : `Nothing fills parameter ${Count['length']}. If it is a service, write its type as Injected<...>, also in any type that you gave the function`
  : never

/** The mark may be inside a `Lazy`, a list or a map, as in `Lazy<Injected<T>[]>`. */
type AsksForInjection<T> = MayBeMarked<T> | MayBeMarked<ItemOf<T>> | MayBeMarked<ItemOf<ItemOf<T>>>

// biome-ignore-start lint/suspicious/noConfusingVoidType: it tells a callback, such as `done`, from a `Lazy`
type ItemOf<T> =
  NonNullable<T> extends (() => infer Item) | readonly (infer Item)[] | ReadonlyMap<string, infer Item>
    ? void extends Item
      ? never
      : Item
    : never
// biome-ignore-end lint/suspicious/noConfusingVoidType: see above

/**
 * `NoInfer` changes nothing about a type that has it already. The compiler also drops it from primitives, so
 * a `string` can't be told from a `Config<'name'>`, and gets the benefit of the doubt.
 */
type MayBeMarked<T> = [T] extends [never]
  ? false
  : (<G>() => G extends T ? 1 : 2) extends <G>() => G extends T & NoInfer<T> ? 1 : 2
    ? true
    : false

/**
 * For an adapter's types: the parameters of an overload that matches no call, and is there to be quoted, as the
 * compiler reports only the last overload that it tried. `Problems` has a message, or `never`, for each argument.
 * A call with no problem gets a wrong number of arguments, which leaves the report to the framework's overloads.
 * `Last` is the parameters of the framework's last overload, which `Parameters<…>` should still give.
 */
export type ReportedArguments<
  Args extends unknown[],
  Problems extends unknown[],
  Last extends unknown[],
> = unknown[] extends Args
  ? Last
  : [Args] extends [never]
    ? Args // The compiler infers `Args` from here.
    : [Problems[number]] extends [never]
      ? Args extends []
        ? [never]
        : []
      : { [Index in keyof Problems]: [Problems[Index]] extends [never] ? unknown : Problems[Index] }
