import type { EventEmitter } from 'node:events'
import { type RequestTracker, type Role, trackerOf, trackStep } from '@wireup/core/adapter'

type Socket = EventEmitter & { pause(): void; resume(): void }

const SWITCHING_PROTOCOLS = 101
/** The code of a connection that ended without a closing handshake. */
const ABNORMAL_CLOSURE = 1006

const SOCKET_HANDLER: Role = {
  style: 'promise',
  requestAt: 1,
  pause: ([socket]) => pause(socket as Socket),
}

/** The stand-in for a handler of @fastify/websocket. Its request's scope lasts as long as the connection. */
export function trackSocketHandler(handler: (...args: never) => unknown): unknown {
  return new Proxy(trackStep(handler, SOCKET_HANDLER), {
    apply(step, self, args: [Socket, object]) {
      const [socket, request] = args
      const call = (): unknown => Reflect.apply(step, self, args)
      const scope = trackerOf(request)
      if (!scope) return call()
      follow(scope, socket)
      // The handshake was the response. What a hook wrote before it is committed now, not when the socket closes.
      const committing = scope.upgrade()
      return committing ? afterCommit(committing, scope, socket, call) : call()
    },
  })
}

/** If the commit fails, the handler never runs, and the plugin's `errorHandler` gets the rejection. */
async function afterCommit(
  committing: Promise<void>,
  scope: RequestTracker,
  socket: Socket,
  call: () => unknown,
): Promise<unknown> {
  const resume = pause(socket)
  scope.hold()
  try {
    await committing.finally(resume)
    return call()
  } finally {
    scope.release()
  }
}

/** Messages would be lost while the handler waits, as it has yet to add its listeners. */
function pause(socket: Socket): () => void {
  socket.pause()
  return () => socket.resume()
}

function follow(scope: RequestTracker, socket: Socket): void {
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
