import type { ServerResponse } from 'node:http'
import { type RequestScope, scopeOf } from '@wireup/core/adapter'

type Next = (error?: unknown) => unknown

/** A route or a middleware, as the platform calls it. */
export type Step = (request: object, response: unknown, next: Next) => unknown

/** Runs a step in its request's scope, even if the async context was lost, and holds the scope while it runs. */
export function trackStep(step: Step): Step {
  return (request, response, next) => {
    const scope = scopeOf(request)
    if (!scope) return step(request, response, next)
    // The client left while nothing of ours was running. The request has been rolled back, so it stops here.
    if (scope.closed) return undefined
    return runTracked(scope, () => step(request, response, next))
  }
}

export function runTracked<T>(scope: RequestScope, work: () => T): T {
  scope.hold()
  try {
    const result = scope.run(work)
    if (scope.track) return scope.track(result)
    if (result instanceof Promise) scope.waitUntil(result.catch((error) => scope.fail(error)))
    return result
  } catch (error) {
    scope.fail(error)
    throw error
  } finally {
    scope.release()
  }
}

/** A middleware that returns no promise is at work until it calls `next` or answers. */
export function trackMiddleware(middleware: Step): Step {
  const tracked = trackStep((request, response, next) => {
    const scope = scopeOf(request)
    if (!scope) return middleware(request, response, next)
    let passedOn = false
    let release: (() => void) | undefined
    const result = middleware(request, response, (error) => {
      passedOn = true
      if (error && error !== 'route' && error !== 'router') scope.fail(error)
      try {
        return scope.run(() => next(error))
      } finally {
        release?.()
      }
    })
    if (!passedOn && !(result instanceof Promise))
      release = holdUntilAnswered(scope, response as ServerResponse)
    return result
  })
  // Nest looks for its body parsers by name.
  return Object.defineProperty(tracked, 'name', { value: middleware.name })
}

/** Holds the scope until the response is over, or until the function that this gives is called. */
function holdUntilAnswered(scope: RequestScope, response: ServerResponse): () => void {
  let held = true
  const release = (): void => {
    if (!held) return
    held = false
    response.off('close', gone)
    scope.release()
  }
  // With the client gone, no event tells of an answer.
  const gone = (): void => {
    if (response.headersSent || response.listenerCount('unpipe') > 0) release()
    if (!held) return
    // A parser that waits for the rest of the body says so within a turn of the event loop, or never.
    if (response.req.readableFlowing !== null && !response.req.readableEnded) setImmediate(release)
    response.once('pipe', release)
    const { end } = response
    response.end = ((...args: Parameters<typeof end>) => {
      queueMicrotask(release)
      return end.apply(response, args)
    }) as typeof end
  }
  scope.hold()
  response.once('close', gone)
  const { socket } = response.req
  if (socket.destroyed) gone()
  // A pipelined response that is waiting for its turn gets no `close`.
  else if (!response.socket) scope.signal.addEventListener('abort', gone)
  return release
}
