import type { RequestScope } from '@wireup/core/adapter'
import type { Request, Response } from 'express'

/**
 * The client has left while a function that works with callbacks has the request. Holds the scope until that
 * function responds, or until the function that this gives is called.
 */
export function linger(scope: RequestScope, request: Request, response: Response): () => void {
  let held = true
  const stop = (): void => {
    // Later, because the code that responds may go on to use its services.
    if (held) setImmediate(() => scope.release())
    held = false
  }
  scope.hold()
  const responding = response.headersSent || response.writableEnded || response.listenerCount('unpipe') > 0
  const readingBody = request.readableFlowing !== null && !request.readableEnded
  if (responding) {
    stop()
  } else if (readingBody) {
    // The rest will never come. A body parser says so within a turn of the event loop, and multer never does.
    setImmediate(stop)
  } else {
    response.once('pipe', stop)
    for (const method of ['writeHead', 'write', 'end'] as const) {
      const send = response[method]
      response[method] = (...args: unknown[]) => {
        stop()
        return Reflect.apply(send, response, args)
      }
    }
  }
  return stop
}
