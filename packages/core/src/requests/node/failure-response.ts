// The 500 that takes the place of a response whose commit has failed.

import { noteEndIfQueued } from './queued-response.ts'
import { applyHead, type Senders, setStatus, unwrapped } from './response-head.ts'
import type { AnyResponse, ServerResponse } from './types.ts'
import { isHttp2 } from './watch-response.ts'

export const FAILURE_BODY = 'Internal Server Error'

/** Without these, a browser would show its page a network error in place of the 500. */
const CORS_HEADER = /^(access-control-.*|vary)$/

/** The headers that speak of a response's outcome or body, whoever set them and however early. */
const SUCCESS_HEADER =
  /^(set-cookie|location|etag|last-modified|expires|cache-control|trailer|transfer-encoding|content-(?!security-policy).*)$/

/**
 * Whether a header of a withheld response stays on the 500 that replaces it. One that was set before the work
 * began, such as a request's id, belongs on an error too.
 */
export function staysOnFailure(name: string, wasSetEarlier: boolean): boolean {
  return wasSetEarlier ? !SUCCESS_HEADER.test(name) : CORS_HEADER.test(name)
}

/**
 * Whatever is sent from now on is a 500 with no cookie. It goes around the middleware that has wrapped the
 * response, which would save a session as if all were well, or take the response for one that has ended.
 */
export function allowOnlyFailure(response: AnyResponse, wrapped: Senders): Senders {
  const own = unwrapped(response, wrapped)
  function writeHead(_status: unknown, ...rest: unknown[]): unknown {
    applyHead(response, own, [500, rest.find((each) => typeof each === 'object')])
    response.removeHeader('set-cookie')
    setStatus(response, 500, '')
    return own.writeHead.call(response, 500)
  }
  setStatus(response, 500, '')
  noteEndIfQueued(response)
  return Object.assign(response as object, {
    writeHead,
    flushHeaders: own.flushHeaders,
    write: own.write,
    end: own.end,
  })
}

export function sendPlainFailure(response: AnyResponse): void {
  ;(response as ServerResponse)
    .writeHead(500, { 'content-type': 'text/plain', 'content-length': FAILURE_BODY.length })
    .end(FAILURE_BODY)
}

/** A `pipeline` would take the end of the 500 for that of its own body, and then wait for ever to write more. */
export function stopWriters(response: AnyResponse, error: unknown): void {
  // It destroys the response when it gets the error.
  if (!isHttp2(response)) response.setHeader('connection', 'close')
  response.prependOnceListener('finish', () => response.on('error', () => {}).emit('error', error))
}
