import type { NodeResponse } from '@wireup/core/adapter'
import type { Context, ExecutionContext } from 'hono'

let incomingKey: symbol | undefined

/** Node's own response, under @hono/node-server. An upgrade has none. */
export function nodeResponseOf({ env, req }: Context): NodeResponse | undefined {
  const incoming = env?.outgoing && env.incoming
  if (!incoming) return undefined
  // A sub-request may have been given the same bindings. Only the server's own Request refers to `incoming`.
  const raw = req.raw as unknown as Record<symbol, unknown>
  if (incomingKey && raw[incomingKey] === incoming) return env.outgoing
  const key = Object.getOwnPropertySymbols(raw).find((each) => raw[each] === incoming)
  incomingKey = key ?? incomingKey
  return key && env.outgoing
}

export function replaceResponse(this: Context, response: Response, commitFailed: boolean): void {
  // Or the setter would copy the old headers, and rebuild the response around its body.
  this.res = undefined
  this.res = response
  if (commitFailed) Object.defineProperty(this, 'res', WITHOUT_COOKIES)
}

/** Middleware that comes before the adapter has yet to finish, and may set a cookie. */
const WITHOUT_COOKIES = {
  set(this: Context, response: Response): void {
    Reflect.set(Object.getPrototypeOf(this), 'res', response, this)
  },
  get(this: Context): Response {
    const response: Response = Reflect.get(Object.getPrototypeOf(this), 'res', this)
    if (response.headers.has('set-cookie')) response.headers.delete('set-cookie')
    return response
  },
}

export function executionContext(c: Context): ExecutionContext | undefined {
  try {
    return c.executionCtx
  } catch {
    // The getter throws on a runtime that has none.
    return undefined
  }
}
