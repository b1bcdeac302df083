import { readFileSync } from 'node:fs'

/** Reads a file as the compiler would: UTF-8, unless a byte-order mark says UTF-16. The mark is dropped. */
export function readText(path: string): string {
  const text = readFileSync(path, 'utf8')
  if (text.startsWith('\ufeff')) return text.slice(1)
  // Neither byte of a UTF-16 mark is valid in UTF-8.
  if (!text.startsWith('\ufffd\ufffd')) return text
  const bytes = readFileSync(path)
  const mark = bytes.toString('hex', 0, 2)
  return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8').decode(bytes)
}
