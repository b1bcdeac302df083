import { type Dependency, inject as injectAnywhere, type ResolvedAll } from '@wireup/core'
import type { Context, Next } from 'hono'

/**
 * A function that takes the values after `c`, or after `c` and `next`. Overloads of `inject` can't tell these
 * apart, as the first would fix the parameters' types. In a union the compiler passes over a signature that is too
 * short, and a member that leaves it two of unlike type parameters: so the first member types a handler, the
 * second types middleware, and the third accepts it.
 */
type HandlerOrMiddleware<C, Deps extends readonly Dependency[], Result> =
  ResolvedAll<Deps> extends infer Values extends unknown[]
    ?
        | ((c: C, ...values: Values) => Result)
        | { (c: C, next: Next, ...values: Values): Result; <_>(c: C, ...values: Values): Result }
        | { (c: C, next: Next, ...values: Values): Result; <_>(c: C, next: Next, ...values: Values): Result }
    : never

/**
 * The explicit form of `Injected<T>`, for a handler or middleware: its last parameters get the services that
 * `deps` lists. `c` keeps the route's path, variables and validated input. (`hint` is never passed: it is how
 * the route tells the compiler of them.)
 *
 * @example
 * app.get('/users/:id', inject([UserService], (c, users) => c.json(users.find(c.req.param('id')))))
 */
export const inject = injectAnywhere as <const Deps extends readonly Dependency[], Result, C = Context>(
  deps: Deps,
  fn: HandlerOrMiddleware<C, Deps, Result>,
) => (c: C, next?: Next, hint?: C) => Result
