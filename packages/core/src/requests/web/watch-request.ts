import type { HttpRequest } from '../http-request.ts'
import type { RequestScope } from '../types.ts'
import { joinExecutionContext } from './execution-context.ts'

/**
 * Tells the scope when the client of a web `Request` leaves. Pass the runtime's execution context where there
 * is one: a Worker is stopped once its response is over, unless `waitUntil` keeps it awake for the cleanup.
 * What is given to that `waitUntil` keeps the scope open in turn.
 */
export function watchWebRequest(
  scope: RequestScope,
  { signal }: Request,
  context?: { waitUntil?(work: Promise<unknown>): void },
): void {
  joinExecutionContext(scope, context)
  if (signal.aborted) scope.abort()
  else signal.addEventListener('abort', () => scope.abort())
}

/** The `HttpRequest` of a web `Request`. */
export function describeWebRequest({ method, url, headers }: Request): HttpRequest {
  const { pathname, search } = new URL(url)
  return { method, url: pathname + search, headers }
}
