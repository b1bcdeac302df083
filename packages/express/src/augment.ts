import type { IfFilled, IfParamFilled, Read, ReadAll, ReportsProblems } from './forgotten-injected.ts'
import type {
  Accepts,
  AnyLocals,
  Bare,
  Handlers,
  ParamsHint,
  ParamsOf,
  Typing,
  Untyped,
} from './signatures.ts'

type ParamCallback<Req, Res, Next> =
  | ((request: Req, response: Res, next: Next, value: Untyped, name: string, ...injected: never[]) => unknown)
  | Accepts<[Req, Res, Next, Untyped]>

// Added overloads are tried first, so each infers just what Express's own would. They come in pairs. The first
// types bare parameters, one argument after another, and accepts nothing that injects. The second does accept
// that, and reads all its arguments at once, as `Fns`, to look for a forgotten `Injected`.
// biome-ignore format: one line for each part of a signature, and not one for each of its type parameters
declare module 'express-serve-static-core' {
  interface IRouterMatcher<T> extends ReportsProblems<[path: PathParams, subApplication: Application], T> {
    <Path extends PathParams, P = ParamsOf<Path>, ResBody = Untyped, ReqBody = Untyped, ReqQuery = Query, Locals extends AnyLocals = AnyLocals, Fourth = Bare, Fifth = Bare>(
      path: Path,
      ...handlers: (Typing<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth> | NoInfer<ParamsHint<ParamsOf<Path>>>)[]
    ): T
    <Path extends PathParams, P = ParamsOf<Path>, ResBody = Untyped, ReqBody = Untyped, ReqQuery = Query, Locals extends AnyLocals = AnyLocals, Fourth = Bare, Fifth = Bare, Fns = unknown>(
      this: IfFilled<Fns>,
      path: Path,
      ...handlers: (Handlers<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth> | NoInfer<ParamsHint<ParamsOf<Path>>>)[] | ReadAll<Fns>
    ): T
    // Type arguments that are written out leave nothing to infer, so a long function counts as a handler.
    <P = ParamsDictionary, ResBody = Untyped, ReqBody = Untyped, ReqQuery = Query, Locals extends AnyLocals = AnyLocals, Fns = unknown>(
      this: IfFilled<Fns>,
      path: PathParams,
      ...handlers: Handlers<P, ResBody, ReqBody, ReqQuery, Locals, unknown>[] | ReadAll<Fns>
    ): T
  }

  interface IRouterHandler<T, Route> extends ReportsProblems<RequestHandlerParams[], T> {
    <P = ParamsOf<Route>, ResBody = Untyped, ReqBody = Untyped, ReqQuery = Query, Locals extends AnyLocals = AnyLocals, Fourth = Bare, Fifth = Bare>(
      ...handlers: (Typing<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth> | ParamsHint<ParamsOf<Route>>)[]
    ): T
    <P = ParamsOf<Route>, ResBody = Untyped, ReqBody = Untyped, ReqQuery = Query, Locals extends AnyLocals = AnyLocals, Fourth = Bare, Fifth = Bare, Fns = unknown>(
      this: IfFilled<Fns>,
      ...handlers: (Handlers<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth> | ParamsHint<ParamsOf<Route>>)[] | ReadAll<Fns>
    ): T
  }

  interface IRouter {
    param<Fn>(this: IfParamFilled<Fn>, name: string, handler: Read<Fn> | ParamCallback<Request, Response, NextFunction>): this
  }

  interface Application {
    param<Fn>(this: IfParamFilled<Fn>, name: string | string[], handler: Read<Fn> | ParamCallback<Request, Response, NextFunction>): this
  }
}
