// The responses that Fastify's `inject` makes up, known by their shape.
import type { AnyResponse, IncomingMessage } from '../node/types.ts'

interface MadeUp {
  readonly _lightMyRequest?: { readonly stream?: IncomingMessage }
}

export function hasNoClient(response: AnyResponse | undefined): boolean {
  return (response as MadeUp | undefined)?._lightMyRequest !== undefined
}

/** The body, if the test reads it as a stream. Only its `close` says that the test has dropped it. */
export function streamedBodyOf(response: AnyResponse): IncomingMessage | undefined {
  return (response as MadeUp)._lightMyRequest?.stream
}
