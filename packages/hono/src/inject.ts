import { type Dependency, inject as injectAnywhere, type ResolvedAll } from '@wireup/core'
import type { Context, Next, TypedResponse } from 'hono'

/**
 * A function that takes the values after `c`, or after `c` and `next`. Overloads of `inject` can't tell these
 * apart, as the first would fix the parameters' types. In a union the compiler passes over a signature that is too
 * short, and a member that leaves it two of unlike type parameters: so the first member types a handler, the
 * second types middleware, and the third accepts it.
 */
type HandlerOrMiddleware<C, Values extends unknown[], Result> =
  | ((c: C, ...values: Values) => Result)
  | { (c: C, next: Next, ...values: Values): Result; <_>(c: C, ...values: Values): Result }
  | { (c: C, next: Next, ...values: Values): Result; <_>(c: C, next: Next, ...values: Values): Result }

/** `C` is `never` if nothing says what the context is. */
type OrContext<C> = [C] extends [never] ? Context : C

/**
 * `OpenAPIHono` types a handler's input with the default of a type parameter. The compiler hides defaults from a
 * nested call, so nothing infers `C`. TypeScript 7 does look at them if a parameter's type is `unknown`. So that
 * is its type where only a response is expected, until the function, `Fn`, has been read.
 */
type Placed<C, Values extends unknown[], Result, Fn> = [C] extends [never]
  ? [IsTypeScript7, unknown, Awaited<Result>] extends [true, Fn, Response | TypedResponse]
    ? unknown
    : Fn & HandlerOrMiddleware<OrContext<C>, Values, Result>
  : HandlerOrMiddleware<C, Values, Result>

/** Older compilers split a string into UTF-16 units, and would give the function's parameters no type at all. */
type IsTypeScript7 = '\u{10000}' extends `${infer _First}${infer Rest}`
  ? Rest extends ''
    ? true
    : false
  : never

/**
 * The explicit form of `Injected<T>`, for a handler or middleware: its last parameters get the services that
 * `deps` lists. `c` keeps the route's path, variables and validated input. (`hint` is never passed: it is how
 * the route tells the compiler of them.)
 *
 * @example
 * app.get('/users/:id', inject([UserService], (c, users) => c.json(users.find(c.req.param('id')))))
 */
export const inject = injectAnywhere as <
  const Deps extends readonly Dependency[],
  Result,
  C = never,
  Fn = unknown,
>(
  deps: Deps,
  fn: Placed<C, [...ResolvedAll<Deps>], Result, Fn>,
) => (c: OrContext<C>, next?: Next, hint?: OrContext<C>) => Result
