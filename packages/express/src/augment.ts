import type { Accepts, AnyLocals, Bare, Handlers, ParamsHint, ParamsOf, Untyped } from './signatures.ts'

type ParamCallback<Req, Res, Next> =
  | ((request: Req, response: Res, next: Next, value: Untyped, name: string, ...injected: never[]) => unknown)
  | Accepts<[Req, Res, Next, Untyped]>

// Added overloads are tried first, so each infers just what Express's own would.
declare module 'express-serve-static-core' {
  interface IRouterMatcher<T> {
    <
      Path extends string | RegExp,
      P = ParamsOf<Path>,
      ResBody = Untyped,
      ReqBody = Untyped,
      ReqQuery = Query,
      Locals extends AnyLocals = AnyLocals,
      Fourth = Bare,
      Fifth = Bare,
    >(
      path: Path,
      ...handlers: (
        | Handlers<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth>
        | NoInfer<ParamsHint<ParamsOf<Path>>>
      )[]
    ): T
    // Type arguments that are written out leave nothing to infer, so a long function counts as a handler.
    <
      P = ParamsDictionary,
      ResBody = Untyped,
      ReqBody = Untyped,
      ReqQuery = Query,
      Locals extends AnyLocals = AnyLocals,
    >(
      path: PathParams,
      ...handlers: Handlers<P, ResBody, ReqBody, ReqQuery, Locals, unknown>[]
    ): T
  }

  interface IRouterHandler<T, Route> {
    // biome-ignore lint/style/useShorthandFunctionType: only an interface merges with Express's
    <
      P = ParamsOf<Route>,
      ResBody = Untyped,
      ReqBody = Untyped,
      ReqQuery = Query,
      Locals extends AnyLocals = AnyLocals,
      Fourth = Bare,
      Fifth = Bare,
    >(
      ...handlers: (
        | Handlers<P, ResBody, ReqBody, ReqQuery, Locals, Fourth, Fifth>
        | ParamsHint<ParamsOf<Route>>
      )[]
    ): T
  }

  interface IRouter {
    param(name: string, handler: ParamCallback<Request, Response, NextFunction>): this
  }

  interface Application {
    param(name: string | string[], handler: ParamCallback<Request, Response, NextFunction>): this
  }
}
