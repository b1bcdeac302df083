import type { RequestScope } from './types.ts'

type Reader = ReadableStreamDefaultReader<Uint8Array>
type Read = ReturnType<Reader['read']>

/**
 * Tells the scope when a web `Response` is over, and gives the response to send in its place.
 *
 * A body that is already whole ends the request at once, read or not. A streamed body ends it when its last
 * chunk has been produced, when it fails, or when it is cancelled.
 */
export async function watchWebResponse(
  scope: RequestScope,
  request: Request,
  response: Response,
): Promise<Response> {
  const { status } = response
  try {
    // An upgrade must stay the same object, and nobody will ever read the body of a HEAD response.
    if (status === 101 || request.method === 'HEAD') {
      discardBody(scope, response.body)
      scope.complete(status)
      return response
    }
    // Nothing says whether a body is a stream, short of reading it. The copy stays as the runtime made it, with
    // its length and its default content type.
    const copy = response.clone()
    const reader: Reader | undefined = response.body?.getReader()
    const reads = reader ? scope.run(() => [reader.read(), reader.read()]) : []
    if (!reader || (await endsAtOnce(reads))) {
      scope.complete(status)
      return reader ? copy : response
    }
    // It would otherwise collect every chunk, and keep a cancellation from reaching the source.
    copy.body?.cancel().catch(ignore)
    return new Response(relay(scope, status, reader, reads), response)
  } catch (error) {
    scope.abort(error)
    throw error
  }
}

/** Tells whoever produces a body to stop, and keeps the scope open while they do. */
export function discardBody(
  scope: RequestScope,
  body: Pick<Reader, 'cancel'> | null,
  reason?: unknown,
): void {
  if (!body) return
  scope.hold()
  scope
    .run(() => body.cancel(reason))
    .catch(ignore)
    .then(() => scope.release())
}

function endsAtOnce(reads: Read[]): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 0, false)
    Promise.all(reads)
      .then((results) => results.some(({ done }) => done))
      // The relay meets the same error, and passes it on.
      .catch(() => false)
      .then((ended) => {
        clearTimeout(timer)
        resolve(ended)
      })
  })
}

/** Passes a body on, beginning with the reads that are under way, and tells the scope how it ends. */
function relay(scope: RequestScope, status: number, reader: Reader, reads: Read[]): ReadableStream {
  const { signal } = scope
  const stop = (): void => discardBody(scope, reader, signal.reason)
  if (signal.aborted) stop()
  else signal.addEventListener('abort', stop)
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        try {
          const { done, value } = await (reads.shift() ?? scope.run(() => reader.read()))
          // A body that was cut short must not look complete.
          signal.throwIfAborted()
          if (!done) return controller.enqueue(value)
          controller.close()
          scope.complete(status)
        } catch (error) {
          scope.abort(error)
          throw error
        }
      },
      cancel: () => scope.abort(),
    },
    // Room for a chunk and the end, so that a whole body that was slow to arrive need not be read either.
    { highWaterMark: 2 },
  )
}

function ignore(): void {}
