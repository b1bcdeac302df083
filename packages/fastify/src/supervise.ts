import { injectionTarget, mapResult } from '@wireup/core/adapter'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { type Callable, type Exchange, exchangeOf } from './exchange.ts'
import { open } from './installation.ts'

export interface Hook {
  /** How many arguments Fastify passes. The last is `done`. */
  readonly arity: number
  /** Before the handler a hook may answer in place of calling `done`. After the response it can't fail it. */
  readonly phase: 'request' | 'response' | 'after'
}

export const HOOKS: ReadonlyMap<string, Hook> = new Map([
  ['onRequest', { arity: 3, phase: 'request' }],
  ['preParsing', { arity: 4, phase: 'request' }],
  ['preValidation', { arity: 3, phase: 'request' }],
  ['preHandler', { arity: 3, phase: 'request' }],
  ['preSerialization', { arity: 4, phase: 'response' }],
  ['onSend', { arity: 4, phase: 'response' }],
  ['onError', { arity: 4, phase: 'response' }],
  ['onResponse', { arity: 3, phase: 'after' }],
  ['onTimeout', { arity: 3, phase: 'after' }],
  ['onRequestAbort', { arity: 2, phase: 'after' }],
])

/** Wraps a route's handler, or with `requestAt` 1 an error handler, so that its scope knows of its work. */
export function superviseHandler(fn: Callable, requestAt: 0 | 1 = 0): Callable {
  // If a dependency has to be awaited, Fastify gets a promise. One of `undefined` would make it answer in
  // place of a handler that means to answer later, and one of the reply makes it wait.
  const handler = injectionTarget(fn)
    ? mapResult(fn, (result, args) => (result === undefined ? args[requestAt + 1] : result))
    : fn
  return standIn(fn, function (...args) {
    const exchange = exchangeOf(args[requestAt])
    if (!exchange) return fn.apply(this, args)
    if (requestAt === 0 && exchange.abandoned) return undefined
    const result = exchange.call(handler, this, args)
    if (result === undefined || result === exchange.reply) exchange.expectAnswer()
    return result
  })
}

const CALLS_DONE = Symbol('calls done')

/** The same for a hook. The first `onRequest` hook opens the scope, even if it was added before the plugin. */
export function superviseHook(fn: Callable, name: string, hook: Hook): Callable {
  const { arity, phase } = hook
  const opens = name === 'onRequest'
  const takesDone = fn.length >= arity
  const marked =
    takesDone && injectionTarget(fn)
      ? mapResult(fn, (result) => (isThenable(result) ? result : CALLS_DONE))
      : fn
  return standIn(fn, function (...args) {
    const [request, reply] = args as [FastifyRequest, FastifyReply]
    const exchange = opens ? open(request, reply) : exchangeOf(request)
    if (!exchange) return opens && reply.sent ? undefined : fn.apply(this, args)
    if (phase === 'request' && exchange.abandoned) return undefined
    return takesDone
      ? callWithDone(exchange, hook, marked, this, args)
      : exchange.call(fn, this, args, phase !== 'after')
  })
}

/** Calls a hook that declares `done`, and never gives Fastify a promise as well, or it would go on twice. */
function callWithDone(exchange: Exchange, hook: Hook, fn: Callable, self: unknown, args: unknown[]): void {
  const { scope } = exchange
  const { arity, phase } = hook
  const done = args[arity - 1] as (error?: unknown, payload?: unknown) => void
  let working = true
  const finish = (): void => {
    if (!working) return
    working = false
    if (phase === 'request') exchange.stopExpecting()
    else exchange.release()
  }
  const next = (error?: unknown, payload?: unknown): void => {
    if (error && phase !== 'after') scope.fail(error)
    finish()
    // Brings back the async context, which a hook that listens to the request has lost.
    scope.run(() => done(error, payload))
  }
  args[arity - 1] = next
  if (phase === 'request') exchange.expectAnswer()
  else scope.hold()
  try {
    const result = exchange.call(fn, self, args, phase !== 'after')
    if (!isThenable(result)) return
    result.then(
      (payload) => working && payload !== CALLS_DONE && next(undefined, payload),
      (error: unknown) => next(error || new Error('A hook rejected without an error.')),
    )
  } catch (error) {
    finish()
    throw error
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

/** Fastify and its plugins read a function's name, length, kind and marks. The wrapper inherits them all. */
export function standIn(fn: Callable, wrapper: Callable): Callable {
  Reflect.deleteProperty(wrapper, 'name')
  Reflect.deleteProperty(wrapper, 'length')
  return Object.setPrototypeOf(wrapper, fn)
}
