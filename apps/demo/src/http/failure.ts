import { type Reason, Refusal } from '../ledger/refusal.ts'
import { BODY_LIMIT } from './json.ts'

/** The response to a request that went wrong. */
export interface Failure {
  status: number
  body: { error: string; message: string }
}

const STATUS: Record<Reason, number> = {
  'invalid-input': 400,
  'unknown-user': 401,
  'not-your-account': 403,
  'unknown-account': 404,
  'key-reused': 409,
  'insufficient-funds': 422,
}

function failure(status: number, error: string, message: string): Failure {
  return { status, body: { error, message } }
}

export const notFound = failure(404, 'not-found', 'There is no such route.')
export const tooLarge = failure(413, 'too-large', `The body must be at most ${BODY_LIMIT} bytes.`)

/** Turns any error into a response, so that a client can't tell the frameworks apart. */
export function failureFor(error: unknown): Failure {
  if (error instanceof Refusal) return failure(STATUS[error.reason], error.reason, error.message)

  if (error instanceof Error && error.message === 'aborted') {
    return failure(400, 'invalid-input', 'The client left before it had sent its body.')
  }

  // What a framework refuses by itself has a status already.
  const {
    status,
    statusCode = status,
    code,
  } = Object(error) as { status?: number; statusCode?: number; code?: string }
  if (statusCode === 404) return notFound
  if (statusCode === 413 || code === 'ERR_BUFFER_TOO_LARGE') return tooLarge
  if (statusCode && statusCode < 500) return failure(400, 'invalid-input', (error as Error).message)

  console.error(error)
  return failure(500, 'internal', 'Something went wrong on our side.')
}
