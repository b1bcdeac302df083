import type { ServerResponse } from 'node:http'
import type { Http2ServerResponse } from 'node:http2'
import { CORS_HEADER } from './hold-web-response.ts'
import type { RequestScope } from './types.ts'

const SENDERS = ['writeHead', 'flushHeaders', 'write', 'end'] as const

type Sender = (typeof SENDERS)[number]
type Send = (...args: unknown[]) => unknown
/** What becomes of a call that would send something. */
type Stage = (sender: Sender, args: unknown[]) => unknown

/** The headers that speak of a response's outcome or body, whoever set them and however early. */
const SUCCESS_HEADER =
  /^(set-cookie|location|etag|last-modified|expires|cache-control|trailer|transfer-encoding|content-(?!security-policy).*)$/

/**
 * Holds a Node response back until `scope.beforeResponse` has settled. Call it from an adapter's
 * `holdResponse`: it gives `false` if the response has begun.
 *
 * If the commit fails, the client gets a plain 500 without the success headers, and `scope.report` gets the
 * error. With `onFailure`, the framework's error handling gets the error and must answer, though the status
 * stays 500. That is only possible once the withheld response has ended, or two writers would share one body.
 */
export function holdNodeResponse(
  scope: RequestScope,
  response: ServerResponse | Http2ServerResponse,
  onFailure?: (error: unknown) => void,
): boolean {
  if (response.headersSent) return false
  new HeldResponse(scope, response as ServerResponse, onFailure).install()
  return true
}

class HeldResponse {
  private stage: Stage = this.begin
  /** The methods as they were, with the middleware that had wrapped them. Later middleware wraps ours. */
  private readonly inner = {} as Record<Sender, Send>
  private readonly outer = {} as Record<Sender, Send>
  private readonly queue: [Sender, unknown[]][] = []
  /** Headers that were set before the work began, such as a request's id, belong on an error too. */
  private earlierHeaders: string[] = []
  private queuedLength = 0
  private ended = false

  constructor(
    private readonly scope: RequestScope,
    private readonly response: ServerResponse,
    private readonly onFailure: ((error: unknown) => void) | undefined,
  ) {}

  install(): void {
    const methods = this.response as unknown as Record<Sender, Send>
    this.earlierHeaders = this.response.getHeaderNames()
    for (const sender of SENDERS) {
      this.inner[sender] = methods[sender]
      this.outer[sender] = (...args) => this.stage(sender, args)
      methods[sender] = this.outer[sender]
    }
  }

  private begin(sender: Sender, args: unknown[]): unknown {
    const { response, scope } = this
    if (sender === 'flushHeaders') {
      // As Node would. Middleware that has wrapped our `writeHead` must have its say before the head is fixed.
      response.writeHead(response.statusCode)
      if (response.headersSent) return this.stage(sender, args)
    }
    if (sender === 'writeHead') response.statusCode = args[0] as number
    const committing = scope.beforeResponse(response.statusCode)
    this.stage = committing ? this.enqueue : this.pass
    if (committing) {
      const thaw = freezeHead(response, () => this.ended)
      committing
        .then(
          () => this.replay(thaw),
          (error: unknown) => this.withhold(thaw, error),
        )
        .catch((error: unknown) => {
          // Node would have thrown this at the handler, which has moved on.
          scope.report(error)
          scope.abort(error)
          response.destroy()
        })
    }
    return this.stage(sender, args)
  }

  private pass(sender: Sender, args: unknown[]): unknown {
    return this.inner[sender].apply(this.response, args)
  }

  private enqueue(sender: Sender, args: unknown[]): unknown {
    if (this.ended || (sender === 'writeHead' && this.queue.length > 0)) return this.drop(sender, args)
    this.queue.push([sender, args])
    this.ended = sender === 'end'
    if (sender !== 'write') return this.response
    this.queuedLength += (args[0] as string | Uint8Array | undefined)?.length ?? 0
    return !this.full
  }

  /**
   * Writers are paused no sooner than the real stream would pause them, so that it emits the `drain` they
   * wait for. Compression moves their listeners to a stream of its own, where ours would not reach them.
   */
  private get full(): boolean {
    return this.queuedLength >= this.response.writableHighWaterMark
  }

  private drop(sender: Sender, args: unknown[]): unknown {
    const callback = args.at(-1)
    if (typeof callback === 'function') queueMicrotask(callback as () => void)
    return sender === 'write' ? false : this.response
  }

  private replay(thaw: () => void): void {
    thaw()
    this.stage = this.pass
    let willDrain = false
    for (const [sender, args] of this.queue.splice(0)) {
      if (this.pass(sender, args) === false) willDrain = true
    }
    if (this.full && !willDrain && !this.ended) this.response.emit('drain')
  }

  private withhold(thaw: () => void, error: unknown): void {
    const { response, scope } = this
    thaw()
    for (const [sender, args] of this.queue.splice(0)) this.drop(sender, args)
    for (const name of response.getHeaderNames()) {
      const kept = this.earlierHeaders.includes(name) ? !SUCCESS_HEADER.test(name) : CORS_HEADER.test(name)
      if (!kept) response.removeHeader(name)
    }
    this.stage = this.passAsFailure
    setStatus(response, 500, '')
    // Middleware that wraps our `end` has seen the response end, and would ignore a second one.
    if (this.onFailure && this.ended && response.end === this.outer.end) {
      this.onFailure(error)
      return
    }
    scope.report(error)
    if (!this.ended) stopWriters(response, error)
    const body = 'Internal Server Error'
    this.pass('writeHead', [500, { 'content-type': 'text/plain', 'content-length': body.length }])
    this.pass('end', [body])
    this.stage = this.drop
    if (!this.ended) scope.abort(error)
  }

  private passAsFailure(sender: Sender, args: unknown[]): unknown {
    setStatus(this.response, 500, '')
    const headers = (): unknown[] => args.filter((arg) => typeof arg === 'object')
    return this.pass(sender, sender === 'writeHead' ? [500, ...headers()] : args)
  }
}

/** A `pipeline` would take the end of the 500 for that of its own body, and then wait for ever to write more. */
function stopWriters(response: ServerResponse, error: unknown): void {
  // It destroys the response when it gets the error.
  if (!isHttp2(response)) response.setHeader('connection', 'close')
  response.prependOnceListener('finish', () => response.on('error', () => {}).emit('error', error))
}

/** Makes a response look as if its head had been sent, and keeps that head as it is. Gives the way back. */
function freezeHead(response: ServerResponse, ended: () => boolean): () => void {
  const { statusCode } = response
  const statusMessage = isHttp2(response) ? '' : response.statusMessage
  const ignore = { value: () => response, writable: true }
  const shadows = Object.entries<PropertyDescriptor>({
    headersSent: { get: () => true },
    writableEnded: { get: ended },
    setHeader: ignore,
    appendHeader: ignore,
    removeHeader: ignore,
  }).map(([name, shadow]) => {
    const own = Object.getOwnPropertyDescriptor(response, name)
    Object.defineProperty(response, name, { ...shadow, configurable: true })
    return { name, own }
  })
  return () => {
    for (const { name, own } of shadows.reverse()) {
      if (own) Object.defineProperty(response, name, own)
      else Reflect.deleteProperty(response, name)
    }
    setStatus(response, statusCode, statusMessage)
  }
}

function setStatus(response: ServerResponse, code: number, message: string): void {
  response.statusCode = code
  // HTTP/2 has no status message, and Node warns whoever touches it.
  if (!isHttp2(response)) response.statusMessage = message
}

function isHttp2(response: object): boolean {
  return 'stream' in response
}
