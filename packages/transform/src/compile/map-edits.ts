import type MagicString from 'magic-string'
import { SourceMap } from 'magic-string'

/** MagicString starts a segment at each word, and at each other character. */
const SEGMENT = /\w+|[\s\S]/y

type Segment = [column: number] | [column: number, source: number, line: number, sourceColumn: number]

/**
 * The mappings of an edited text, in which added code maps to nothing. Otherwise it would count as part of the
 * source before it, and coverage would report the transform's functions and branches as the user's.
 */
export function mapEdits(text: MagicString, edited: string): string {
  const sourceLines = text.original.split('\n')
  const editedLines = edited.split('\n')
  const mappings = text.generateDecodedMap({ hires: 'boundary' }).mappings.map((segments, index) => {
    const lineEnd = editedLines[index]?.length ?? 0
    const marked: Segment[] = []
    for (const [position, segment] of segments.entries()) {
      const [column, , line = 0, sourceColumn = 0] = segment
      SEGMENT.lastIndex = sourceColumn
      const end = column + (SEGMENT.exec(sourceLines[line] ?? '')?.[0].length ?? 0)
      marked.push(segment as Segment)
      if (end > column && end < (segments[position + 1]?.[0] ?? lineEnd)) marked.push([end])
    }
    return marked
  })
  return new SourceMap({ sources: [], names: [], mappings } as never).mappings
}
