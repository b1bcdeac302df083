import type { WiredContainer } from '../container/container.ts'
import { WireupError } from '../errors/wireup-error.ts'
import type { AnyResponse } from './node/watch-response.ts'
import type { LiveRequestScope } from './request-scope.ts'
import type { Step } from './steps/step.ts'
import { afterTurn } from './waits.ts'

let justOver: LiveRequestScope[] = []

/** Begins a scope's overtime in the next turn of the event loop, unless it has closed by then, as nearly all have. */
export function beginOvertimeSoon(scope: LiveRequestScope): void {
  if (justOver.push(scope) === 1) afterTurn(beginAll)
}

function beginAll(): void {
  const scopes = justOver
  justOver = []
  for (const scope of scopes) if (!scope.closed) scope.overtime.begin()
}

/**
 * The time in which a request's response is over and its work is not: the client has left, or a timeout has
 * answered. No event tells then that a function which works with callbacks has responded, so this watches for it.
 */
export class Overtime {
  /** Whether the framework has been given a response, though the client will never get it. */
  hadAnswer = false
  /** Whether the container has stopped counting the scope, so that it delays no shutdown. */
  uncounted = false
  private readonly scope: LiveRequestScope
  /** The steps that have returned, and have yet to call back or respond. */
  private readonly steps = new Set<Step>()
  private readonly listeners: (() => void)[] = []
  private watching = false
  private timer: ReturnType<typeof setTimeout> | undefined

  constructor(scope: LiveRequestScope) {
    this.scope = scope
  }

  /** The response is over. */
  begin(): void {
    this.timer = setTimeout(() => this.expire(), this.scope.settings.gracePeriod)
    this.timer.unref?.()
    this.awaitAnswer()
    this.review()
  }

  stop(): void {
    clearTimeout(this.timer)
  }

  add(step: Step): void {
    this.steps.add(step)
    this.awaitAnswer()
    this.review()
  }

  remove(step: Step): void {
    this.steps.delete(step)
  }

  /** Calls back once the response is over and has been given, whichever comes last. */
  whenAnswered(listener: () => void): void {
    this.listeners.push(listener)
    this.awaitAnswer()
  }

  /** Somebody has responded. Until the response has ended, that may be the timeout and not a step that it overtook. */
  answered(): void {
    const { over, nodeResponse } = this.scope
    this.hadAnswer = true
    if (!over && !nodeResponse?.writableEnded) return
    for (const step of this.steps) if (step.responds) step.finish()
    if (over) for (const listener of this.listeners.splice(0)) listener()
  }

  /**
   * A callback may never come, as in a long poll that was dropped. If nothing else is left, and there is nothing
   * to close, the scope stays usable but the container need not wait for it.
   */
  review(): void {
    const { scope } = this
    if (!scope.over || scope.closed) return
    const idle = scope.work === this.steps.size && !scope.hasResources
    if (idle === this.uncounted) return
    const owner = scope.owner as WiredContainer
    if (idle) {
      this.uncounted = true
      owner.scopeClosed(scope.epoch)
      return
    }
    try {
      owner.scopeOpened()
      this.uncounted = false
      Object.assign(scope, { epoch: owner.epoch })
    } catch (containerClosed) {
      scope.force(containerClosed)
    }
  }

  private awaitAnswer(): void {
    const { over, aborted, hasAnswer, nodeResponse: response } = this.scope
    if (!over || !response) return
    const bodyFailed = response.errored && (response.errored as NodeJS.ErrnoException).code !== 'ECONNRESET'
    if (
      hasAnswer ||
      bodyFailed ||
      response.headersSent ||
      response.writableEnded ||
      response.listenerCount('unpipe') > 0
    ) {
      for (const step of this.steps) if (step.responds) step.yieldRequest()
      for (const listener of this.listeners.splice(0)) listener()
    }
    if (this.steps.size + this.listeners.length === 0) return
    const { readableFlowing = null, readableEnded } = response.req
    // The rest of the body will never come. A body parser says so at once, and multer never does.
    if (aborted && readableFlowing !== null && !readableEnded) this.answered()
    else if (!this.watching) this.watch(response)
  }

  private watch(response: AnyResponse): void {
    this.watching = true
    response.on('pipe', () => this.answered())
    for (const method of ['writeHead', 'write', 'end', 'destroy'] as const) {
      const send = response[method]
      response[method] = (...args: unknown[]): never => {
        // Node itself destroys a pipelined response when its client leaves.
        if ((args[0] as NodeJS.ErrnoException | undefined)?.code !== 'ECONNRESET') this.answered()
        return Reflect.apply(send, response, args) as never
      }
    }
  }

  private expire(): void {
    const { scope } = this
    const { method, url } = scope.describeRequest() ?? {}
    // The query is left out, as it may hold a secret.
    const error = new WireupError(
      'GRACE_PERIOD_EXPIRED',
      `${method} ${url?.split('?')[0]} still had work running ${scope.settings.gracePeriod} ms after its response was over, and its scope is closing anyway.${(scope.owner as WiredContainer).describeBuilds()}\n  Fix: Stop the work when scope.signal aborts, or raise \`gracePeriod\`.`,
    )
    if (!this.uncounted) scope.report(error)
    scope.force(error)
  }
}
