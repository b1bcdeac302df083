import { type Dependency, inject as injectAnywhere, type ResolvedAll } from '@wireup/core'
import type {
  NextFunction,
  ParamsDictionary,
  Query,
  Request,
  RequestHandler,
  Response,
} from 'express-serve-static-core'
import type { AnyLocals, ParamsHint, Silent, Untyped } from './signatures.ts'

/** Types the bare parameters of a function with just as many as `Args`, and matches nothing. */
interface Exactly<Args extends unknown[]> extends ParamsHint<never> {
  <_>(...args: Args extends [unknown, ...infer OneFewer] ? OneFewer : never): unknown
  (...args: Args): unknown
}

/** A handler, with or without `next`. The first overload types the parameters for all, so an error handler's too. */
type Handler<Req, Res, Values> = Values extends unknown[]
  ?
      | Silent<[Req, Res, ...Values]>
      | Silent<[Req, Res, NextFunction, ...Values]>
      | Exactly<[Req, Res, ...Values]>
      | Exactly<[Req, Res, NextFunction, ...Values]>
      | NoInfer<Exactly<[Untyped, Req, Res, NextFunction, ...Values]>>
  : never

/** The result names none of this package's types, so that it can be written into a declaration file. */
type InjectHandler = <
  const Deps extends readonly Dependency[],
  P = ParamsDictionary,
  ResBody = Untyped,
  ReqBody = Untyped,
  ReqQuery = Query,
  Locals extends AnyLocals = Record<string, Untyped>,
>(
  deps: Deps,
  handler: Handler<
    Request<P, ResBody, ReqBody, ReqQuery, Locals>,
    Response<ResBody, Locals>,
    ResolvedAll<Deps>
  >,
) => RequestHandler<P, ResBody, ReqBody, ReqQuery, Locals> & {
  // A wrapper such as express-async-handler insists on `void`, where Express's own type says `unknown`.
  (
    request: Request<P, ResBody, ReqBody, ReqQuery, Locals>,
    response: Response<ResBody, Locals>,
    next: NextFunction,
  ): Untyped
  readonly '~params'?: P
}

/**
 * The explicit form of `Injected<T>`. It is core's function, with Express's types for the other parameters.
 *
 * @example
 * app.get('/users/:id', inject([UserService], (request, response, users) => response.json(users.find(request.params.id))))
 */
export const inject = injectAnywhere as InjectHandler & typeof injectAnywhere
