import { type Container, currentScope, type HttpRequest, type Scope } from '@wireup/core'
import {
  type AdapterOptions,
  joinScope,
  type RequestEngine,
  type RequestTracker,
  requestEngine,
  trackerOf,
} from '@wireup/core/adapter'
import { log } from '../requests/platform.ts'

/** One message, or one call of a resolver, as it goes through Nest's guards, interceptors and filters. */
export interface Call {
  /** Runs user code, which keeps the scope open, and fails it by throwing. */
  call<T>(fn: () => T): T
  /** Runs user code that nobody awaits, if there is more to that than joining the scope. */
  join?<T>(fn: () => T): T
  /** User code threw this error, which an interceptor may yet catch. */
  threw(error: unknown): void
  /** Runs an exception filter for this error. */
  filter<T>(error: unknown, fn: () => T): T
  /** Runs the interceptors and the handler. */
  handle(intercept: () => Promise<unknown>): Promise<unknown>
}

/** Core serves a call as it does a request, but with no `HttpRequest` and no response to watch. */
export type CallEngine = RequestEngine<object, undefined>

export function callEngine(container: Container, options: AdapterOptions): CallEngine {
  const refuse = (_call: object, _response: undefined, _next: unknown, error: unknown): never => {
    throw error
  }
  const describe = (): HttpRequest => undefined as never
  return requestEngine(container, { name: 'WireupModule, outside HTTP', describe, log, refuse }, options)
}

/** Opens a scope, and runs `work` in it. Ending it is up to the caller. */
export function inNewScope<T>(engine: CallEngine, work: (scope: RequestTracker) => T): T {
  const carrier = {}
  return engine.serve(carrier, undefined, () => work(trackerOf(carrier) as RequestTracker))
}

/** A call has no status. This one tells core that it is being answered, so that only its errors decide. */
export const ANSWERED = 200

const calls = new WeakMap<Scope, Call>()

export function beginCall(scope: Scope, call: Call): void {
  calls.set(scope, call)
}

export function currentCall(): Call | undefined {
  const scope = openAmbientScope()
  return scope && calls.get(scope)
}

/** The scope that this code runs in, unless there is none, or only one that has closed. */
export function openAmbientScope(): Scope | undefined {
  try {
    const scope = currentScope()
    return (scope as RequestTracker).closed ? undefined : scope
  } catch {
    return undefined
  }
}

/** Runs user code that nobody awaits, such as a listener, as a part of the work of a scope of any kind. */
export function joinWork<T>(scope: Scope, fn: () => T): T {
  const call = calls.get(scope)
  return call?.join ? call.join(fn) : joinScope(scope, fn)
}
