import type { EventEmitter } from 'node:events'
import type { RequestTracker, Role } from '@wireup/core/adapter'

type Socket = EventEmitter & { pause(): void; resume(): void }

const SWITCHING_PROTOCOLS = 101
/** The code of a connection that ended without a closing handshake. */
const ABNORMAL_CLOSURE = 1006

/** A handler of @fastify/websocket. Its request's scope lasts as long as the connection. */
export const SOCKET_HANDLER: Role = {
  style: 'promise',
  requestAt: 1,
  before: (scope, [socket]) => follow(scope, socket as Socket),
  // Messages would be lost while a dependency is awaited, as the handler has yet to add its listeners.
  pause([socket]) {
    ;(socket as Socket).pause()
    return () => (socket as Socket).resume()
  },
}

function follow(scope: RequestTracker, socket: Socket): void {
  // The handshake was the response. What a hook wrote before it is committed now, not when the socket closes.
  scope.upgrade()?.catch((error) => socket.emit('error', error))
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
