import { Refusal } from '../ledger/refusal.ts'

export const BODY_LIMIT = 16_384
export const JSON_LINES = 'application/x-ndjson'

/** Each framework's own parser has other ideas about an empty or malformed body, so all of them use this. */
export function parseJson(contentType: string | undefined, body: string | undefined): unknown {
  if (!/^application\/json\s*(;|$)/i.test(contentType ?? '')) {
    throw new Refusal('invalid-input', 'The body must be sent with content-type: application/json.')
  }
  try {
    return JSON.parse(body ?? '')
  } catch (error) {
    throw new Refusal('invalid-input', `The body is not valid JSON: ${(error as Error).message}.`)
  }
}

export async function* jsonLines(values: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  for await (const value of values) yield Buffer.from(`${JSON.stringify(value)}\n`)
}
