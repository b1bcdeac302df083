import { finishRunningCalls } from '../../scopes/call-context.ts'
import type { LiveRequest, ResponseListener } from '../contract.ts'
import type { RequestScope } from '../types.ts'
import { allowOnlyFailure, sendPlainFailure, staysOnFailure, stopWriters } from './failure-response.ts'
import {
  applyHead,
  areNodesOwn,
  forgetHead,
  freezeHead,
  keepsHead,
  type Send,
  type Senders,
  setStatus,
  showAsEnded,
  stopShowingAsEnded,
  throwHeadersSent,
  unwrapped,
} from './response-head.ts'
import type { AnyResponse, Http2ServerResponse, ServerResponse } from './types.ts'
import { isHttp2 } from './watch-response.ts'

type Sender = keyof Senders

/** Where a framework keeps a response's headers, if not on Node's response alone. */
export interface HeaderStore {
  getHeaders(): Record<string, unknown>
  removeHeader(name: string): unknown
}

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
  return holdWithHeaders(scope, response, response, response.getHeaderNames(), onFailure)
}

export function holdWithHeaders(
  scope: RequestScope,
  response: AnyResponse,
  headers: HeaderStore,
  earlierHeaders: string[],
  onFailure: ((error: unknown) => void) | undefined,
): boolean {
  if (response.headersSent) return false
  new HeldResponse(scope, response, headers, earlierHeaders, onFailure).install()
  return true
}

const HELD = Symbol('wireup.held')

type Holdable = { [HELD]?: HeldResponse }

function sendersOf(find: (response: Holdable) => HeldResponse): Senders {
  const sender = (name: Sender): Send =>
    function (...args) {
      return find(this as Holdable).send(name, args)
    }
  return {
    writeHead: sender('writeHead'),
    flushHeaders: sender('flushHeaders'),
    write: sender('write'),
    end: sender('end'),
  }
}

const SHARED_SENDERS = /* @__PURE__ */ sendersOf((response) => response[HELD] as HeldResponse)

function onPipe(this: Holdable): void {
  this[HELD]?.piped()
}

/**
 * Queues the calls that would send something, and makes them once the commit is done. Meanwhile the response
 * looks sent, and a call that Node would refuse throws at once, before anything is committed.
 */
class HeldResponse implements Senders, ResponseListener {
  // The methods as they were, with the middleware that had wrapped them. Later middleware wraps ours.
  declare readonly writeHead: Senders['writeHead']
  declare readonly flushHeaders: Senders['flushHeaders']
  declare readonly write: Senders['write']
  declare readonly end: Senders['end']
  declare private readonly scope: RequestScope & Partial<Pick<LiveRequest, 'exchange'>>
  declare private readonly response: AnyResponse
  declare private readonly headers: HeaderStore
  /** The names of the headers that were set before the work began. */
  declare private readonly earlierHeaders: string[]
  declare private readonly onFailure: ((error: unknown) => void) | undefined
  private stage: 'open' | 'held' | 'sent' | 'withheld' = 'open'
  private queue: [Sender, unknown[]][] | undefined = undefined
  private queuedLength = 0
  private ended = false
  private status = 0
  private statusMessage = ''
  /** Unset if Node itself has fixed the head. */
  private thaw: ((response: AnyResponse) => void) | undefined = undefined

  constructor(
    scope: RequestScope,
    response: AnyResponse,
    headers: HeaderStore,
    earlierHeaders: string[],
    onFailure: ((error: unknown) => void) | undefined,
  ) {
    this.scope = scope
    this.response = response
    this.headers = headers
    this.earlierHeaders = earlierHeaders
    this.onFailure = onFailure
    const senders = response as unknown as Senders
    this.writeHead = senders.writeHead
    this.flushHeaders = senders.flushHeaders
    this.write = senders.write
    this.end = senders.end
  }

  install(): void {
    const response = this.response as unknown as Senders & Holdable
    const earlier = response[HELD]
    if (!earlier) {
      response[HELD] = this
      this.response.on('pipe', onPipe)
    }
    // The adapter of a second container may hold the same response.
    const senders = (earlier ?? this) === this ? SHARED_SENDERS : sendersOf(() => this)
    response.writeHead = senders.writeHead
    response.flushHeaders = senders.flushHeaders
    response.write = senders.write
    response.end = senders.end
  }

  piped(): void {
    this.scope.exchange?.expectCallback()
  }

  send(sender: Sender, args: unknown[]): unknown {
    const { response, stage } = this
    if (stage === 'sent') return this[sender].apply(response, args)
    if (stage === 'withheld') return drop(response, sender, args)
    // An adapter that commits by itself, as Hono's does, is sending its 500.
    if (stage === 'open' && this.scope.exchange?.withheld)
      return allowOnlyFailure(response, this)[sender].apply(response, args)
    if (!(this.ended && sender === 'end')) checkChunk(response, this, sender, args)
    if (stage === 'open') return this.begin(sender, args)
    finishRunningCalls()
    return sender === 'writeHead' ? throwHeadersSent(response) : this.enqueue(sender, args)
  }

  private begin(sender: Sender, args: unknown[]): unknown {
    const { response } = this
    if (sender === 'flushHeaders') {
      // As Node would. Middleware that has wrapped our `writeHead` must have its say before the head is fixed.
      ;(response as ServerResponse).writeHead(response.statusCode)
      if (this.stage !== 'open') return this.send(sender, args)
    }
    const isHead = sender === 'writeHead'
    const kept = isHead && keepsHead(response, this)
    if (kept) this.writeHead.apply(response, args)
    else applyHead(response, unwrapped(response, this), isHead ? args : [response.statusCode])
    this.status = response.statusCode
    const committing = this.beginCommit()
    this.stage = committing ? 'held' : 'sent'
    if (kept) return response
    const rest = isHead ? [this.status] : args
    if (!committing) return this.send(sender, rest)
    if (!isHttp2(response)) this.statusMessage = response.statusMessage
    this.thaw = freezeHead(response)
    return this.enqueue(sender, rest)
  }

  private beginCommit(): boolean {
    const { scope } = this
    if (!scope.exchange) {
      // Once the client has left, there is nobody to keep a response from.
      if (scope.signal.aborted && this.response.destroyed) return false
      const committing = scope.beforeResponse(this.status)
      committing?.then(this.release.bind(this), this.withhold.bind(this))
      return committing !== undefined
    }
    // The engine's own scope needs no promise.
    const waiting = scope.exchange.beginCommit(this.status)
    waiting?.listen(this)
    return waiting !== undefined
  }

  private enqueue(sender: Sender, args: unknown[]): unknown {
    const { response, ended } = this
    if (this.queue) this.queue.push([sender, args])
    else this.queue = [[sender, args]]
    // Node emits an error for a write that follows the end closely, which the delay must not turn into a crash.
    if (ended) response.once('error', ignore)
    else if (sender === 'end') {
      this.ended = true
      showAsEnded(response)
    }
    if (sender !== 'write') return sender === 'flushHeaders' ? undefined : response
    this.queuedLength += (args[0] as string | Uint8Array).length
    return !ended && !this.full
  }

  /**
   * Writers are paused no sooner than the real stream would pause them, so that it emits the `drain` they
   * wait for. Compression moves their listeners to a stream of its own, where ours would not reach them.
   */
  private get full(): boolean {
    return this.queuedLength > 0 && this.queuedLength >= this.response.writableHighWaterMark
  }

  release(): void {
    const { response, queue } = this
    // Node's own methods don't ask, and `end` is about to make it true.
    if (this.ended && !areNodesOwn(response, this)) stopShowingAsEnded(response)
    if (this.thaw) {
      this.thaw(response)
      setStatus(response, this.status, this.statusMessage)
    }
    this.stage = 'sent'
    this.queue = undefined
    let willDrain = false
    try {
      for (const [sender, args] of queue ?? [])
        if (this[sender].apply(response, args) === false) willDrain = true
    } catch (error) {
      this.giveUp(error)
      return
    }
    if (this.full && !willDrain && !this.ended) response.emit('drain')
  }

  withhold(error: unknown): void {
    try {
      this.sendFailure(error)
    } catch (another) {
      this.giveUp(another)
    }
  }

  /** Middleware would have thrown this error at the handler, which has moved on. */
  private giveUp(error: unknown): void {
    this.scope.report(error)
    this.scope.abort(error)
    this.response.destroy()
  }

  private sendFailure(error: unknown): void {
    const { response, scope, ended } = this
    this.stage = 'withheld'
    if (ended) stopShowingAsEnded(response)
    ;(this.thaw ?? forgetHead)(response)
    for (const [sender, args] of this.queue?.splice(0) ?? []) drop(response, sender, args)
    for (const [name, value] of Object.entries(this.headers.getHeaders())) {
      this.headers.removeHeader(name)
      // Before 5.12, Fastify removes only its own copy.
      response.removeHeader(name)
      if (staysOnFailure(name, this.earlierHeaders.includes(name))) response.setHeader(name, value as string)
    }
    allowOnlyFailure(response, this)
    if (this.onFailure && ended) {
      this.onFailure(error)
      return
    }
    scope.report(error)
    if (!ended) stopWriters(response, error)
    sendPlainFailure(response)
    this.install()
    if (!ended) scope.abort(error)
  }
}

/** Throws what Node would throw for a chunk or an encoding that it can't write. */
function checkChunk(response: AnyResponse, wrapped: Senders, sender: Sender, args: unknown[]): void {
  const chunk = args[0]
  const encoding = args[1]
  if (sender !== 'write' && (sender !== 'end' || !chunk || typeof chunk === 'function')) return
  if (typeof chunk === 'string') {
    if (encoding && typeof encoding === 'string') Buffer.from(' ', encoding as BufferEncoding)
  } else if (!ArrayBuffer.isView(chunk)) {
    if (isHttp2(response)) response.stream.write(chunk as string)
    else unwrapped(response, wrapped).write.call(response, chunk)
  }
}

function drop(response: AnyResponse, sender: Sender, args: unknown[]): unknown {
  const callback = args.findLast((each) => typeof each === 'function')
  if (callback) Promise.resolve().then(callback as () => void)
  return sender === 'write' ? false : response
}

function ignore(): void {}
