// Reading and writing for Express, which Nest runs on too.
import { pipeline } from 'node:stream/promises'
import { type Response, raw } from 'express'
import type { Failure } from './failure.ts'
import { BODY_LIMIT, JSON_LINES, jsonLines } from './json.ts'

/** Any content type, but as on the other frameworks, not the body of a GET or a HEAD. */
export const readBody = raw({
  type: ({ method }) => method !== 'GET' && method !== 'HEAD',
  limit: BODY_LIMIT,
})

export async function sendLines(res: Response, values: AsyncIterable<unknown>): Promise<void> {
  try {
    await pipeline(jsonLines(values), res.type(JSON_LINES))
  } catch (error) {
    // A reader who leaves early is no fault of ours.
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error
  }
}

export function sendFailure(res: Response, { status, body }: Failure): void {
  // Once a body has begun, only a broken connection tells the client that it is incomplete.
  if (res.headersSent) res.destroy()
  else res.status(status).json(body)
}
