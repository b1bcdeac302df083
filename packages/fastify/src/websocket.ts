import type { EventEmitter } from 'node:events'
import { type Callable, type Exchange, exchangeOf } from './exchange.ts'
import { standIn } from './supervise.ts'

const SWITCHING_PROTOCOLS = 101
/** The code of a connection that ended without a closing handshake. */
const ABNORMAL_CLOSURE = 1006

/** Wraps a handler of @fastify/websocket, so that its request's scope lasts as long as the connection. */
export function superviseSocketHandler(fn: Callable): Callable {
  return standIn(fn, function (...args) {
    const [socket, request] = args
    const exchange = exchangeOf(request)
    if (!exchange) return fn.apply(this, args)
    follow(socket as EventEmitter, exchange)
    return exchange.call(fn, this, args)
  })
}

function follow(socket: EventEmitter, exchange: Exchange): void {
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
