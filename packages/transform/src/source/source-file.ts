import type { Span } from 'oxc-parser'
import { type Diagnostic, type DiagnosticCode, TransformError } from './diagnostic.ts'
import { absolutePath, pathFrom } from './paths.ts'

export const LINE_BREAK = /\r\n?|[\n\u2028\u2029]/g
const FRAME_WIDTH = 120

/** A file's text, and what is needed to point at a place in it. */
export class SourceFile {
  readonly code: string
  readonly path: string
  readonly root: string
  /** Relative to the project, so that a build doesn't depend on the folder it was made in. */
  readonly shortPath: string
  #lineStarts: number[] | undefined

  constructor(code: string, filename: string, root: string) {
    this.code = code
    this.root = root
    this.path = absolutePath(root, filename)
    this.shortPath = pathFrom(root, this.path)
  }

  textOf({ start, end }: Span): string {
    return this.code.slice(start, end)
  }

  /** `path:line:column`. */
  at({ start }: Span): string {
    const { line, column } = this.#locate(start)
    return `${this.shortPath}:${line}:${column}`
  }

  diagnose(code: DiagnosticCode, span: Span, cause: string, fix: string): Diagnostic {
    const message = `${this.at(span)}: ${cause}\n\n${this.#frame(span)}\n\nFix: ${fix}`
    return { code, message, file: this.path, ...this.#locate(span.start) }
  }

  error(code: DiagnosticCode, span: Span, cause: string, fix: string): TransformError {
    return new TransformError(this.diagnose(code, span, cause, fix))
  }

  get #lines(): number[] {
    if (!this.#lineStarts) {
      this.#lineStarts = [this.code.startsWith('\ufeff') ? 1 : 0]
      while (LINE_BREAK.test(this.code)) this.#lineStarts.push(LINE_BREAK.lastIndex)
    }
    return this.#lineStarts
  }

  #locate(offset: number): { line: number; column: number } {
    const starts = this.#lines
    let low = 0
    let high = starts.length - 1
    while (low < high) {
      const middle = (low + high + 1) >> 1
      if ((starts[middle] ?? 0) <= offset) low = middle
      else high = middle - 1
    }
    return { line: low + 1, column: Math.max(offset - (starts[low] ?? 0), 0) + 1 }
  }

  #frame(span: Span): string {
    const { line, column } = this.#locate(span.start)
    const last = Math.min(line + 1, this.#lines.length)
    const gutter = (label: number | '') => `${String(label).padStart(String(last).length)} | `
    // A minified file is one long line: show the part around the problem.
    const skipped = column > FRAME_WIDTH ? column - FRAME_WIDTH / 2 : 0
    const rows: string[] = []
    for (let current = Math.max(line - 1, 1); current <= last; current++) {
      const whole = this.code.slice(this.#lines[current - 1], this.#lines[current])
      const text = whole.slice(skipped, skipped + FRAME_WIDTH * 2).trimEnd()
      rows.push(`${current === line ? '>' : ' '} ${gutter(current)}${text}`.trimEnd())
      if (current !== line) continue
      const indent = text.slice(0, column - 1 - skipped).replace(/[^\t]/g, ' ')
      const width = Math.max(Math.min(span.end - span.start, text.length - indent.length), 1)
      rows.push(`  ${gutter('')}${indent}${'^'.repeat(width)}`)
    }
    return rows.join('\n')
  }
}
