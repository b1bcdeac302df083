// Nearly every response is one of Node's own HTTP/1 server, and one listener is enough to watch that.
import type { AnyResponse } from './types.ts'

interface ServerSocket {
  readonly parser?: object | null
  readonly _httpMessage?: AnyResponse | null
}

/** Whether the response will emit `close` however it ends, and `writableFinished` will then say if all was sent. */
export function closeTellsAll(response: AnyResponse, socket: object | undefined): boolean {
  const served = socket as ServerSocket | undefined
  // A pipelined response has yet to get its turn, and the adapters for Lambda have no parser.
  return served?._httpMessage === response && Boolean(served.parser) && remembersFinishing(response)
}

let keepsFlag: boolean | undefined

/** In an older Node, `writableFinished` is also true of a body that was given up on. */
function remembersFinishing(response: AnyResponse): boolean {
  keepsFlag ??= Object.getOwnPropertySymbols(response).some(
    ({ description }) => description === 'kWritableFinished',
  )
  return keepsFlag
}
