import { subscribe } from 'node:diagnostics_channel'
import { ClientRequest, type IncomingMessage } from 'node:http'
import { connect, createSecureServer, createServer, type Http2Stream } from 'node:http2'
import type { Socket } from 'node:net'
import { PassThrough } from 'node:stream'

/** One end of what carries a request: a socket, or for HTTP/2 one stream of a socket. */
export type Connection = Socket | Http2Stream

/** The moments in a request's life that tell who sent it. Each `…Created` comes in the sender's async context. */
export interface HttpEvents {
  fetchCreated(request: object): void
  fetchSent(request: object, socket: Socket): void
  /** It comes before the request's `socket` event. */
  requestCreated(request: ClientRequest): void
  streamCreated(stream: Http2Stream): void
  /** A server has a request, and will handle it in the current async context. */
  received(connection: Connection): void
}

/** Watches every HTTP client and server of this process, from now on. */
export function watchHttp(events: HttpEvents): void {
  // workerd has no socket that a test could listen on, and its node:http2 only throws.
  if (globalThis.navigator?.userAgent === 'Cloudflare-Workers') return
  on<{ request: object }>('undici:request:create', ({ request }) => events.fetchCreated(request))
  on<{ request: object; socket: Socket }>('undici:client:sendHeaders', ({ request, socket }) =>
    events.fetchSent(request, socket),
  )
  on<{ request: IncomingMessage }>('http.server.request.start', ({ request }) =>
    events.received(request.socket),
  )
  if (isOldNode()) watchMethods(events)
  else watchChannels(events)
}

/** The channels for HTTP/2 were the last to come, in the first releases of Node 24. */
function isOldNode(): boolean {
  const { node, bun, deno } = process.versions
  const [major = 0, minor = 0] = node.split('.').map(Number)
  return !bun && !deno && (major < 24 || (major === 24 && minor < 4))
}

function watchChannels(events: HttpEvents): void {
  on<{ request: ClientRequest }>('http.client.request.created', ({ request }) =>
    events.requestCreated(request),
  )
  on<{ stream: Http2Stream }>('http2.client.stream.created', ({ stream }) => events.streamCreated(stream))
  on<{ stream: Http2Stream }>('http2.server.stream.start', ({ stream }) => events.received(stream))
}

/** For an older Node: wraps the methods that run at the same moments. */
function watchMethods(events: HttpEvents): void {
  before(ClientRequest.prototype, 'onSocket', (request) => events.requestCreated(request as ClientRequest))

  // Node doesn't export the HTTP/2 classes, so they are taken from objects that connect to nothing.
  for (const server of [createServer(), createSecureServer()]) {
    before(Object.getPrototypeOf(server), 'emit', (_server, event, stream) => {
      if (event === 'stream') events.received(stream as Http2Stream)
    })
  }
  const session = connect('http://localhost', { createConnection: () => new PassThrough() })
  session.on('error', () => {}).destroy()
  const sessions = Object.getPrototypeOf(session)
  const { request } = sessions
  sessions.request = function (this: unknown, ...args: unknown[]): Http2Stream {
    const stream = request.apply(this, args)
    events.streamCreated(stream)
    return stream
  }
}

function on<Message>(channel: string, listener: (message: Message) => unknown): void {
  subscribe(channel, (message) => listener(message as Message))
}

/** Calls `listener` ahead of each call of a method, with its `this` and its arguments. */
function before(prototype: object, name: string, listener: (...args: unknown[]) => void): void {
  const method = Reflect.get(prototype, name)
  Reflect.set(prototype, name, function (this: unknown, ...args: unknown[]): unknown {
    listener(this, ...args)
    return method.apply(this, args)
  })
}
