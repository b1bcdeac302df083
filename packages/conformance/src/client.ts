import { once } from 'node:events'
import {
  type Agent,
  type ClientRequest,
  type IncomingHttpHeaders,
  type IncomingMessage,
  request,
} from 'node:http'
import { connect, type IncomingHttpStatusHeader } from 'node:http2'
import type { Readable } from 'node:stream'

export const HOST = '127.0.0.1'

export interface Reply {
  readonly status: number
  readonly headers: IncomingHttpHeaders
  readonly text: string
}

export interface Sending {
  readonly method?: string
  readonly headers?: Readonly<Record<string, string>>
  readonly body?: string | undefined
  readonly agent?: Agent | undefined
}

/** A request in flight. Its promises may be ignored. */
export interface InFlight {
  /** Fulfilled when the head of the response has arrived. */
  readonly begun: Promise<unknown>
  readonly reply: Promise<Reply>
  leave(): void
}

function headersFor({ method, headers, body }: Sending): Record<string, string> {
  return method === 'POST' && body ? { 'content-type': 'application/json', ...headers } : { ...headers }
}

/** Opens a connection of its own unless there is an agent, and leaves it to the caller to end the request. */
export function begin(port: number, path: string, sending: Sending): InFlight & { request: ClientRequest } {
  // Without keep-alive, a server would close the socket itself, which hides a scope that waits for that.
  const headers = { connection: 'keep-alive', ...headersFor(sending) }
  const outgoing = request({
    host: HOST,
    port,
    path,
    method: sending.method,
    headers,
    agent: sending.agent ?? false,
  })
  const begun = once(outgoing, 'response') as Promise<[IncomingMessage]>
  const reply = begun.then(([response]) => read(response.statusCode, response.headers, response))
  outgoing.on('error', () => {})
  reply.catch(() => {})
  return { request: outgoing, begun, reply, leave: () => outgoing.destroy() }
}

export function sendHttp1(port: number, path: string, sending: Sending = {}): InFlight {
  const exchange = begin(port, path, sending)
  exchange.request.end(sending.body)
  return exchange
}

/** Leaving resets the stream with CANCEL, and keeps the session until the stream has closed. */
export function sendHttp2(port: number, path: string, sending: Sending = {}): InFlight & { drop(): void } {
  const session = connect(`http://${HOST}:${port}`).on('error', () => {})
  const head = { ':path': path, ':method': sending.method ?? 'GET', ...headersFor(sending) }
  const stream = session.request(head, { endStream: false })
  stream.on('error', () => {}).on('close', () => session.close())
  stream.end(sending.body)
  const begun = once(stream, 'response') as Promise<[IncomingHttpHeaders & IncomingHttpStatusHeader]>
  const reply = begun.then(([headers]) => read(headers[':status'], headers, stream))
  reply.catch(() => {})
  return { begun, reply, leave: () => stream.close(8), drop: () => session.destroy() }
}

async function read(status: number = 0, headers: IncomingHttpHeaders, body: Readable): Promise<Reply> {
  return { status, headers, text: Buffer.concat(await body.toArray()).toString() }
}
