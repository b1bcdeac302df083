import type { NestInterceptor } from '@nestjs/common'
import type { ExceptionFilterMetadata } from '@nestjs/common/interfaces/exceptions/exception-filter-metadata.interface.js'
import { BaseExceptionFilterContext } from '@nestjs/core/exceptions/base-exception-filter-context.js'
import { ExceptionsHandler } from '@nestjs/core/exceptions/exceptions-handler.js'
import { InterceptorsConsumer } from '@nestjs/core/interceptors/interceptors-consumer.js'
import { RouterProxy } from '@nestjs/core/router/router-proxy.js'
import { RouterResponseController } from '@nestjs/core/router/router-response-controller.js'
import { currentScope, type Scope, WireupError } from '@wireup/core'
import { hasCommit, type RequestTracker, type Role, trackerOf, trackStep } from '@wireup/core/adapter'
import { isObservable, tap } from 'rxjs'
import { type Call, currentCall } from '../calls/call.ts'
import { once } from '../patch.ts'

const ROUTE: Role = { style: 'promise' }
const MIDDLEWARE: Role = { style: 'middleware', callbackAt: 2, throws: true }

/**
 * Tells the scope of each request or call what Nest is running for it, and what failed. Nest has no public hook for
 * that: an interceptor misses guards and middleware and slows every route, and a filter is passed over for a nearer
 * one. So this wraps the classes that run them, once for the process. An app without the module is not affected.
 */
export const watchPipeline: () => void = once(() => {
  watchSteps(RouterProxy.prototype)
  watchErrors(ExceptionsHandler.prototype)
  watchFilters(BaseExceptionFilterContext.prototype)
  watchInterceptors(InterceptorsConsumer.prototype)
  watchEventStreams(RouterResponseController.prototype)
})

/** Nest makes one proxy for each route and middleware. */
function watchSteps(proxies: RouterProxy): void {
  const { createProxy } = proxies
  proxies.createProxy = function (callback, exceptions) {
    // A route, with its guards, pipes and interceptors, is one async function.
    const step = trackStep(callback, callback.constructor.name === 'AsyncFunction' ? ROUTE : MIDDLEWARE)
    // If the client left while nothing was at work, the request has been rolled back, and stops here.
    const unlessClosed: typeof callback = (request, response, next) =>
      trackerOf(request as object)?.closed ? undefined : step(request, response, next)
    return createProxy.call(this, unlessClosed, exceptions)
  }
}

/** Every error of an HTTP request comes here, even one from the constructor of a request-scoped provider. */
function watchErrors(handlers: ExceptionsHandler): void {
  const { next } = handlers
  handlers.next = function (error, host) {
    const request = trackerOf(host.getArgByIndex<object>(0))
    request?.threw(error)
    return request ? request.call(() => next.call(this, error, host)) : next.call(this, error, host)
  }
}

/** Nest does not wait for an async filter of a request, and a call's filter may turn its error into a result. */
function watchFilters(contexts: BaseExceptionFilterContext): void {
  const { createConcreteContext } = contexts
  contexts.createConcreteContext = function (...args) {
    const filters = createConcreteContext.apply(this, args) as ExceptionFilterMetadata[]
    for (const filter of filters) {
      const { func } = filter
      filter.func = (error, host) => {
        const request = requestOf(host.getType(), host.getArgs())
        if (request) return request.call(() => func(error, host))
        const call = currentCall()
        return call ? call.filter(error, () => func(error, host)) : func(error, host)
      }
    }
    return filters as never
  }
}

/**
 * An interceptor can answer while the handler still runs, as a timeout does, or swallow an error from within.
 * A message also commits here, so that its filters get a failed commit.
 */
function watchInterceptors(consumer: InterceptorsConsumer): void {
  const { intercept } = consumer
  consumer.intercept = function (interceptors, args, instance, callback, handler, type) {
    const request = requestOf(type, args)
    const call = request ? undefined : currentCall()
    const owner = call ?? (interceptors?.length > 0 ? request : undefined)
    if (!owner) return intercept.call(this, interceptors, args, instance, callback, handler, type)
    const watched = interceptors?.map((interceptor) => watchInterceptor(interceptor, owner))
    const run = (): Promise<unknown> =>
      failIfOvertaken(request ?? currentScope(), owner, handler, (handle) =>
        intercept.call(this, watched, args, instance, callback, handle, type),
      )
    return call ? call.handle(run) : run()
  }
}

/** Runs the interceptors. If they complete their answer while the handler is still at work, nothing commits. */
async function failIfOvertaken(
  scope: Scope,
  owner: Pick<Call, 'call' | 'threw'>,
  handler: () => Promise<unknown>,
  intercept: (handler: () => Promise<unknown>) => Promise<unknown>,
): Promise<unknown> {
  // An interceptor that retries calls it again.
  let running = 0
  const ended = (): void => void running--
  const answer = await intercept(() => {
    const result = owner.call(handler)
    if (result instanceof Promise) {
      running++
      result.then(ended, ended)
    }
    return result
  })
  const complete = (): void => {
    if (running > 0 && hasCommit(scope))
      owner.threw(
        new WireupError('REQUEST_FAILED', 'An interceptor answered while the handler was still at work.'),
      )
  }
  return isObservable(answer) ? answer.pipe(tap({ complete })) : answer
}

function watchInterceptor(interceptor: NestInterceptor, owner: Pick<Call, 'threw'>): NestInterceptor {
  const failing = tap({ error: (error) => owner.threw(error) })
  return {
    intercept: (context, next) =>
      interceptor.intercept(context, { handle: () => next.handle().pipe(failing) }),
  }
}

/** Nest sends the error of an `@Sse()` stream as one more event, and ends the response as if all were well. */
function watchEventStreams(responses: RouterResponseController): void {
  const { sse } = responses
  responses.sse = function (result, response, request, ...rest) {
    const scope = trackerOf(request)
    if (!scope) return sse.call(this, result, response, request, ...rest)
    const failing = tap({ error: (error) => scope.threw(error) })
    const events = scope
      .track(Promise.resolve(result))
      .then((each) => (isObservable(each) ? each.pipe(failing) : each))
    return sse.call(this, events, response, request, ...rest)
  }
}

function requestOf(type: string | undefined, args: unknown[]): RequestTracker | undefined {
  return type === 'http' ? trackerOf(args[0] as object) : undefined
}
