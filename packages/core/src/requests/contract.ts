// What the parts of one request know of each other.
import type { Context } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import type { ErrorHandler } from '../scopes/types.ts'
import type { Deadlines } from './deadlines.ts'
import type { HttpRequest } from './http-request.ts'
import type { AnyResponse } from './node/types.ts'
import type { Framework, RequestTracker } from './types.ts'

/** What all the requests of one app have in common. */
export interface RequestSettings {
  readonly framework: Framework<object>
  readonly onError: ErrorHandler | undefined
  readonly gracePeriod: number
  readonly commitDeadlines: Deadlines
  /** Whether the app has a `before-response` resource. If not, it doesn't matter who responds, or what still runs. */
  hasCommits: boolean
  describeBuilds(): string
}

/** A request's scope. `RequestTracker` documents what adapters see of it. */
export interface LiveRequest extends LiveScope, RequestTracker {
  readonly settings: RequestSettings
  readonly exchange: LiveExchange
  readonly nodeResponse: AnyResponse | undefined
  describeRequest(): HttpRequest | undefined
}

/** How far a request has got: who is at work on it, and what has become of its response. */
export interface LiveExchange {
  /** The latest call of a function that may respond. */
  readonly step: LiveStep | undefined
  /** How many such calls are at work. */
  readonly responders: number
  /** Whether the response is complete, or never will be. */
  readonly over: boolean
  readonly aborted: boolean
  /** Whether the framework has been given a response, though the client may never get it. */
  readonly hasAnswer: boolean
  /** Whether nothing that may use the request's transaction is at work, and something else holds the scope. */
  readonly onlyBackgroundLeft: boolean
  /** Whether a call that is still running may be the one that responded, so that the commit can't wait for it. */
  readonly responderIsUnknown: boolean
  /** Whether the commit has failed, and its response was withheld. */
  readonly withheld: boolean
  readonly overtime: LiveOvertime
  beginStep(step: LiveStep): void
  /** With `isLast`, the framework is known to call nothing more. */
  endStep(step: LiveStep, isLast: boolean): void
  /** A step that the overtime may be watching has stopped waiting. */
  forgetStep(step: LiveStep): void
  /** The running code pipes a stream into the response, or awaits it. So it may be made in any async context. */
  expectCallback(): void
  /** The response is ready. Gives what to listen to, if it has to wait. */
  beginCommit(status: number): WaitingResponse | undefined
  /** Fails the request if this status, or whoever sent it, shows that it has failed. */
  judge(status: number): void
}

/** One call of a handler, a hook or a middleware. */
export interface LiveStep {
  /** The framework's own `done` or `next`. */
  readonly callback: ((error?: unknown) => void) | undefined
  readonly responds: boolean
  /** Whether it is at work, and has neither responded nor passed the request on. */
  readonly hasRequest: boolean
  /** Whether it has given a promise that has yet to settle. */
  readonly awaiting: boolean
  /** The async context that only its own code runs in, if there is one. */
  readonly context: Context | undefined
  /** It has called back or responded. */
  finish(): void
  /** The request has been answered or has moved on, which is this function's doing unless it was overtaken. */
  finishUnlessOvertaken(): void
  /** The request has gone on without it, as after a timeout, so the response is not its own. */
  overtake(): void
  /** If it has yet to call back or respond, the overtime is to watch for that. */
  waitInOvertime(): void
  /** Whether this call is being passed on, as a wrapper passes it to the function inside. */
  isCalledWith(args: readonly unknown[]): boolean
}

export interface LiveOvertime {
  /** The response may never end, and no client can leave. Once nothing is at work or open, it delays no shutdown. */
  expectNoEnd(): void
  /** The response is over, and the grace period begins. */
  begin(): void
  add(step: LiveStep): void
  /** Calls back once the response is over and has been given, whichever comes last. */
  whenAnswered(listener: () => void, isAwaited: boolean): void
}

export interface WaitingResponse {
  listen(listener: ResponseListener): void
}

/** Whoever holds a response back. */
export interface ResponseListener {
  release(): void
  withhold(error: unknown): void
}
