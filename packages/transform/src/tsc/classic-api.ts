// The part of the API of TypeScript 5.9 and 6 that is used. The compiler is the project's, not a dependency.

export type CompilerOptions = Record<string, unknown>

export interface ProgramConfig {
  rootNames: readonly string[]
  options: CompilerOptions
  projectReferences?: readonly { path: string }[]
}

export interface ParsedFile {
  fileName: string
  text: string
  impliedNodeFormat?: number
  /** Set on a stand-in for a file of a package that is installed twice. */
  redirectInfo?: unknown
}

export interface CompilerDiagnostic {
  category: number
  code: number
  messageText: string
}

export type WriteFile = (
  path: string,
  text: string,
  byteOrderMark: boolean,
  onError?: unknown,
  sources?: readonly ParsedFile[],
) => void

export interface Program {
  getRootFileNames(): readonly string[]
  getCompilerOptions(): CompilerOptions
  getProjectReferences(): ProgramConfig['projectReferences']
  getSourceFile(path: string): ParsedFile | undefined
  getSemanticDiagnostics(file: ParsedFile): unknown
  emit(
    file?: ParsedFile,
    write?: WriteFile,
    cancellation?: unknown,
    only?: boolean | number,
    transformers?: unknown,
    ...rest: unknown[]
  ): EmitResult
  emitBuildInfo(): EmitResult
}

interface EmitResult {
  emitSkipped: boolean
  diagnostics: readonly CompilerDiagnostic[]
}

export interface CompilerHost {
  readFile(path: string): string | undefined
  getSourceFile(path: string, format: { impliedNodeFormat?: number }): ParsedFile | undefined
}

export interface ClassicApi {
  sys: { writeFile: WriteFile }
  getTsBuildInfoEmitOutputFilePath(options: CompilerOptions): string | undefined
  getPreEmitDiagnostics(program: Program): readonly CompilerDiagnostic[]
  createCompilerHost(options: CompilerOptions): CompilerHost
  createProgram(config: ProgramConfig & { host: CompilerHost }): Program
}
