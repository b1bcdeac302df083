// What a held response does with its status and headers. This file has all that Wireup knows of the private
// fields of Node's response.

import { hasNoClient } from '../frameworks/light-my-request.ts'
import type { AnyResponse, ServerResponse } from './types.ts'
import { isHttp2 } from './watch-response.ts'

export type Send = (this: AnyResponse, ...args: unknown[]) => unknown
export type Senders = Record<'writeHead' | 'flushHeaders' | 'write' | 'end', Send>

interface Private {
  /** The head, as text. Node takes it as sent as soon as this is set. */
  _header: string | null
  _contentLength: number | null
  _hasBody: boolean
}

const runsOnNode = /* @__PURE__ */ (() => (globalThis.navigator?.userAgent ?? 'Node').startsWith('Node'))()
/** A character that Node refuses in a header's value or a status message. */
export const NOT_IN_A_HEAD: RegExp = /[^\t\x20-\x7e\x80-\xff]/

/** A response's own methods, without the middleware that has wrapped them. A mock may have only the wrapped ones. */
export function unwrapped(response: AnyResponse, wrapped: Senders): Senders {
  const prototype = Object.getPrototypeOf(response)
  return typeof prototype?.writeHead === 'function' ? prototype : wrapped
}

/** Node's own `writeHead` for HTTP/1, once a response has shown it. */
let nodesWriteHead: Send | undefined

/** Whether `writeHead` only checks and keeps the head, as Node's does over HTTP/1. Fastify's `inject` hands it out. */
export function keepsHead(response: AnyResponse, { writeHead }: Senders): boolean {
  if (writeHead === nodesWriteHead) return !hasNoClient(response)
  const isOwn = writeHead === Object.getPrototypeOf(response)?.writeHead
  const keeps = runsOnNode && isOwn && '_storeHeader' in response && !hasNoClient(response)
  if (keeps) nodesWriteHead = writeHead
  return keeps
}

/** Takes back a head that `writeHead` has kept. */
export function forgetHead(response: AnyResponse): void {
  const hasBody = response.req?.method !== 'HEAD'
  const reset: Private = { _header: null, _contentLength: null, _hasBody: hasBody }
  Object.assign(response, reset, { chunkedEncoding: false })
}

/** Does what `writeHead` would with its arguments, and throws what it would, but leaves the head open. */
export function applyHead(response: AnyResponse, own: Senders, [status, second, third]: unknown[]): void {
  const headers = (typeof second === 'string' ? third : (third ?? second)) as object | undefined
  if (!isHttp2(response)) {
    const code = (status as number) | 0
    const message = typeof second === 'string' ? second : response.statusMessage
    const refused = code < 100 || code > 999 || (message && NOT_IN_A_HEAD.test(message))
    if (refused) own.writeHead.call(response, status, message)
    response.statusMessage = message
  }
  response.statusCode = status as number
  if (!Array.isArray(headers)) {
    if (headers)
      for (const [name, value] of Object.entries(headers)) if (name) response.setHeader(name, value)
    return
  }
  const flat = Array.isArray(headers[0]) ? headers.flat() : headers
  for (let index = 0; index < flat.length; index += 2) response.removeHeader(flat[index])
  for (let index = 0; index < flat.length; index += 2) response.appendHeader(flat[index], flat[index + 1])
}

/** Makes a response look as if its head had been sent, so that a change to it throws. Gives the way back. */
export function freezeHead(response: AnyResponse): (response: AnyResponse) => void {
  if (runsOnNode && !isHttp2(response) && '_header' in response) {
    response._header = 'held'
    return openHead
  }
  const refuse = { value: () => throwHeadersSent(response), writable: true }
  const shadows = {
    headersSent: { value: true },
    setHeader: refuse,
    appendHeader: refuse,
    removeHeader: refuse,
  }
  const own = Object.entries(shadows).map(([name, shadow]) => {
    const descriptor = Object.getOwnPropertyDescriptor(response, name)
    Object.defineProperty(response, name, { ...shadow, configurable: true })
    return { name, descriptor }
  })
  return () => {
    for (const { name, descriptor } of own) {
      if (descriptor) Object.defineProperty(response, name, descriptor)
      else Reflect.deleteProperty(response, name)
    }
  }
}

function openHead(response: AnyResponse): void {
  ;(response as ServerResponse & Private)._header = null
}

export function throwHeadersSent(response: AnyResponse): never {
  throw isHttp2(response)
    ? Object.assign(new Error('Response has already been initiated.'), { code: 'ERR_HTTP2_HEADERS_SENT' })
    : Object.assign(new Error('Cannot write headers after they are sent to the client'), {
        code: 'ERR_HTTP_HEADERS_SENT',
      })
}

export function setStatus(response: AnyResponse, code: number, message: string): void {
  response.statusCode = code
  // HTTP/2 has no status message, and Node warns whoever touches it.
  if (!isHttp2(response)) response.statusMessage = message
}

/** The prototype that has Node's own methods for HTTP/1, once a response has shown it. */
let outgoingMessage: Senders | undefined

/** Whether the methods that send a body are Node's own: no middleware has wrapped them, and no subclass. */
export function areNodesOwn(response: AnyResponse, { write, end }: Senders): boolean {
  for (let each = response; runsOnNode && each && !outgoingMessage; each = Object.getPrototypeOf(each))
    if (Object.hasOwn(each, '_storeHeader')) outgoingMessage = each as unknown as Senders
  return end === outgoingMessage?.end && write === outgoingMessage.write
}

/** Its constructor gives the object back, so that the fields of a subclass are defined on that object. */
class ExistingObject {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: see above
    return object
  }
}

// Not Node's own `finished`: a server that is closing would take the connection for an idle one, and cut it.
class Ended extends ExistingObject {
  readonly writableEnded = true
}

/** Makes `writableEnded` true while an `end` is held back. `Object.defineProperty` would take ten times as long. */
export function showAsEnded(response: AnyResponse): void {
  new Ended(response)
}

export function stopShowingAsEnded(response: AnyResponse): void {
  Reflect.deleteProperty(response, 'writableEnded')
}
