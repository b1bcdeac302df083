import {
  holdWebResponse,
  type NodeResponse,
  type RequestTracker,
  watchWebRequest,
  watchWebResponse,
} from '@wireup/core/adapter'
import type { Context, ExecutionContext } from 'hono'
import { findFlaw } from './node-server.ts'

/** Its `response` is Node's, where there is one. */
type Scope = RequestTracker<Context, NodeResponse | undefined>

/** Runs the rest of a request's chain, then commits, and sees that the scope learns when the response is over. */
export function run(scope: Scope, next: () => unknown): Promise<void> {
  const c = scope.request
  if (!scope.response) watchWebRequest(scope, c.req.raw, executionContext(c))
  scope.hold()
  return (next() as Promise<void>).then(respond.bind(scope, c), fail.bind(scope, c))
}

/** `onError` itself threw, or Hono 4 was thrown something that is no Error. */
function fail(this: Scope, c: Context, error: unknown): never {
  this.threw(c.error ?? error)
  if (!this.response) this.complete(500)
  this.release()
  throw error
}

function respond(this: Scope, c: Context): Promise<void> | undefined {
  const { response: node } = this
  // A handler may go around Hono, and write to Node's response.
  const sent = node?.headersSent
  if (c.error) this.threw(c.error)
  // Hono is about to turn this into an error.
  else if (!sent && !c.finalized)
    this.threw(new Error('Context is not finalized: no handler returned a Response.'))
  this.release()
  if (sent) return undefined
  if (!c.finalized) return node ? undefined : void this.complete(500)
  // Node would refuse it only after the commit.
  const flaw = node && this.willCommit && findFlaw(c.res)
  if (flaw) this.fail(flaw)
  const committing = holdWebResponse(this, c.res)
  // On Node the body is left alone: to touch it would lose the server's fast path.
  if (node) return committing?.then(afterCommit.bind(undefined, c))
  return watchBody(this, c, committing)
}

async function watchBody(scope: Scope, c: Context, committing: Promise<Response> | undefined): Promise<void> {
  if (committing) afterCommit(c, await committing)
  // A Response that is sent again has no body left to watch.
  if (c.res.bodyUsed) scope.complete(c.res.status)
  else replaceResponse(c, await watchWebResponse(scope, c.req.raw, c.res))
}

function afterCommit(c: Context, response: Response): void {
  if (response === c.res) return
  replaceResponse(c, response)
  // The commit failed. Middleware that comes before the adapter has yet to finish, and may set a cookie.
  const prototype = Object.getPrototypeOf(c)
  Object.defineProperty(c, 'res', {
    set: (value: Response) => Reflect.set(prototype, 'res', value, c),
    get(): Response {
      const current: Response = Reflect.get(prototype, 'res', c)
      if (current.headers.has('set-cookie')) current.headers.delete('set-cookie')
      return current
    },
  })
}

function replaceResponse(c: Context, response: Response): void {
  if (response === c.res) return
  // Or the setter would copy the old headers, and rebuild the response around its body.
  c.res = undefined
  c.res = response
}

function executionContext(c: Context): ExecutionContext | undefined {
  try {
    return c.executionCtx
  } catch {
    // The getter throws on a runtime that has none.
    return undefined
  }
}
