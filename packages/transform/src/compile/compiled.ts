import type { MappedCode } from './source-maps.ts'

/** A compiler's error or warning, about the code that it was given. */
export interface Complaint {
  text: string
  help?: string | null
  /** Starts at 1. */
  line: number
  /** Starts at 0. */
  column: number
}

export interface Compiled extends MappedCode {
  errors: Complaint[]
  warnings: Complaint[]
}
