import type { EventEmitter } from 'node:events'
import { mapResult } from '@wireup/core/adapter'
import { type Callable, type Exchange, exchangeOf } from './exchange.ts'
import { standIn } from './supervise.ts'

type Socket = EventEmitter & { pause(): void; resume(): void }

const SWITCHING_PROTOCOLS = 101
/** The code of a connection that ended without a closing handshake. */
const ABNORMAL_CLOSURE = 1006

/** Wraps a handler of @fastify/websocket, so that its request's scope lasts as long as the connection. */
export function superviseSocketHandler(fn: Callable): Callable {
  const resume = ([socket]: unknown[]): void => (socket as Socket).resume()
  const handler = mapResult(fn, (result) => result, resume)
  return standIn(fn, function (...args) {
    const [socket, request] = args as [Socket, unknown]
    const exchange = exchangeOf(request)
    if (!exchange) return fn.apply(this, args)
    follow(socket, exchange)
    // Messages would be lost while a dependency is awaited, as the handler has yet to add its listeners.
    socket.pause()
    try {
      const result = exchange.call(handler, this, args)
      // A paused socket could not be closed in good order.
      if (result instanceof Promise) result.catch(() => socket.resume())
      return result
    } catch (error) {
      socket.resume()
      throw error
    }
  })
}

function follow(socket: Socket, exchange: Exchange): void {
  const { scope } = exchange
  exchange.upgraded = true
  // The handshake was the response. What a hook wrote before it is committed now, not when the socket closes.
  scope.beforeResponse(SWITCHING_PROTOCOLS)?.catch((error) => socket.emit('error', error))
  const { emit } = socket
  // Events come from the network, outside the request's async context.
  socket.emit = (event, ...args) => {
    try {
      return scope.run(() => emit.call(socket, event, ...args))
    } finally {
      if (event === 'close' && args[0] === ABNORMAL_CLOSURE) scope.abort()
      else if (event === 'close') scope.complete(SWITCHING_PROTOCOLS)
    }
  }
}
