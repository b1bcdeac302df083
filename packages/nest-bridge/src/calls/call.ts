import { currentScope, type HttpRequest } from '@wireup/core'
import type { Adapter, RequestLifecycle, RequestScope } from '@wireup/core/adapter'
import { nestAdapter } from '../requests/platform.ts'

/** One message, or one call of a resolver, as it goes through Nest's guards, interceptors and filters. */
export interface Call {
  readonly scope: RequestScope
  /** The handler or an interceptor threw. */
  fail(error: unknown): void
  /** An exception filter is about to answer. */
  filter(error: unknown): void
  /** Runs the interceptors and the handler. */
  handle(intercept: () => Promise<unknown>): Promise<unknown>
}

/** Opens the scopes of calls. Core treats each as a request that has no `HttpRequest`. */
export type Calls = RequestLifecycle<object>

export const callAdapter: Adapter<object> = {
  name: 'WireupModule, outside HTTP',
  describe: () => undefined as unknown as HttpRequest,
  log: nestAdapter.log as Adapter<object>['log'],
}

/** A call has no status. This one tells core that it is being answered, so that only its errors decide. */
export const ANSWERED = 200

const calls = new WeakMap<RequestScope, Call>()

export function beginCall(call: Call): void {
  calls.set(call.scope, call)
}

export function currentCall(): Call | undefined {
  const scope = openAmbientScope()
  return scope && calls.get(scope)
}

/** The scope that this code runs in, unless there is none, or only one that has closed. */
export function openAmbientScope(): RequestScope | undefined {
  try {
    const scope = currentScope() as RequestScope
    return scope.closed ? undefined : scope
  } catch {
    return undefined
  }
}
