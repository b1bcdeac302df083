// The part of the API of TypeScript 7 that is used. The compiler is the project's, not a dependency.
import type { CompilerOptions } from '@wireup/transform/internal'
import type { Project } from './compiler.ts'

type Diagnostics = readonly { category: number }[]

interface Emitted {
  diagnostics: Diagnostics
  outputFiles: ReadonlyMap<string, { text: string; sourceFileName?: string }>
}

export interface NativeProgram {
  getSourceFileNames(): readonly string[]
  getConfigFileParsingDiagnostics(): Diagnostics
  getSyntacticDiagnostics(): Diagnostics
  getProgramDiagnostics(): Diagnostics
  getGlobalDiagnostics(): Diagnostics
  getSemanticDiagnostics(): Diagnostics
  getDeclarationDiagnostics(): Diagnostics
  getJavaScriptEmit(sources: string[]): Emitted
  emitToString(): Emitted
}

/** A connection to the compiler's process. */
export interface Session {
  parseCommandLine(args: string[]): Project
  parseConfigFile(path: string): Project
  getTsBuildInfoEmitOutputFilePath(options: CompilerOptions): string | undefined
  createProgram(fileNames: string[], options: CompilerOptions, more: object): NativeProgram
  close(): void
}

/** The exports of `typescript/sync` and `typescript/fs`. */
export interface NativeApi {
  API: new (options: { cwd: string; fs?: object }) => Session
  serverFS: { useOS: unknown }
  sortAndDeduplicateDiagnostics(diagnostics: Diagnostics): Diagnostics
  formatDiagnostics(diagnostics: Diagnostics, session: Session): string
  formatDiagnosticsWithColorAndContext(diagnostics: Diagnostics, session: Session): string
}
