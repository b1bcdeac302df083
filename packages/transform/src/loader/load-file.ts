import { dirname } from 'node:path'
import { manifestFor } from '../project/manifest.ts'
import { compilerOptionsFor } from '../project/project.ts'
import { readText } from '../project/read-text.ts'
import { isProjectSource, needsCompiling } from '../source/file-kinds.ts'
import { type CompiledFile, compileFile, type Preference } from './compile-file.ts'
import { cached } from './disk-cache.ts'
import { canRequireImports } from './requirable.ts'

const UNDECIDED = 0
const COMMONJS = 1
const MODULE = 2

/**
 * How this program runs the files that can have either format. They all go the same way, or a package with a
 * build for each format would load twice. It is shared memory, since import hooks may run on another thread.
 */
export let programFormat: Int32Array<SharedArrayBuffer> = new Int32Array(new SharedArrayBuffer(4))

export function shareProgramFormat(shared: typeof programFormat): void {
  programFormat = shared
}

/** Files that were compiled to see what they import, and haven't been loaded yet. */
const lookedAhead = new Map<string, CompiledFile>()

/**
 * Makes a file of the project ready to run. One that can have either format runs as CommonJS, as under tsx, unless
 * the program began with an ES module or can't do without them.
 */
export function loadFile(path: string, preference?: Preference): CompiledFile | undefined {
  if (!isProjectSource(path)) return undefined
  if (preference) return compile(path, preference)
  let compiled = programFormat[0] === MODULE ? compile(path, 'module') : asCommonJs(path)
  if (compiled.isFlexible && compiled.format === 'commonjs' && !canRequireImports(path, lookAhead))
    compiled = compile(path, 'only-module')
  lookedAhead.delete(path)
  const isModule = compiled.format === 'module'
  if (programFormat[0] === UNDECIDED && (compiled.isFlexible || (isModule && needsCompiling(path)))) {
    programFormat[0] = isModule ? MODULE : COMMONJS
    if (isModule) lookedAhead.clear()
  }
  return compiled
}

function asCommonJs(path: string): CompiledFile {
  const compiled = lookedAhead.get(path) ?? compile(path, 'commonjs')
  lookedAhead.set(path, compiled)
  return compiled
}

function lookAhead(path: string): CompiledFile | undefined {
  try {
    return asCommonJs(path)
  } catch {
    // It throws again when the file is loaded, by which time a watcher knows of the file.
    return undefined
  }
}

function compile(path: string, preference: Preference): CompiledFile {
  const code = readText(path)
  const { folder, type, autowire } = manifestFor(dirname(path)) ?? {}
  const inputs = [code, folder, type, autowire, needsCompiling(path) && compilerOptionsFor(path)]
  return cached([path, preference], inputs, () => compileFile(path, code, preference))
}
