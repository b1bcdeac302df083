// Fastify's reply, known by its shape. It is here because the Fastify adapter and the Nest bridge both need it.
import { scopeOn } from '../../scopes/ambient.ts'
import type { LiveRequest } from '../contract.ts'
import { FAILURE_BODY } from '../node/failure-response.ts'
import { type HeaderStore, holdWithHeaders } from '../node/held-response.ts'
import type { AnyResponse, IncomingMessage } from '../node/types.ts'
import type { RequestScope } from '../types.ts'
import { hasNoClient } from './light-my-request.ts'

/** The part of Fastify's reply that Wireup uses. */
export interface FastifyReplyLike extends HeaderStore {
  readonly raw: AnyResponse
  readonly request: { readonly method: string }
  readonly sent: boolean
  send(payload?: unknown): unknown
  hijack(): unknown
  then(fulfilled: () => void, rejected?: (error: Error) => void): void
}

/**
 * `holdNodeResponse` for a reply. It holds the raw response rather than wait in `onSend`. That hook is skipped by
 * a hijacked reply, runs before hooks that may still fail, and makes a handler that doesn't return its reply send twice.
 */
export function holdFastifyReply(scope: RequestScope, reply: FastifyReplyLike): boolean {
  return holdWithHeaders(scope, reply.raw, reply, headerNames(reply), (error) => {
    if (!reply.sent) return void reply.send(error)
    // It was hijacked, and Fastify sends nothing more.
    scope.report(error)
    reply.raw.end(FAILURE_BODY)
  })
}

let headersKey: symbol | undefined

/** The keys of `reply.getHeaders()`, which takes longer than all the rest of holding a response. */
function headerNames(reply: FastifyReplyLike): string[] {
  const fields = reply as unknown as Record<symbol, object | undefined>
  const headers = headersKey && fields[headersKey]
  if (!headers) {
    headersKey = Object.getOwnPropertySymbols(reply).find(
      (key) => key.description === 'fastify.reply.headers',
    )
    return Object.keys(reply.getHeaders())
  }
  const own = Object.keys(headers)
  const raw = reply.raw.getHeaderNames()
  return raw.length === 0 ? own : [...raw, ...own]
}

type Watched = Pick<FastifyReplyLike, 'send' | 'hijack' | 'then'>
type Hooks = { addHook(name: 'onReady', hook: () => Promise<void>): unknown }

/** On an app whose replies are watched, and on each method that does it. */
const WATCHES = Symbol.for('wireup.fastify.watches')

/**
 * Tells each request's scope when its reply is sent or hijacked, and lets `await reply` settle after the client has
 * left. Call it before the app is ready. It costs a request less than an `onSend` hook would.
 */
export function watchFastifyReplies(app: { decorateReply(name: string, value: never): unknown }): void {
  if (WATCHES in app) return
  Object.defineProperty(app, WATCHES, { value: true })
  // A context without any decorator gets Fastify's plain reply, and never one of its own prototype.
  app.decorateReply(WATCHES as never, (() => {}) as never)
  // By then the app has made its own decorators. Ours go around them, as they may call Fastify's method directly.
  ;(app as unknown as Hooks).addHook('onReady', async () => watchContext(app))
}

function watchContext(context: object): void {
  const { prototype } = privateField(context, 'fastify.Reply') as { prototype: Record<string, object> }
  const inner = Object.create(Object.getPrototypeOf(prototype), Object.getOwnPropertyDescriptors(prototype))
  for (const [name, method] of Object.entries(watchingMethods(inner))) {
    if (!isGetter(prototype, name) && !(WATCHES in inner[name]))
      prototype[name] = Object.assign(method, { [WATCHES]: true })
  }
  for (const child of privateField(context, 'fastify.children') as object[]) watchContext(child)
}

/** A decorator that is a getter can't be replaced, and can't be read without a reply. */
function isGetter(prototype: object, name: string): boolean {
  const own = Object.getOwnPropertyDescriptor(prototype, name)
  return own ? !own.writable : isGetter(Object.getPrototypeOf(prototype), name)
}

function privateField(context: object, name: string): unknown {
  const key = Object.getOwnPropertySymbols(context).find(({ description }) => description === name)
  return key ? Reflect.get(context, key) : privateField(Object.getPrototypeOf(context), name)
}

function watchingMethods(inner: Watched): Watched {
  return {
    send(this: FastifyReplyLike, payload?: unknown): unknown {
      const scope = scopeOn(this.request) as LiveRequest | undefined
      if (scope && typeof payload === 'object' && payload !== null) {
        if (payload instanceof Error) {
          if ((payload as NodeJS.ErrnoException).code === 'FST_ERR_HANDLER_TIMEOUT')
            scope.exchange.step?.overtake()
        } else if (isStream(payload)) watchStream(scope, payload, this)
      }
      scope?.answered()
      try {
        return inner.send.call(this, payload)
      } catch (error) {
        leftUnsent(scope, this)
        throw error
      }
    },

    hijack(this: FastifyReplyLike): unknown {
      const scope = scopeOn(this.request) as LiveRequest | undefined
      scope?.answered()
      leftUnsent(scope, this)
      return inner.hijack.call(this)
    },

    // Fastify's own never settles if the client leaves first, and `return reply` would then keep the scope open.
    // biome-ignore lint/suspicious/noThenProperty: a reply is a thenable already
    then(this: FastifyReplyLike, fulfilled: () => void, rejected?: (error: Error) => void): void {
      const scope = scopeOn(this.request) as LiveRequest | undefined
      const { then, hijack } = inner
      if (!scope || this.sent) {
        then.call(this, fulfilled, rejected)
        return
      }
      scope.exchange.expectCallback()
      // `await` and `return` pass both callbacks. Code that only listens for the end goes on with its work.
      const isAwaited = rejected !== undefined
      new Promise<void>((resolve, reject) => {
        // Up to 5.12.5, Fastify fulfils it as soon as the client leaves, though the handler has yet to answer.
        then.call(this, () => (this.sent || !scope.exchange.aborted) && resolve(), rejected && reject)
        scope.exchange.overtime.whenAnswered(() => {
          if (!scope.exchange.aborted) return
          // Unless the reply counts as sent, a hook that answered 401 and returned it would let the handler run.
          hijack.call(this)
          resolve()
        }, isAwaited)
      }).then(fulfilled, rejected)
    },
  }
}

/** Fastify may send nothing more. A server waits for its own connections, but a made-up request would delay only us. */
function leftUnsent(scope: LiveRequest | undefined, reply: FastifyReplyLike): void {
  if (scope && !scope.closed && hasNoClient(reply.raw)) scope.exchange.overtime.expectNoEnd()
}

function isStream(payload: object): payload is IncomingMessage {
  const { pipe, once } = payload as Partial<IncomingMessage>
  return typeof pipe === 'function' && typeof once === 'function'
}

function watchStream(scope: LiveRequest, stream: IncomingMessage, reply: FastifyReplyLike): void {
  // Once the headers are out, Fastify only logs a stream's error.
  stream.once('error', (error) => scope.threw(error))
  // Fastify answers HEAD at once, and reads the stream to its end afterwards.
  if (reply.request.method !== 'HEAD' || stream.readable === false) return
  scope.track(new Promise((resolve) => stream.once('end', resolve).once('close', resolve)))
}
