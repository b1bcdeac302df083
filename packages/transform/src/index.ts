export { type Diagnostic, type DiagnosticCode, TransformError } from './source/diagnostic.ts'
export { type SourceMap, type TransformOptions, type TransformResult, transform } from './transform.ts'
