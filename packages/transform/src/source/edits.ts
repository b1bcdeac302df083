/** A range of the source, and the text that stands in its place if it isn't kept. Added text has an empty range. */
export interface Piece {
  start: number
  end: number
  text: string | undefined
}

/** All that happens at one offset. */
interface Edit {
  /** Added text that belongs to what ends here. */
  left: string
  /** Added text that belongs to what starts here. */
  right: string
  replacement: Piece | undefined
}

/**
 * Changes to a text, by its original offsets. The methods are named as MagicString's are. That library doesn't tell
 * which text was added, which the source map must know, and working it out took a sixth of the transform's time.
 */
export class Edits {
  readonly #source: string
  readonly #edits = new Map<number, Edit>()

  constructor(source: string) {
    this.#source = source
  }

  appendLeft(offset: number, text: string): void {
    this.#at(offset).left += text
  }

  prependLeft(offset: number, text: string): void {
    const edit = this.#at(offset)
    edit.left = text + edit.left
  }

  appendRight(offset: number, text: string): void {
    this.#at(offset).right += text
  }

  /** Replaces a range, with the edits inside it. What was added at its edges stays. */
  update(start: number, end: number, text: string): void {
    for (const offset of this.#offsetsInside(start, end)) this.#edits.delete(offset)
    this.#at(start).replacement = { start, end, text }
  }

  /** The edited text of a range, with the added text that belongs to it. */
  slice(start: number, end: number): string {
    const pieces = this.#piecesOf(start, end, [start, ...this.#offsetsInside(start, end), end])
    return joinPieces(this.#source, pieces)
  }

  /** The whole edited text, in order. */
  pieces(): Piece[] {
    const offsets = [...this.#edits.keys()].sort((a, b) => a - b)
    return this.#piecesOf(-1, Number.POSITIVE_INFINITY, offsets)
  }

  #piecesOf(start: number, end: number, offsets: number[]): Piece[] {
    const pieces: Piece[] = []
    let done = Math.max(start, 0)
    for (const offset of offsets) {
      const edit = this.#edits.get(offset)
      if (!edit) continue
      if (offset < done) throw new Error(`Wireup can't edit code that it has replaced, at offset ${offset}.`)
      if (offset > done) pieces.push({ start: done, end: offset, text: undefined })
      const added = (offset > start ? edit.left : '') + (offset < end ? edit.right : '')
      if (added) pieces.push({ start: offset, end: offset, text: added })
      const replacement = offset < end ? edit.replacement : undefined
      if (replacement) pieces.push(replacement)
      done = replacement ? replacement.end : offset
    }
    pieces.push({ start: done, end: Math.min(end, this.#source.length), text: undefined })
    return pieces
  }

  #offsetsInside(start: number, end: number): number[] {
    const offsets: number[] = []
    for (let offset = start + 1; offset < end; offset++) if (this.#edits.has(offset)) offsets.push(offset)
    return offsets
  }

  #at(offset: number): Edit {
    let edit = this.#edits.get(offset)
    if (!edit) {
      edit = { left: '', right: '', replacement: undefined }
      this.#edits.set(offset, edit)
    }
    return edit
  }
}

export function joinPieces(source: string, pieces: Piece[]): string {
  let joined = ''
  for (const { start, end, text } of pieces) joined += text ?? source.slice(start, end)
  return joined
}
