import { afterTimers } from '../../scopes/waits.ts'
import type { RequestScope } from '../types.ts'

type Reader = ReadableStreamDefaultReader<Uint8Array>
type Read = ReturnType<Reader['read']>

/** Bun and workerd hand out a large body in slices, of which only the last is shorter than this. */
const SLICE = 4096
/** Bounds what is read ahead of a stream that never waits. */
const MOST_BYTES = 8 * 1024 * 1024

/**
 * Tells the scope when a web `Response` is over, and gives the response to send in its place.
 *
 * A body that is already whole ends the request at once, read or not. A streamed body ends it when its last
 * chunk has been produced, when it fails, or when it is cancelled.
 */
export function watchWebResponse(
  scope: RequestScope,
  request: Request,
  response: Response,
): Promise<Response> {
  return scope
    .run(() => watch(scope, request, response))
    .catch((error: unknown) => {
      scope.abort(error)
      throw error
    })
}

async function watch(scope: RequestScope, request: Request, response: Response): Promise<Response> {
  const { status } = response
  // Nothing says whether a body is a stream, short of reading it. A copy is read, so that the response stays as
  // the runtime made it, with its length and its default content type. An upgrade has no body, and can't be copied.
  const reader: Reader | undefined = status === 101 ? undefined : response.clone().body?.getReader()
  const reads: Read[] = []
  if (!reader || (await endsAtOnce(reader, reads))) {
    scope.complete(status)
    return response
  }
  // It would otherwise collect every chunk, and keep a cancellation from reaching the source.
  response.body?.cancel().catch(ignore)
  if (request.method !== 'HEAD') return new Response(relay(scope, status, reader, reads), response)
  // Nobody would ever read it.
  discardBody(scope, reader)
  scope.complete(status)
  return new Response(null, response)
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

/** Reads for as long as the body looks like one that is in memory, and notes each read in `reads`. */
async function endsAtOnce(reader: Reader, reads: Read[]): Promise<boolean> {
  let cancel = ignore
  const late = new Promise<undefined>((resolve) => {
    cancel = afterTimers(() => resolve(undefined))
  })
  try {
    for (let bytes = 0, short = 0; short < 2 && (bytes < MOST_BYTES || reads.length < 2); ) {
      const read = reader.read()
      reads.push(read)
      // The relay meets the same error, and passes it on.
      const result = await Promise.race([read, late]).catch(ignore)
      if (!result || result.done) return result !== undefined
      bytes += result.value.byteLength
      if (result.value.byteLength < SLICE) short++
    }
    return false
  } finally {
    cancel()
  }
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
