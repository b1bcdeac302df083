import { readFileSync } from 'node:fs'

/** Reads a file as the compiler would: UTF-8, unless a byte-order mark says UTF-16. The mark is dropped. */
export function readText(path: string): string {
  return decodeText(readFileSync(path))
}

function decodeText(source: string | ArrayBuffer | NodeJS.TypedArray): string {
  if (typeof source === 'string') return source.replace(/^\ufeff/, '')
  const bytes = ArrayBuffer.isView(source)
    ? Buffer.from(source.buffer, source.byteOffset, source.byteLength)
    : Buffer.from(source)
  const mark = bytes.toString('hex', 0, 2)
  return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8').decode(bytes)
}
