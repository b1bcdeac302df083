import { afterMicrotasks } from '../../scopes/waits.ts'
import { streamedBodyOf } from '../frameworks/light-my-request.ts'
import type { HttpRequest } from '../http-request.ts'
import type { RequestScope } from '../types.ts'
import { watchWhileQueued } from './queued-response.ts'
import { closeTellsAll } from './served-response.ts'
import type { Http2ServerRequest, Http2ServerResponse, IncomingMessage, ServerResponse } from './types.ts'

type NodeRequest = IncomingMessage | Http2ServerRequest
type NodeResponse = ServerResponse | Http2ServerResponse
/** A scope, or something of an adapter's own that stands before one. */
type Watcher = Pick<RequestScope, 'complete' | 'abort'>

type Watching = Watcher & {
  [FINISHED]?: boolean
  readonly life?: { readonly resources?: unknown[] | undefined }
}

// Kept on the response, so that all requests share the same listeners.
const WATCHER = Symbol('wireup.watcher')
/** Kept on the watcher. Before Node 24, each property that is added to a response of Express costs about 2 kB. */
export const FINISHED: unique symbol = Symbol('wireup.finished')

type Watched = NodeResponse & { [WATCHER]?: Watching | undefined }

/** Goes by the stream's own methods, since an app may have given its responses a helper named `stream`. */
export function isHttp2(response: NodeResponse): response is Http2ServerResponse {
  return typeof (response as Partial<Http2ServerResponse>).stream?.respond === 'function'
}

/** Tells the scope when a Node response is complete or its client has left, over HTTP/1 or HTTP/2. */
export function watchNodeResponse(scope: Watcher, request: NodeRequest, response: NodeResponse): void {
  // A request that a test made up may have no socket.
  const socket: NodeRequest['socket'] | undefined = request?.socket
  const http2 = isHttp2(response)
  // A listener that is added after the client has left never fires.
  if (http2 ? response.stream.destroyed : response.destroyed || socket?.destroyed) {
    scope.abort()
    return
  }
  const watched: Watched = response
  const earlier = watched[WATCHER]
  watched[WATCHER] = earlier ? { ...both(scope, earlier), [FINISHED]: earlier[FINISHED] === true } : scope
  if (earlier) return
  if (http2) {
    response.on('close', onStreamClose)
    return
  }
  if (closeTellsAll(response, socket)) {
    response.on('close', onServedClose)
    return
  }
  response.on('finish', onFinish).on('close', onClose)
  if (socket && !response.socket) watchQueued(socket, response)
  streamedBodyOf(response)?.once('close', onClose.bind(response))
}

export function stopWatching(response: Watched): void {
  response[WATCHER] = undefined
}

function both(first: Watcher, second: Watcher): Watcher {
  return {
    complete(status: number): void {
      first.complete(status)
      second.complete(status)
    },
    abort(reason: unknown): void {
      first.abort(reason)
      second.abort(reason)
    },
  }
}

/** HTTP/2 emits `finish` after an abort too. */
function onStreamClose(this: Watched & Http2ServerResponse): void {
  if (this.stream.aborted || this.stream.rstCode) this[WATCHER]?.abort()
  else this[WATCHER]?.complete(this.statusCode)
}

function onFinish(this: Watched & ServerResponse): void {
  const watcher = this[WATCHER]
  const socket = this.req?.socket
  // Node 20 emits `finish` also when it gives up on a body that the client never took.
  if (watcher && !socket?.destroyed && !socket?.errored) watcher[FINISHED] = true
  // A server has taken its socket back by now, and goes on to emit `close`. The adapters for Lambda do neither.
  if (this.socket !== null) afterMicrotasks(onClose.bind(this))
}

function onClose(this: Watched & ServerResponse): void {
  const watcher = this[WATCHER]
  if (watcher?.[FINISHED]) watcher.complete(this.statusCode)
  else watcher?.abort(whyBodyFailed(this))
}

function onServedClose(this: Watched & ServerResponse): void {
  if (this.writableFinished) this[WATCHER]?.complete(this.statusCode)
  else this[WATCHER]?.abort(whyBodyFailed(this))
}

/** A body that fails destroys the response with its error. So does Node, when a pipelining client leaves. */
function whyBodyFailed(response: ServerResponse): Error | undefined {
  const error = response.errored as NodeJS.ErrnoException | null | undefined
  return error && error.code !== 'ECONNRESET' ? error : undefined
}

function watchQueued(socket: NodeRequest['socket'], response: Watched & ServerResponse): void {
  watchWhileQueued(socket, response, {
    dropped: () => response[WATCHER]?.abort(),
    stuck(): void {
      const watcher = response[WATCHER]
      const holdsNothing = watcher?.life && !watcher.life.resources?.length
      if (!holdsNothing) watcher?.complete(response.statusCode)
    },
  })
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
