import type MagicString from 'magic-string'

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const IS_WORD = Array.from({ length: 128 }, (_, code) => /\w/.test(String.fromCharCode(code)))
/** The commonest segment by far: so many columns further on, in both texts. */
const STEPS = Array.from({ length: 64 }, (_, step) => `,${encode(step)}AA${encode(step)}`)

/**
 * The mappings of an edited text, with a segment for each word and each other character. Added code maps to
 * nothing. Otherwise it would count as part of the source before it, and coverage would report the transform's
 * functions and branches as the user's.
 */
export function mapEdits(text: MagicString, edited: string): string {
  const sourceLines = text.original.split(/\r?\n/)
  const editedLines = edited.split('\n')
  // Each field of a segment is written as the change since the last one.
  let lastLine = 0
  let lastSourceColumn = 0
  // MagicString says where each piece of the source went. Splitting those here is several times as fast.
  const lines = text.generateDecodedMap().mappings.map((pieces, index) => {
    const editedLine = editedLines[index] ?? ''
    let mappings = ''
    let lastColumn = 0
    for (const [position, [column, , line = 0, start = 0]] of pieces.entries()) {
      const source = sourceLines[line] ?? ''
      const next = pieces[position + 1]
      const room = (next?.[0] ?? editedLine.length) - column
      const end = Math.min(start + room, next?.[2] === line ? (next[3] ?? 0) : source.length)
      mappings += `${position > 0 ? ',' : ''}${encode(column - lastColumn)}A${encode(line - lastLine)}${encode(start - lastSourceColumn)}`
      let current = start
      let after = endOfSegment(source, start)
      // A piece that was overwritten has one segment.
      const isKept = editedLine.startsWith(source.slice(start, end), column)
      for (; isKept && after < end; after = endOfSegment(source, after)) {
        mappings += STEPS[after - current] ?? `,${encode(after - current)}AA${encode(after - current)}`
        current = after
      }
      lastLine = line
      lastSourceColumn = current
      lastColumn = column + current - start
      if (after - start < room && after <= source.length) {
        mappings += `,${encode(after - current)}`
        lastColumn += after - current
      }
    }
    return mappings
  })
  return lines.join(';')
}

function endOfSegment(source: string, start: number): number {
  let end = start + 1
  if (IS_WORD[source.charCodeAt(start)]) while (end < source.length && IS_WORD[source.charCodeAt(end)]) end++
  return end
}

/** A number in a source map's base 64: the sign in the lowest bit, then five bits to a digit. */
function encode(value: number): string {
  let digits = ''
  let rest = value < 0 ? (-value << 1) | 1 : value << 1
  for (; rest > 31; rest >>>= 5) digits += BASE64[(rest & 31) | 32]
  return digits + BASE64[rest]
}
