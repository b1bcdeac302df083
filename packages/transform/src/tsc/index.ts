// What `wireup build` shares with the Nest CLI's plugin. It is for @wireup/cli alone, and may change at any release.
export type { ClassicApi, CompilerDiagnostic, CompilerOptions, Program, WriteFile } from './classic-api.ts'
export { createOverlayProgram, emitJavaScript, JAVASCRIPT_OUTPUT } from './classic-emit.ts'
export { type OutputFile, Overlay } from './overlay.ts'
export { findSourceImport } from './source-imports.ts'
export { writeOutput } from './write-output.ts'
