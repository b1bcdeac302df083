/** Stable codes. Each is explained on the manual's page about build tools. */
export type DiagnosticCode =
  | 'SYNTAX'
  | 'UNUSABLE_TYPE'
  | 'MISSING_FILE'
  | 'TYPE_CYCLE'
  | 'PARAMETER_ORDER'
  | 'MISPLACED_INJECTION'
  | 'HIDDEN_INJECTION'
  | 'DISCOVER_FOLDER'
  | 'UNSUPPORTED_DECORATOR'
  | 'UNGUARDED_CLEANUP'
  | 'FORGOTTEN_INJECTED'
  | 'IGNORED_ARGUMENT'
  | 'ERASED_TYPE_ARGUMENTS'
  | 'COMPILER_WARNING'

/** A problem at one place in a source file. */
export interface Diagnostic {
  code: DiagnosticCode
  /** The position, the cause, a code frame and the fix, ready to print. */
  message: string
  file: string
  /** Starts at 1. */
  line: number
  /** Starts at 1. */
  column: number
}

/** Thrown for code that can't be wired. */
export class TransformError extends Error implements Diagnostic {
  override readonly name = 'WireupError'
  readonly code: DiagnosticCode
  readonly file: string
  readonly line: number
  readonly column: number
  /** The other files that the transform had looked for or read. A change to one may mend the error. */
  files: string[] = []

  constructor({ code, message, file, line, column }: Diagnostic) {
    super(message)
    this.code = code
    this.file = file
    this.line = line
    this.column = column
  }
}
