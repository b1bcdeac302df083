import type { ExceptionFilterMetadata } from '@nestjs/common/interfaces/exceptions/exception-filter-metadata.interface.js'
import { BaseExceptionFilterContext } from '@nestjs/core/exceptions/base-exception-filter-context.js'
import { ExceptionsHandler } from '@nestjs/core/exceptions/exceptions-handler.js'
import { InterceptorsConsumer } from '@nestjs/core/interceptors/interceptors-consumer.js'
import { RouterProxy, type RouterProxyCallback } from '@nestjs/core/router/router-proxy.js'
import { RouterResponseController } from '@nestjs/core/router/router-response-controller.js'
import { type RequestScope, scopeOf } from '@wireup/core/adapter'
import { isObservable, tap } from 'rxjs'
import { type Call, currentCall } from '../calls/call.ts'
import { once } from '../patch.ts'
import { runTracked, type Step, trackMiddleware, trackStep } from './track.ts'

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
    const step = callback.constructor.name === 'AsyncFunction' ? callback : trackMiddleware(callback as Step)
    // Tracked around the proxy, so that the scope stays open between a step's error and its filter.
    const proxy = createProxy.call(this, step as RouterProxyCallback, exceptions)
    return trackStep(proxy) as typeof proxy
  }
}

/** Every error of an HTTP request comes here, even one from the constructor of a request-scoped provider. */
function watchErrors(handlers: ExceptionsHandler): void {
  const { next } = handlers
  handlers.next = function (error, host) {
    const scope = scopeOf(host.getArgByIndex(0))
    if (!scope) return next.call(this, error, host)
    scope.fail(error)
    return runTracked(scope, () => next.call(this, error, host))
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
        const request = requestScope(host.getType(), host.getArgs())
        const call = request ? undefined : currentCall()
        call?.filter(error)
        const scope = request ?? call?.scope
        return scope ? runTracked(scope, () => func(error, host)) : func(error, host)
      }
    }
    return filters as never
  }
}

/** An interceptor can answer while the handler still runs, as a timeout does, or swallow the handler's error. */
function watchInterceptors(consumer: InterceptorsConsumer): void {
  const { intercept } = consumer
  consumer.intercept = function (interceptors, args, instance, callback, handler, type) {
    const request = requestScope(type, args)
    const call = request ? undefined : currentCall()
    if (call) {
      const handle = (): Promise<unknown> => handler().catch((error) => rethrow(call, error))
      const tracked = (): Promise<unknown> => runTracked(call.scope, handle)
      return call.handle(() => intercept.call(this, interceptors, args, instance, callback, tracked, type))
    }
    const tracked = request && interceptors?.length > 0 ? () => runTracked(request, handler) : handler
    return intercept.call(this, interceptors, args, instance, callback, tracked, type)
  }
}

function requestScope(type: string | undefined, args: unknown[]): RequestScope | undefined {
  return type === 'http' ? scopeOf(args[0] as object) : undefined
}

function rethrow(call: Call, error: unknown): never {
  call.fail(error)
  throw error
}

/** Nest sends the error of an `@Sse()` stream as one more event, and ends the response as if all were well. */
function watchEventStreams(responses: RouterResponseController): void {
  const { sse } = responses
  responses.sse = function (result, response, request, ...rest) {
    const scope = scopeOf(request)
    if (!scope) return sse.call(this, result, response, request, ...rest)
    const failing = tap({ error: (error) => scope.fail(error) })
    const events = scope
      .track(Promise.resolve(result))
      .then((each) => (isObservable(each) ? each.pipe(failing) : each))
    return sse.call(this, events, response, request, ...rest)
  }
}
