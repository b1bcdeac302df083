import type { Piece } from '../source/edits.ts'
import { LINE_BREAK } from '../source/source-file.ts'

const BASE64 = Buffer.from('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/')
const IS_WORD = Uint8Array.from({ length: 128 }, (_, code) => Number(/\w/.test(String.fromCharCode(code))))
const COMMA = 44
const SEMICOLON = 59
const ZERO = 65
/** A comma, and four numbers of up to seven digits. */
const LONGEST_SEGMENT = 29

/** Mappings are written as bytes, since a file has thousands of segments. Each file uses the same buffer. */
let buffer: Buffer = Buffer.allocUnsafe(1 << 16)

/**
 * The mappings of an edited text, with a segment for each word and each other character. Added code maps to
 * nothing. Otherwise it would count as part of the source before it, and coverage would report the transform's
 * functions and branches as the user's.
 */
export function mapEdits(source: string, pieces: Piece[]): string {
  const mappings = new Mappings(source)
  for (const { start, end, text } of pieces) {
    if (text === undefined) mappings.keep(start, end)
    else mappings.replace(start, end, text)
  }
  return mappings.toString()
}

class Mappings {
  readonly #source: string
  #length = 0
  // How far the two texts have got.
  #column = 0
  #sourceLine = 0
  #sourceLineStart = 0
  // Each field of a segment is written as the change since the last one.
  #lastColumn = 0
  #lastSourceLine = 0
  #lastSourceColumn = 0
  #lastOnLine: 'none' | 'mapped' | 'unmapped' = 'none'

  constructor(source: string) {
    this.#source = source
  }

  keep(start: number, end: number): void {
    const source = this.#source
    for (let offset = start; offset < end; ) {
      const code = source.charCodeAt(offset)
      if (isLineBreak(code)) {
        offset += code === 13 && source.charCodeAt(offset + 1) === 10 ? 2 : 1
        this.#sourceLine++
        this.#sourceLineStart = offset
        this.#nextLine()
      } else {
        this.#addSegment(offset)
        offset = this.#addRestOfLine(offset, end)
      }
    }
  }

  /** Only the start of a replacement is mapped, for as long as the source's first word is. */
  replace(start: number, end: number, text: string): void {
    const lines = linesOf(text)
    const first = lines[0] as string
    const mapped = end > start ? Math.min(endOfSegment(this.#source, start, end) - start, first.length) : 0
    if (mapped > 0) this.#addSegment(start)
    this.#column += mapped
    if (mapped < first.length && this.#lastOnLine === 'mapped') this.#addSegment(-1)
    for (let line = 1; line < lines.length; line++) this.#nextLine()
    this.#column += lines.length > 1 ? (lines.at(-1) as string).length : first.length - mapped
    if (end === start) return
    const removed = linesOf(this.#source.slice(start, end))
    this.#sourceLine += removed.length - 1
    if (removed.length > 1) this.#sourceLineStart = end - (removed.at(-1) as string).length
  }

  toString(): string {
    return buffer.toString('latin1', 0, this.#length)
  }

  /** Adds a segment for an offset in the source, or for nothing if that is -1. */
  #addSegment(offset: number): void {
    let at = this.#length
    makeRoom(at)
    if (this.#lastOnLine !== 'none') buffer[at++] = COMMA
    at = encode(at, this.#column - this.#lastColumn)
    this.#lastColumn = this.#column
    this.#lastOnLine = offset === -1 ? 'unmapped' : 'mapped'
    if (offset !== -1) {
      const sourceColumn = offset - this.#sourceLineStart
      buffer[at] = ZERO
      at = encode(at + 1, this.#sourceLine - this.#lastSourceLine)
      at = encode(at, sourceColumn - this.#lastSourceColumn)
      this.#lastSourceLine = this.#sourceLine
      this.#lastSourceColumn = sourceColumn
    }
    this.#length = at
  }

  /** Adds the segments after the one at `start`, each so many columns further on in both texts. Says where they end. */
  #addRestOfLine(start: number, end: number): number {
    const source = this.#source
    let at = this.#length
    let last = start
    let after = endOfSegment(source, start, end)
    while (after < end && !isLineBreak(source.charCodeAt(after))) {
      makeRoom(at)
      buffer[at] = COMMA
      at = encode(at + 1, after - last)
      buffer[at] = ZERO
      buffer[at + 1] = ZERO
      at = encode(at + 2, after - last)
      last = after
      after = endOfSegment(source, after, end)
    }
    this.#length = at
    this.#lastColumn += last - start
    this.#lastSourceColumn += last - start
    this.#column += after - start
    return after
  }

  #nextLine(): void {
    makeRoom(this.#length)
    buffer[this.#length++] = SEMICOLON
    this.#column = 0
    this.#lastColumn = 0
    this.#lastOnLine = 'none'
  }
}

/** For one segment at that place. */
function makeRoom(at: number): void {
  if (at + LONGEST_SEGMENT > buffer.length) buffer = Buffer.concat([buffer], buffer.length * 2)
}

function isLineBreak(code: number): boolean {
  return code === 10 || code === 13 || code === 0x2028 || code === 0x2029
}

function linesOf(text: string): string[] {
  return text.search(LINE_BREAK) === -1 ? [text] : text.split(LINE_BREAK)
}

function endOfSegment(source: string, start: number, limit: number): number {
  let end = start
  for (; end < limit; end++) {
    const code = source.charCodeAt(end)
    if (code > 127 || IS_WORD[code] === 0) break
  }
  return end > start ? end : start + 1
}

/** Writes a number in a source map's base 64: the sign in the lowest bit, then five bits to a digit. */
function encode(start: number, value: number): number {
  let at = start
  let rest = value < 0 ? (-value << 1) | 1 : value << 1
  for (; rest > 31; rest >>>= 5) buffer[at++] = BASE64[(rest & 31) | 32] as number
  buffer[at] = BASE64[rest] as number
  return at + 1
}
