import { injectionTarget, mapResult } from '@wireup/core/adapter'
import type { Handler, Next } from './internals.ts'
import { passageOf } from './passage.ts'

const NO_PROMISE = Symbol('no promise')

const originals = new WeakMap<Handler, Handler>()

/** The function that the user gave to Express, whether or not it has been guarded since. */
export function unguarded(handler: Handler): Handler {
  return originals.get(handler) ?? handler
}

/**
 * Stands in for a function, to run it in its request's scope and see how it ends. A request that has no scope,
 * as in another app that shares the router, goes straight through.
 *
 * @param requestAt The position of the request among the arguments: 1 for an error handler.
 */
export function guard(handler: Handler, requestAt: 0 | 1): Handler {
  const nextAt = requestAt + 2
  const takesNext = handler.length > nextAt
  const injects = injectionTarget(handler) !== undefined
  // An injected function gives a promise whenever a dependency is awaited, even if it works with callbacks.
  const marked =
    injects && takesNext
      ? mapResult(handler, (result) => (result instanceof Promise ? result : NO_PROMISE))
      : handler

  return standIn(handler, (...args) => {
    const passage = passageOf(args[requestAt])
    if (!passage) return handler(...args)
    const { scope } = passage
    const next = args[nextAt] as Next
    if (requestAt === 1) passage.fail(args[0])
    // Nothing can be injected any more, and nobody is left to answer. Only an error goes on, to be logged.
    if (injects && passage.aborted && scope.closed) return requestAt === 1 ? next(args[0]) : undefined

    const step = passage.enter(next)
    args[nextAt] = passage.watch(next)
    let result: unknown
    scope.hold()
    try {
      result = scope.run(() => marked(...args))
    } catch (error) {
      passage.pass(next, error)
    }
    if (!(result instanceof Promise)) {
      if (takesNext) passage.returned(step)
      scope.release()
      return result
    }
    return result.then(
      (value: unknown) => {
        if (value === NO_PROMISE) passage.returned(step)
        scope.release()
      },
      (error: unknown) => {
        passage.pass(next, error || new Error('Rejected promise'))
        scope.release()
      },
    )
  })
}

/** Stands in for a router or sub-app with a container of its own, to give the request its earlier scope back. */
export function guardExit(handler: Handler): Handler {
  return standIn(handler, (request, response, next) => {
    const passage = passageOf(request)
    return handler(
      request,
      response,
      passage ? (error: unknown) => passage.resume(next as Next, error) : next,
    )
  })
}

/** Express goes by a function's `length`, and tools that list routes by its name and properties. */
function standIn(handler: Handler, replacement: Handler): Handler {
  originals.set(replacement, handler)
  Object.setPrototypeOf(replacement, handler)
  return Object.defineProperties(replacement, {
    name: { value: handler.name },
    length: { value: handler.length },
  })
}
