import { ambientScope } from '../../scopes/ambient.ts'
import type { RequestScope } from '../types.ts'

/** A Worker's execution context. */
export interface ExecutionContext {
  waitUntil?(work: Promise<unknown>): void
}

interface Shared {
  readonly waitUntil: (work: Promise<unknown>) => void
  /** The open scopes of the requests that have this context: sub-requests get their caller's. */
  readonly scopes: Set<RequestScope>
}

const contexts = new WeakMap<ExecutionContext, Shared>()

/** Keeps the Worker awake until the scope has closed, and the scope open for what is given to `waitUntil`. */
export function joinExecutionContext(scope: RequestScope, context: ExecutionContext | undefined): void {
  if (typeof context?.waitUntil !== 'function') return
  const { waitUntil, scopes } = contexts.get(context) ?? watch(context, context.waitUntil.bind(context))
  scopes.add(scope)
  waitUntil(scope.whenClosed().then(() => void scopes.delete(scope)))
}

function watch(context: ExecutionContext, waitUntil: Shared['waitUntil']): Shared {
  const scopes = new Set<RequestScope>()
  const value = (given: Promise<unknown>): void => {
    const work = Promise.resolve(given)
    waitUntil(work)
    const current = ambientScope()?.outer as unknown as RequestScope
    // The runtime logs a rejection. Without the async context, any of the requests may be the one that asks.
    for (const scope of scopes.has(current) ? [current] : scopes)
      if (!scope.closed) scope.waitUntil(work.catch(() => {}))
  }
  Reflect.defineProperty(context, 'waitUntil', { value, configurable: true, writable: true })
  contexts.set(context, { waitUntil, scopes })
  return { waitUntil, scopes }
}
