import type { WireupError } from '@wireup/core'
import { type RequestScope, watchNodeResponse } from '@wireup/core/adapter'
import type { Request, Response } from 'express'
import type { Next } from './internals.ts'
import { linger } from './linger.ts'

const PASSAGE = Symbol('wireup.passage')

type Carrier = Request & { [PASSAGE]?: Passage }

export function passageOf(request: unknown): Passage | undefined {
  return (request as Carrier | undefined)?.[PASSAGE]
}

/**
 * One request's way through an app. Express says neither when it is done with a request nor that one has
 * failed, so this follows the request from function to function, and tells the scope.
 */
export class Passage {
  readonly scope: RequestScope
  /** Whether the response will never be complete. */
  aborted = false
  private readonly request: Carrier
  private readonly response: Response
  /** The passage of another container, whose app the request came through. */
  private readonly outer: Passage | undefined
  /** Counts the steps, so that a function can tell whether the request has moved on. */
  private step = 0
  /** Whether the request is with a function that has returned, and has yet to respond or call `next`. */
  private waiting = false
  private failed = false
  private stopLingering: (() => void) | undefined = undefined
  /** The `next` of the latest function. */
  private next: Next | undefined = undefined
  private routerNext: Next | undefined = undefined
  /** An error that came after the response, while that was being held back. */
  private lateError: unknown = undefined

  constructor(scope: RequestScope, request: Request, response: Response) {
    this.scope = scope
    this.request = request
    this.response = response
    this.outer = passageOf(request)
    this.request[PASSAGE] = this
    this.outer?.scope.track(scope.whenClosed())
    // Until `begin`, because the client may have left already, or leave while the container starts.
    scope.hold()
    watchNodeResponse(this, request, response)
  }

  /** Lets the request into the app. */
  begin(next: Next, error?: unknown): void {
    this.next = next
    this.scope.run(() => this.pass(next, error))
    this.scope.release()
  }

  /** Makes this the request's passage again, once the request has left the app of another container. */
  resume(next: Next, error: unknown): void {
    this.request[PASSAGE] = this
    this.scope.attach(this.request)
    this.pass(next, error)
  }

  /** A function is about to run. Gives the step, for `returned`. */
  enter(next: Next): number {
    this.next = next
    const { request } = this
    // `sendFile`, `render` and `format` pass their errors to this one.
    if (request.next && request.next !== this.routerNext) {
      this.routerNext = this.watch(request.next)
      request.next = this.routerNext
    }
    return this.advance()
  }

  /** The function of this step has returned, but works with callbacks. */
  returned(step: number): void {
    if (step !== this.step) return
    this.waiting = true
    if (this.aborted) this.linger()
  }

  watch(next: Next): Next {
    return (error) => this.pass(next, error)
  }

  /** Calls Express's `next`. */
  pass(next: Next, error?: unknown): void {
    if (error && error !== 'route' && error !== 'router') {
      // A handler that was streaming is stopped with the error of its failed commit, which has been reported.
      if ((error as WireupError).code === 'COMMIT_FAILED' && error === this.scope.signal.reason) return
      this.fail(error)
      const committing = this.response.headersSent && this.scope.beforeResponse(this.response.statusCode)
      if (committing) {
        // Express would take the held response for a sent one, and cut the connection.
        this.lateError = error
        const proceed = (): void => this.proceed(next, error)
        committing.then(proceed, proceed)
        return
      }
    }
    this.proceed(next, error)
  }

  fail(error: unknown): void {
    this.failed = true
    this.scope.fail(error)
    this.outer?.fail(error)
  }

  /** The response was withheld, and needs another in its place. */
  commitFailed(error: unknown): void {
    if (this.lateError) {
      // That error is about to reach the error middleware.
      if ((error as Error).cause !== this.lateError) this.scope.report(error)
    } else if (this.failed) {
      // The withheld response was the error middleware's own.
      this.scope.report(error)
      this.response.sendStatus(500)
    } else {
      this.proceed(this.next as Next, error)
    }
  }

  complete(status: number): void {
    this.scope.complete(status)
  }

  abort(): void {
    this.aborted = true
    if (this.waiting) this.linger()
    // A body that fails destroys the response with its error. So does Node, when a pipelining client leaves.
    const error = this.response.errored as NodeJS.ErrnoException | null
    this.scope.abort(error && error.code !== 'ECONNRESET' ? error : undefined)
  }

  private advance(): number {
    this.waiting = false
    this.stopLingering?.()
    this.stopLingering = undefined
    return ++this.step
  }

  private proceed(next: Next, error: unknown): void {
    const step = this.advance()
    const router = this.request.next
    next(error)
    if (step === this.step) this.bridge(step, router)
  }

  /**
   * Express leaves each router a turn of the event loop later, and then restores `request.next`. The scope
   * must not close between those turns, as there may be more functions to come.
   */
  private bridge(step: number, router: unknown): void {
    this.scope.hold()
    setImmediate(() => {
      const { next } = this.request
      if (step === this.step && next && next !== router) this.bridge(step, next)
      this.scope.release()
    })
  }

  private linger(): void {
    this.stopLingering ??= linger(this.scope, this.request, this.response)
  }
}
