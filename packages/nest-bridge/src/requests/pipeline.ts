import type { ArgumentsHost } from '@nestjs/common'
import type { ExceptionsHandler } from '@nestjs/core/exceptions/exceptions-handler.js'
import { InterceptorsConsumer } from '@nestjs/core/interceptors/interceptors-consumer.js'
import { RouterProxy, type RouterProxyCallback } from '@nestjs/core/router/router-proxy.js'
import { RouterResponseController } from '@nestjs/core/router/router-response-controller.js'
import { scopeOf } from '@wireup/core/adapter'
import { isObservable, tap } from 'rxjs'
import { runTracked, type Step, trackMiddleware, trackStep } from './track.ts'

let watching = false

/**
 * Tells each request's scope what Nest is running for it, and what failed. Nest has no public hook for that: an
 * interceptor misses guards and middleware and slows every route, and a filter is passed over for a nearer one.
 * So this wraps the classes that run them, once for the process. A request with no scope goes through untouched.
 */
export function watchPipeline(): void {
  if (watching) return
  watching = true
  watchSteps(RouterProxy.prototype)
  watchInterceptedHandlers(InterceptorsConsumer.prototype)
  watchEventStreams(RouterResponseController.prototype)
}

/** Nest makes one proxy for each route and middleware, and one for the errors that the platform passes on. */
function watchSteps(proxies: RouterProxy): void {
  const { createProxy, createExceptionLayerProxy } = proxies
  proxies.createProxy = function (callback, exceptions) {
    // A route, with its guards, pipes and interceptors, is one async function.
    const step = callback.constructor.name === 'AsyncFunction' ? callback : trackMiddleware(callback as Step)
    // Tracked around the proxy, so that the scope stays open between a step's error and its filter.
    const proxy = createProxy.call(this, step as RouterProxyCallback, trackFilters(exceptions))
    return trackStep(proxy) as typeof proxy
  }
  proxies.createExceptionLayerProxy = function (callback, exceptions) {
    return createExceptionLayerProxy.call(this, callback, trackFilters(exceptions))
  }
}

function trackFilters(exceptions: ExceptionsHandler): ExceptionsHandler {
  const { next } = exceptions
  exceptions.next = (error, host) =>
    inScopeOf(host, () => {
      scopeOf(host.getArgByIndex(0))?.fail(error)
      next.call(exceptions, error, host)
    })
  // Nest does not wait for an async filter.
  const filters: { func(error: unknown, host: ArgumentsHost): unknown }[] = Reflect.get(exceptions, 'filters')
  for (const filter of filters) {
    const { func } = filter
    filter.func = (error, host) => inScopeOf(host, () => func(error, host))
  }
  return exceptions
}

function inScopeOf<T>(host: ArgumentsHost, work: () => T): T {
  const scope = scopeOf(host.getArgByIndex(0))
  return scope ? runTracked(scope, work) : work()
}

/** An interceptor can answer while the handler still runs, as a timeout does, or swallow the handler's error. */
function watchInterceptedHandlers(consumer: InterceptorsConsumer): void {
  const { intercept } = consumer
  consumer.intercept = function (interceptors, args, instance, callback, handler, type) {
    const scope = interceptors?.length > 0 && type === 'http' ? scopeOf(args[0] as object) : undefined
    const tracked = scope ? () => runTracked(scope, handler) : handler
    return intercept.call(this, interceptors, args, instance, callback, tracked, type)
  }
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
