import type { EventEmitter } from 'node:events'
import type { Http2Stream } from 'node:http2'
import { Socket } from 'node:net'
import { type Connection, watchHttp } from './http-events.ts'

/** The ways in which frameworks hold Node's request. */
interface RequestHolder {
  readonly raw?: RequestHolder
  readonly req?: RequestHolder
  readonly incoming?: RequestHolder
  readonly env?: RequestHolder
  readonly stream?: Http2Stream
  readonly socket?: Socket
}

/**
 * Tells a server who, in its own process, sent it a request. It notes who writes to each client socket, and pairs
 * that socket with the server's by their addresses and ports. So no header, nor anything else that is sent, counts.
 */
export class RequestSenders<Sender> {
  private readonly clients = new Map<Connection, Sender | undefined>()

  /** `onRequest` is called as each request arrives, in the async context that will handle it. */
  constructor(currentSender: () => Sender, onRequest: (sender: Sender | undefined) => void) {
    // A socket from a pool is handed over in the context of its last user, so the sender is noted earlier.
    const senders = new WeakMap<object, Sender>()
    watchHttp({
      fetchCreated: (request) => senders.set(request, currentSender()),
      fetchSent: (request, socket) => this.note(socket, senders.get(request)),
      requestCreated: (request) => {
        const sender = currentSender()
        request.once('socket', (socket) => this.note(socket, sender))
        // The next request on this socket may go unnoticed, and must not pass for this one.
        request.once('close', () => {
          const { socket } = request
          if (socket && this.clients.get(socket) === sender) this.clients.set(socket, undefined)
        })
      },
      streamCreated: (stream) => this.note(stream, currentSender()),
      received: (connection) => onRequest(this.senderOf(connection)),
    })
  }

  /** The server's end of the connection that a request came by. One that was made up in memory has none. */
  connectionOf(request: RequestHolder): Connection | undefined {
    const { raw, env, incoming, req } = request
    for (const holder of [request, raw, incoming, env?.incoming, req, req?.raw]) {
      if (holder && isConnected(holder.socket)) return holder.stream?.session ? holder.stream : holder.socket
    }
    return undefined
  }

  senderOf(server: Connection): Sender | undefined {
    const far = socketOf(server)
    if (far?.remotePort === undefined) return undefined
    let found: Sender | undefined
    // If a port was used again, the last to be noted is the one in use.
    for (const [client, sender] of this.clients) {
      const near = socketOf(client)
      const isPair =
        near?.localPort === far.remotePort &&
        near.remotePort === far.localPort &&
        plainAddress(near.localAddress) === plainAddress(far.remoteAddress) &&
        (client as Http2Stream).id === (server as Http2Stream).id
      if (isPair) found = sender
    }
    return found
  }

  private note(client: Connection, sender: Sender | undefined): void {
    if (client.destroyed) return
    if (!this.clients.has(client)) (client as EventEmitter).once('close', () => this.clients.delete(client))
    this.clients.set(client, sender)
  }
}

/** Whether it is a real socket, unlike those that `app.inject` makes up. A Unix socket has no port. */
function isConnected(socket: Socket | undefined): boolean {
  return typeof socket?.remotePort === 'number' || (socket instanceof Socket && !socket.pending)
}

function socketOf(connection: Connection): Socket | undefined {
  return 'session' in connection ? connection.session?.socket : connection
}

/** A server that listens on IPv6 sees an IPv4 client under a prefix. */
function plainAddress(address: string | undefined): string | undefined {
  return address?.replace(/^::ffff:/, '')
}
