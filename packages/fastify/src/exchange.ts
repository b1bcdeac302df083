import type { RequestScope } from '@wireup/core/adapter'
import type { FastifyReply, FastifyRequest } from 'fastify'

export type Callable = (this: unknown, ...args: unknown[]) => unknown

const EXCHANGE = Symbol.for('wireup.fastify.exchange')

type Carrier = { [EXCHANGE]?: Exchange }

export function exchangeOf(request: unknown): Exchange | undefined {
  return (request as Carrier | undefined)?.[EXCHANGE]
}

/**
 * One request on its way through Fastify. Fastify goes on calling hooks and handlers after the client has
 * left, so this holds the scope open for as long as one of them is at work.
 */
export class Exchange {
  readonly scope: RequestScope
  readonly reply: FastifyReply
  /** Set for a WebSocket, whose end is the connection's and not the response's. */
  upgraded: boolean = false
  private over = false
  private answered = false
  private expecting = false
  private waiters: (() => void)[] | undefined = undefined

  constructor(scope: RequestScope, request: FastifyRequest, reply: FastifyReply) {
    this.scope = scope
    this.reply = reply
    ;(request as Carrier)[EXCHANGE] = this
    // biome-ignore lint/suspicious/noThenProperty: a reply is a thenable already
    reply.then = whenSent
  }

  /** Whether the client has left and the scope has closed, so that there is nothing to go on for. */
  get abandoned(): boolean {
    return this.over && this.scope.closed
  }

  /** Calls a hook or a handler in the scope, which stays open until it settles. */
  call(fn: Callable, self: unknown, args: unknown[], decidesOutcome: boolean = true): unknown {
    const { scope } = this
    scope.hold()
    try {
      let result = scope.run(() => fn.apply(self, args))
      if (!(result instanceof Promise)) {
        if (result === this.reply || typeof (result as PromiseLike<unknown>)?.then !== 'function')
          return result
        // A query builder runs its query each time that it is awaited, so Fastify and we must share one.
        result = scope.run(() => Promise.resolve(result))
      }
      scope.track(decidesOutcome ? result : (result as Promise<unknown>).catch(() => {}))
      return result
    } catch (error) {
      if (decidesOutcome) scope.fail(error)
      throw error
    } finally {
      this.release()
    }
  }

  /** Late enough for Fastify to call the next hook first. */
  release(): void {
    if (this.over) queueMicrotask(() => this.scope.release())
    else this.scope.release()
  }

  /** A function in callback style has returned, and is at work until it answers or `stopExpecting`. */
  expectAnswer(): void {
    if (this.over && this.hasBegun) this.answer()
    if (this.answered || this.expecting) return
    this.expecting = true
    this.scope.hold()
  }

  stopExpecting(): void {
    if (!this.expecting) return
    this.expecting = false
    this.release()
  }

  answer(): void {
    this.answered = true
    this.stopExpecting()
    if (this.over) this.wake()
  }

  /** Calls back if the client leaves, once the answer that it won't get has been given. */
  whenUndeliverable(wake: () => void): void {
    this.waiters ??= []
    this.waiters.push(wake)
    if (this.over && (this.answered || this.hasBegun)) this.wake()
  }

  complete(status: number): void {
    if (this.upgraded) return
    this.answer()
    this.over = true
    this.scope.complete(status)
  }

  abort(): void {
    if (this.upgraded) return
    const { scope } = this
    this.over = true
    // For the `onRequestAbort` hooks and the body parser's error, which Node emits a tick later.
    scope.hold()
    setImmediate(() => scope.release())
    scope.abort()
    if (this.answered || this.hasBegun) this.answer()
    // A hook that waits for the rest of the body will never be done.
    const { raw } = this.reply.request
    if (raw.readableFlowing && !raw.complete) this.stopExpecting()
  }

  /** True also of a reply that was hijacked or written by hand, which skips `onSend`. */
  private get hasBegun(): boolean {
    return this.reply.sent || this.reply.raw.headersSent
  }

  private wake(): void {
    if (!this.waiters) return
    // Unless the reply counts as sent, a hook that answered 401 and returned it would let the handler run.
    this.reply.hijack()
    for (const wake of this.waiters.splice(0)) wake()
  }
}

/** Fastify's own `then` never settles if the client leaves first, and `return reply` would hold the scope. */
function whenSent(this: FastifyReply, fulfilled: () => void, rejected?: (error: Error) => void): void {
  if (this.sent) {
    fulfilled()
    return
  }
  new Promise<void>((resolve, reject) => {
    Object.getPrototypeOf(this).then.call(this, resolve, rejected && reject)
    exchangeOf(this.request)?.whenUndeliverable(resolve)
  }).then(fulfilled, rejected)
}
