import { rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import type { Diagnostic } from '../source/diagnostic.ts'
import type { TransformOptions } from '../transform.ts'
import type { ClassicApi, CompilerDiagnostic, Program, WriteFile } from '../tsc/classic-api.ts'
import { createOverlayProgram, emitJavaScript, JAVASCRIPT_OUTPUT } from '../tsc/classic-emit.ts'
import { Overlay } from '../tsc/overlay.ts'
import { writeOutput } from '../tsc/write-output.ts'

/** The code that each file was last emitted from, under `--watch`. */
const emitted = new Map<string, string | undefined>()
const redirected = new WeakSet<Program>()
/** Under `noEmitOnError`, the writes that wait for a round of `--watch` without errors, by their paths. */
const held = new Map<string, () => void>()
/** Set once the compiler has been handed an error of the transform. */
let takeBackErrors: (() => void) | undefined

/**
 * The plugin for the Nest CLI, which calls this. List it in nest-cli.json:
 * `{ "compilerOptions": { "plugins": ["@wireup/transform/nest"] } }`.
 */
export function before(options: TransformOptions, program: object): () => <File>(file: File) => File {
  if (!program) {
    throw new Error(
      '@wireup/transform/nest needs the `tsc` builder.\nFix: with webpack or rspack, use @wireup/transform/webpack.',
    )
  }
  if (!redirected.has(program as Program)) redirectEmit(program as Program, options)
  redirected.add(program as Program)
  return () => (file) => file
}

/**
 * A TypeScript transformer can't swap a file's text, as the checker knows only the nodes that it has parsed.
 * So the JavaScript of a wired file comes from a second program, with the same transformers as the first.
 */
function redirectEmit(program: Program, options: TransformOptions): void {
  const ts: ClassicApi = createRequire(resolve('package.json'))('typescript')
  const rootNames = program.getRootFileNames()
  const config = {
    rootNames,
    options: program.getCompilerOptions(),
    projectReferences: program.getProjectReferences(),
  }
  const configPath = config.options.configFilePath as string | undefined
  const overlay = new Overlay({ configPath, fileNames: rootNames, options: config.options }, options)
  const wiredProgram = createOverlayProgram(ts, config, overlay, program)
  const output = outputOf(ts, program, overlay)
  const done = new Set<string>()
  const emitWired = (source: string, transformers: unknown) => {
    if (done.has(source)) return
    done.add(source)
    // Plugins such as Swagger's ask the first program's checker about the wired file, and it would report the
    // transform's additions as errors. Checked beforehand, the file keeps the errors that it has.
    const original = program.getSourceFile(source)
    if (original) program.getSemanticDiagnostics(original)
    const wired = overlay.wired.get(source)
    emitted.set(source, wired?.code)
    for (const { message } of wired?.warnings ?? []) console.warn(message)
    for (const file of emitJavaScript(wiredProgram, source, transformers))
      output(file.path, () => writeOutput(file.path, overlay.restoreMap(file).text))
  }

  // The compiler emits only what was edited, but a file's wiring also changes with the files that it follows.
  const outdated = [...new Set([...overlay.wired.keys(), ...emitted.keys()])].filter(
    (source) => overlay.wired.get(source)?.code !== emitted.get(source),
  )
  let isFirst = true
  const emit = program.emit.bind(program)
  program.emit = (file, write = ts.sys.writeFile, cancellation, only, transformers, ...rest) => {
    // Without Nest's transformers, the compiler only wants to see whether a file's declarations changed.
    if (!transformers) return emit(file, write, cancellation, only, transformers, ...rest)
    const writeOrReplace: WriteFile = (...args) => {
      const [path, , , , sources] = args
      const source = resolve(sources?.[0]?.fileName ?? '')
      if (JAVASCRIPT_OUTPUT.test(path) && overlay.wired.has(source)) emitWired(source, transformers)
      else output(path, () => write(...args))
    }
    const result = emit(file, writeOrReplace, cancellation, only, transformers, ...rest)
    if (!isFirst) return result
    isFirst = false
    for (const source of outdated) emitWired(source, transformers)
    return { ...result, diagnostics: withWiringErrors(result.diagnostics, overlay.errors) }
  }
  // Saved with the compiler's state, the errors would come back in later builds. So the next one starts afresh.
  if (overlay.errors.length === 0 && !takeBackErrors) return
  program.emitBuildInfo = () => {
    const saved = ts.getTsBuildInfoEmitOutputFilePath(config.options)
    if (saved) rmSync(saved, { force: true })
    return { emitSkipped: true, diagnostics: [] }
  }
}

/** Writes a file, unless `noEmitOnError` holds it back. The compiler takes it as written, so it is kept for later. */
function outputOf(
  ts: ClassicApi,
  program: Program,
  overlay: Overlay,
): (path: string, write: () => void) => void {
  const { noEmitOnError } = program.getCompilerOptions()
  const hasErrors =
    overlay.errors.length > 0 || (held.size > 0 && ts.getPreEmitDiagnostics(program).length > 0)
  if (noEmitOnError && hasErrors) return (path, write) => held.set(resolve(path), write)
  for (const write of held.values()) write()
  held.clear()
  return (_path, write) => write()
}

/** The compiler keeps this list, and repeats it until the file that it came with is edited. So it is taken back. */
function withWiringErrors(own: readonly CompilerDiagnostic[], errors: Diagnostic[]): CompilerDiagnostic[] {
  takeBackErrors?.()
  const all = [...own, ...errors.map(({ message }) => ({ category: 1, code: 0, messageText: message }))]
  if (errors.length > 0) takeBackErrors = () => all.splice(own.length)
  return all
}
