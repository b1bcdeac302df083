import { afterTurn } from '../scopes/waits.ts'
import type { LiveOvertime, LiveRequest, LiveStep } from './contract.ts'
import type { AnyResponse } from './node/types.ts'
import { workOutlastedResponse } from './request-errors.ts'

let justOver: LiveRequest[] = []

/** Begins a scope's overtime in the next turn of the event loop, unless it has closed by then, as nearly all have. */
export function beginOvertimeSoon(scope: LiveRequest): void {
  if (justOver.push(scope) === 1) afterTurn(beginAll)
}

function beginAll(): void {
  const scopes = justOver
  justOver = []
  for (const scope of scopes) if (!scope.closed) scope.exchange.overtime.begin()
}

/**
 * The time in which a request's response is over and its work is not: the client has left, or a timeout has
 * answered. No event tells then that a function which works with callbacks has responded, so this watches for it.
 */
export class Overtime implements LiveOvertime {
  /** Whether the framework has been given a response, though the client will never get it. */
  hadAnswer = false
  /** Whether the container has stopped counting the scope, so that it delays no shutdown. */
  uncounted = false
  private readonly scope: LiveRequest
  /** The steps that have returned, and have yet to call back or respond. */
  private readonly steps = new Set<LiveStep>()
  private readonly listeners: (() => void)[] = []
  /** The step whose promise was pending when something awaited the answer, as `return reply` does. */
  private awaitsAnswer: LiveStep | undefined
  private watching = false
  private mayNeverEnd = false
  private timer: ReturnType<typeof setTimeout> | undefined

  constructor(scope: LiveRequest) {
    this.scope = scope
  }

  begin(): void {
    if (this.scope.closed) return
    this.timer = setTimeout(() => this.expire(), this.scope.settings.gracePeriod)
    this.timer.unref?.()
    this.awaitAnswer()
    this.review()
  }

  stop(): void {
    clearTimeout(this.timer)
  }

  add(step: LiveStep): void {
    this.steps.add(step)
    this.awaitAnswer()
    this.review()
  }

  remove(step: LiveStep): void {
    this.steps.delete(step)
  }

  whenAnswered(listener: () => void, isAwaited: boolean): void {
    const { step, over } = this.scope.exchange
    if (isAwaited && step?.awaiting) this.awaitsAnswer = step
    this.listeners.push(listener)
    this.awaitAnswer()
    if (over) this.review()
  }

  expectNoEnd(): void {
    this.mayNeverEnd = true
    this.review()
  }

  /** A timeout may have written this. So the waiting steps are finished only once the response has ended. */
  answered(): void {
    const { nodeResponse } = this.scope
    const { over } = this.scope.exchange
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
    const { life, owner, exchange } = this.scope
    if (life.closed) return
    const promises = exchange.over && this.listeners.length > 0 && this.awaitsAnswer?.awaiting ? 1 : 0
    const mayBeDropped = exchange.over || this.steps.size > 0 || this.mayNeverEnd
    const onlyWaits = life.holds === this.steps.size + promises && mayBeDropped
    const idle = onlyWaits && !life.resources?.length && life.commit?.stage !== 'running'
    if (idle === this.uncounted) return
    if (idle) {
      this.uncounted = true
      owner.scopeClosed(life.epoch)
      return
    }
    try {
      owner.scopeOpened()
      this.uncounted = false
      life.epoch = owner.epoch
    } catch (containerClosed) {
      life.force(containerClosed)
    }
  }

  private awaitAnswer(): void {
    const { exchange, nodeResponse: response } = this.scope
    const { over, aborted, hasAnswer } = exchange
    if (!over || !response) return
    const bodyFailed = response.errored && (response.errored as NodeJS.ErrnoException).code !== 'ECONNRESET'
    if (
      hasAnswer ||
      bodyFailed ||
      response.headersSent ||
      response.writableEnded ||
      response.listenerCount('unpipe') > 0
    ) {
      for (const step of this.steps) if (step.responds) step.finishUnlessOvertaken()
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
    const error = workOutlastedResponse(scope)
    if (!this.uncounted) scope.report(error)
    scope.life.force(error)
  }
}
