import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { Socket } from 'node:net'
import type { HttpRequest } from './http-request.ts'
import type { RequestScope } from './types.ts'

type NodeRequest = IncomingMessage | Http2ServerRequest
type NodeResponse = ServerResponse | Http2ServerResponse
/** A scope, or something of an adapter's own that stands before one. */
type Watcher = Pick<RequestScope, 'complete' | 'abort'>

/** Tells the scope when a Node response is complete or its client has left, over HTTP/1 or HTTP/2. */
export function watchNodeResponse(scope: Watcher, request: NodeRequest, response: NodeResponse): void {
  const stream = 'stream' in response ? response.stream : undefined
  // A request that a test made up may have no socket.
  const socket: Socket | undefined = request.socket
  // A listener that is added after the client has left never fires.
  if (stream ? stream.destroyed : (response as ServerResponse).destroyed || socket?.destroyed) {
    scope.abort()
  } else if (stream) {
    // HTTP/2 emits `finish` after an abort too.
    response.on('close', () =>
      stream.aborted || stream.rstCode ? scope.abort() : scope.complete(response.statusCode),
    )
  } else {
    let finished = false
    response.on('finish', () => {
      // Node 20 emits `finish` also when it gives up on a body that the client never took.
      finished = !socket?.destroyed && !socket?.errored
    })
    response.on('close', () => (finished ? scope.complete(response.statusCode) : scope.abort()))
    if (socket && !response.socket) watchWhileQueued(scope, socket, response as ServerResponse)
  }
}

const queues = new WeakMap<Socket, Set<Watcher>>()

/** A pipelined response that is waiting for its turn gets no `close` when the socket drops. */
function watchWhileQueued(scope: Watcher, socket: Socket, response: ServerResponse): void {
  const queue = queues.get(socket) ?? new Set()
  if (!queues.has(socket)) {
    queues.set(socket, queue)
    socket.once('close', () => {
      for (const queued of queue) queued.abort()
    })
  }
  queue.add(scope)
  response.once('socket', () => queue.delete(scope))
}

/** The `HttpRequest` of a Node request. Pass `url` where the framework has rewritten the request's own. */
export function describeNodeRequest(request: NodeRequest, url: string = request.url ?? '/'): HttpRequest {
  let headers: Headers | undefined
  return {
    method: request.method ?? 'GET',
    url,
    get headers(): Headers {
      headers ??= new Headers(
        Object.entries(request.headers).flatMap(([name, value = []]) =>
          // HTTP/2's pseudo-headers are no valid header names.
          name.startsWith(':') ? [] : [value].flat().map((each): [string, string] => [name, each]),
        ),
      )
      return headers
    },
  }
}
