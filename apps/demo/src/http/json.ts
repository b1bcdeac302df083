import { MIMEType } from 'node:util'
import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib'
import { Refusal } from '../ledger/refusal.ts'

export const BODY_LIMIT = 16_384
export const JSON_LINES = 'application/x-ndjson'

const DECOMPRESSORS = new Map([
  ['gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
])

/** Undoes a content-encoding, as Express does by itself. */
export function decompress(encoding: string | undefined, body?: Uint8Array): Uint8Array | undefined {
  const name = encoding?.toLowerCase() || 'identity'
  if (!body || name === 'identity') return body
  const undo = DECOMPRESSORS.get(name)
  if (!undo) throw new Refusal('invalid-input', `The content-encoding ${JSON.stringify(name)} is unknown.`)
  try {
    return undo(body, { maxOutputLength: BODY_LIMIT })
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw error
    throw new Refusal('invalid-input', `The body is not valid ${name}: ${(error as Error).message}.`)
  }
}

/** The frameworks' own parsers disagree about charsets and malformed bodies, so they hand over the bytes. */
export function parseJsonBody(contentType: string | undefined, body: Uint8Array | undefined): unknown {
  if (!contentType || !/^application\/json[ \t]*(;|$)/i.test(contentType)) {
    throw new Refusal('invalid-input', 'The body must be sent with content-type: application/json.')
  }
  return parseJson(decode(new MIMEType(contentType).params.get('charset') ?? 'utf-8', body))
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    throw new Refusal('invalid-input', `The body is not valid JSON: ${(error as Error).message}.`)
  }
}

function decode(charset: string, body: Uint8Array | undefined): string {
  try {
    return new TextDecoder(charset, { fatal: true }).decode(body)
  } catch {
    throw new Refusal('invalid-input', `The body can't be read as ${JSON.stringify(charset)}. Send UTF-8.`)
  }
}

export async function* jsonLines(values: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  for await (const value of values) yield Buffer.from(`${JSON.stringify(value)}\n`)
}
