import { resolve } from 'node:path'
import type { ClassicApi, Program, ProgramConfig, WriteFile } from './classic-api.ts'
import type { OutputFile, Overlay } from './overlay.ts'

/** TypeScript's `EmitOnly.Js`. */
const ONLY_JAVASCRIPT = 0

export const JAVASCRIPT_OUTPUT = /\.[cm]?jsx?(\.map)?$/

/** A program of TypeScript 5.9 or 6 over an overlay. What `parsed` has already parsed is not parsed again. */
export function createOverlayProgram(
  ts: ClassicApi,
  config: ProgramConfig,
  overlay: Overlay,
  parsed?: Program,
): Program {
  if (config.options.outFile) {
    throw new Error("Wireup can't build with `outFile`.\n  Fix: Use `outDir`, or a bundler's plugin.")
  }
  // The spread would leave out `configFile`, which is not enumerable, and which some paths start from.
  const { configFile } = config.options
  const options = { ...config.options, configFile, noCheck: true, noEmitOnError: false }
  const host = ts.createCompilerHost(options)
  const { readFile, getSourceFile } = host
  host.readFile = (path) => overlay.read(path) ?? readFile(path)
  host.getSourceFile = (path, format) => {
    const known = parsed?.getSourceFile(path)
    const fits = known && !known.redirectInfo && known.impliedNodeFormat === format.impliedNodeFormat
    return fits && known.text === host.readFile(path) ? known : getSourceFile(path, format)
  }
  return ts.createProgram({ ...config, options, host })
}

/** One file's JavaScript and map. */
export function emitJavaScript(program: Program, source: string, transformers?: unknown): OutputFile[] {
  const outputs: OutputFile[] = []
  const collect: WriteFile = (path, text, byteOrderMark) => {
    outputs.push({ path: resolve(path), text: byteOrderMark ? `\ufeff${text}` : text, source })
  }
  const file = program.getSourceFile(source)
  if (file) program.emit(file, collect, undefined, ONLY_JAVASCRIPT, transformers)
  return outputs
}
