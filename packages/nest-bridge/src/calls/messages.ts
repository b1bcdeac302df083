import type { WebSocketAdapter } from '@nestjs/common'
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core'
import { WireupError } from '@wireup/core'
import type { RequestTracker } from '@wireup/core/adapter'
import { concatMap, dematerialize, isObservable, materialize, Observable, of } from 'rxjs'
import { type Method, patch } from '../patch.ts'
import { ANSWERED, beginCall, type Call, type CallEngine, inNewScope } from './call.ts'

/** The part of a microservice's `Server` that the bridge uses. */
interface Server {
  addHandler(pattern: unknown, handler: Method, ...rest: unknown[]): void
}

/**
 * Gives each message of each microservice a scope. Nest's `registerPreRequestHook` is only in version 12, and a
 * hybrid app doesn't inherit it.
 */
export function scopeMicroservices(modules: ModulesContainer, engine: CallEngine): void {
  modules.getRpcTargetRegistry<Server>().subscribe((server) => {
    // Clients are in the registry as well.
    if (!('addHandler' in server)) return
    patch(server, 'addHandler', (add) => (pattern, handler, ...rest) => {
      // A proxy, because Nest chains the handlers of one event through their properties.
      const scoped = new Proxy(handler, {
        apply: (_, self, args) => serve(engine, () => handler.apply(self, args)),
      })
      add.call(server, pattern, scoped, ...rest)
    })
  })
}

/** Gives each message to a gateway a scope, through its WebSocket adapter: nothing else runs before the guards. */
export function scopeGateways(config: ApplicationConfig, engine: CallEngine): void {
  patch(config, 'setIoAdapter', (set) => (adapter: WebSocketAdapter) => {
    patch(adapter, 'bindMessageHandlers', (bind) => (client, handlers, transform) => {
      const scoped = handlers.map((handler) => ({
        ...handler,
        callback: (...args: unknown[]) => serve(engine, () => handler.callback(...args)),
      }))
      return bind.call(adapter, client, scoped, transform)
    })
    set.call(config, adapter)
  })
}

/** Runs all that Nest does for a message in a scope, which ends with the reply, or with the last of a stream. */
async function serve(engine: CallEngine, handle: () => unknown): Promise<unknown> {
  return inNewScope(engine, async (scope) => {
    const message = new Message(scope)
    beginCall(scope, message)
    let reply: unknown
    try {
      reply = await scope.call(handle)
    } finally {
      if (!isObservable(reply)) message.end()
    }
    return isObservable(reply) ? endWith(reply, message) : reply
  })
}

class Message implements Call {
  private isHandled = false

  constructor(readonly scope: RequestTracker) {}

  call<T>(fn: () => T): T {
    return this.scope.call(fn)
  }

  threw(error: unknown): void {
    this.scope.threw(error)
  }

  filter<T>(error: unknown, fn: () => T): T {
    this.scope.threw(error)
    return this.scope.call(fn)
  }

  /** Commits before the first reply. That is inside Nest's filters, so they get the error of a failed commit. */
  async handle(intercept: () => Promise<unknown>): Promise<unknown> {
    this.isHandled = true
    const { scope } = this
    const reply = await scope.call(intercept)
    if (!isObservable(reply)) {
      await scope.beforeResponse(ANSWERED)
      return reply
    }
    const committed = reply.pipe(
      materialize(),
      concatMap((event) => {
        if (event.kind !== 'E') return scope.beforeResponse(ANSWERED)?.then(() => event) ?? of(event)
        scope.threw(event.error)
        return of(event)
      }),
      dematerialize(),
    )
    // A stream's error may come from any async context, and the filters need this one.
    return new Observable((subscriber) =>
      committed.subscribe({
        next: (value) => subscriber.next(value),
        error: (error) => scope.run(() => subscriber.error(error)),
        complete: () => subscriber.complete(),
      }),
    )
  }

  end(): void {
    // Nest's default filters keep the error to themselves.
    if (!this.isHandled) {
      this.scope.fail(
        new WireupError('REQUEST_FAILED', 'The message was refused before it reached its handler.'),
      )
    }
    this.scope.complete(ANSWERED)
  }
}

function endWith(replies: Observable<unknown>, message: Message): Observable<unknown> {
  const { scope } = message
  // Nest's own transports subscribe at once. A custom one that drops the stream must not leave the scope open.
  const dropped = setImmediate(() => message.end())
  return new Observable((subscriber) => {
    clearImmediate(dropped)
    let isReplying = false
    const subscription = scope.run(() =>
      replies.subscribe({
        next(value) {
          isReplying = true
          subscriber.next(value)
          isReplying = false
          // A transport that wants one reply unsubscribes as it takes it.
          if (subscriber.closed) message.end()
        },
        error(error) {
          message.end()
          subscriber.error(error)
        },
        complete() {
          message.end()
          subscriber.complete()
        },
      }),
    )
    return () => {
      subscription.unsubscribe()
      // This does nothing once the message has ended.
      if (!isReplying) scope.abort()
    }
  })
}
