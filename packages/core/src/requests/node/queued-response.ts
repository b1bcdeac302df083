// A pipelined response that is waiting for its turn on the socket.
import type { AnyResponse, IncomingMessage, ServerResponse } from './types.ts'

/** How long one that has ended keeps its resources. The hooks that run after it may need them if its turn comes. */
const MILLISECONDS_FOR_ITS_TURN = 250

export interface QueueWatcher {
  /** The socket has dropped, which gives the response no `close`. */
  dropped(): void
  /** It is whole, and still has to wait. A request ahead of it may be waiting for what its scope holds. */
  stuck(): void
}

const queues = new WeakMap<object, Map<AnyResponse, QueueWatcher>>()

export function watchWhileQueued(
  socket: IncomingMessage['socket'],
  response: ServerResponse,
  watcher: QueueWatcher,
): void {
  const queue = queues.get(socket) ?? new Map<AnyResponse, QueueWatcher>()
  if (!queues.has(socket)) {
    queues.set(socket, queue)
    socket.once?.('close', () => {
      for (const each of queue.values()) each.dropped()
    })
  }
  queue.set(response, watcher)
  response.once('socket', () => queue.delete(response))
  // No event tells of its end either.
  const { end } = response
  response.end = function (this: ServerResponse, ...args: unknown[]): ServerResponse {
    noteEndIfQueued(response)
    return Reflect.apply(end, this, args)
  }
}

export function noteEndIfQueued(response: AnyResponse): void {
  const queue = queues.get(response.req?.socket)
  if (!queue?.has(response)) return
  const timer = setTimeout(() => queue.get(response)?.stuck(), MILLISECONDS_FOR_ITS_TURN)
  response.once('socket', () => clearTimeout(timer))
  timer.unref?.()
}
