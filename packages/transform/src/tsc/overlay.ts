import { resolve } from 'node:path'
import { composeMaps, readInlineMap, withInlineMap } from '../compile/source-maps.ts'
import { Project } from '../project/project.ts'
import { readText } from '../project/read-text.ts'
import { readSourceFolder } from '../project/source-folder.ts'
import { type Diagnostic, TransformError } from '../source/diagnostic.ts'
import { DECLARATION_FILE, isDependency, SOURCE_FILE } from '../source/file-kinds.ts'
import {
  type SourceMap,
  type TransformOptions,
  type TransformResult,
  type WireOptions,
  wire,
} from '../transform.ts'

/** A file of JavaScript, or its map, as the compiler emitted it from `source`. */
export interface OutputFile {
  path: string
  text: string
  source: string
}

/** What the compiler was asked to build. */
export interface Build {
  /** Absent where the files are named on the command line. */
  configPath?: string
  fileNames: readonly string[]
  options: Record<string, unknown>
}

/**
 * A project's sources as the transform leaves them, for TypeScript to emit JavaScript from. Types are checked,
 * and declarations written, from the real sources: the transform's additions are not meant to type-check.
 */
export class Overlay {
  /** The files read so far that the transform changed. */
  readonly wired = new Map<string, TransformResult>()
  readonly errors: Diagnostic[] = []
  readonly #seen = new Set<string>()
  readonly #included: Set<string>
  readonly #options: WireOptions

  constructor(build: Build, { autowire, root = process.cwd() }: TransformOptions = {}) {
    const { configPath, options } = build
    const fileNames = new Set(build.fileNames.map((path) => resolve(path)))
    const tsconfig = configPath ? { path: resolve(configPath), fileNames, options } : undefined
    this.#included = fileNames
    this.#options = {
      autowire,
      project: new Project({ root, tsconfig }),
      emits: (path) => fileNames.has(path),
      findsModule: () => false,
    }
  }

  /** The text to compile in place of a file's own, if there is one. */
  read(fileName: string): string | undefined {
    const path = resolve(fileName)
    if (!this.#seen.has(path) && SOURCE_FILE.test(path) && !DECLARATION_FILE.test(path)) {
      this.#seen.add(path)
      if (!isDependency(path) || this.#included.has(path)) this.#wire(path)
    }
    return this.wired.get(path)?.code
  }

  /** Makes an output's source map lead to the real source, not to the overlay. */
  restoreMap(output: OutputFile): OutputFile {
    const wired = this.wired.get(resolve(output.source))
    if (!wired) return output
    if (output.path.endsWith('.map')) {
      return { ...output, text: JSON.stringify(throughTransform(JSON.parse(output.text), wired.map)) }
    }
    const inline = readInlineMap(output.text)
    if (!inline) return output
    return { ...output, text: withInlineMap(inline.code, throughTransform(inline.map, wired.map)) }
  }

  #wire(path: string): void {
    try {
      const { result } = wire(readText(path), path, this.#options)
      if (!result) return
      this.wired.set(path, result)
      this.#checkDiscovered(path, result.folders)
    } catch (error) {
      if (error instanceof TransformError) this.errors.push(error)
      // The compiler reports a listed file that is missing.
      else if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
    }
  }

  #checkDiscovered(file: string, folders: string[]): void {
    const found = folders.flatMap((folder) => readSourceFolder(folder).files)
    const missing = found.find((path) => path !== file && !this.#included.has(path))
    if (!missing) return
    const message =
      `${file}: \`discover\` finds ${missing}, which tsconfig.json leaves out of the build.\n\n` +
      'Fix: add the file to `include`, or move it out of that folder.'
    this.errors.push({ code: 'DISCOVER_FOLDER', message, file, line: 1, column: 1 })
  }
}

/** The compiler's map keeps its own `file`, `sourceRoot` and `sources`. */
function throughTransform(compiled: SourceMap, wired: SourceMap): SourceMap {
  const maps = [{ ...compiled, sourceRoot: undefined }, wired]
  const { names, mappings } = composeMaps({ code: '', maps }, '')
  const content = compiled.sourcesContent && { sourcesContent: wired.sourcesContent }
  return { ...compiled, names, mappings, ...content }
}
