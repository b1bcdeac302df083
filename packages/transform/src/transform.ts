import { checkStrayMarkers } from './checks/stray-markers.ts'
import { findUnguardedCleanup } from './checks/unguarded-cleanup.ts'
import { isAutowired } from './project/autowire.ts'
import { WireupExports } from './project/wireup-exports.ts'
import { completeInjected } from './rewrite/ambient.ts'
import { signClasses } from './rewrite/classes.ts'
import { expandDiscover } from './rewrite/discover.ts'
import { rewriteFunctions } from './rewrite/functions.ts'
import type { Plan } from './rewrite/plan.ts'
import { findAutowired, findBareTargets, signProviders } from './rewrite/providers.ts'
import { Module } from './signature/module.ts'
import { Output } from './signature/output.ts'
import { WRITTEN_SIGNATURE } from './signature/write-signature.ts'
import type { Diagnostic } from './source/diagnostic.ts'
import { DECLARATION_FILE } from './source/file-kinds.ts'
import { SourceFile } from './source/source-file.ts'

/** The options of `transform` and of every plugin. */
export interface TransformOptions {
  /**
   * Patterns for files whose top-level classes and functions are read although they import nothing from
   * Wireup. They add to those under `"wireup": { "autowire": [...] }` in a file's package.json.
   */
  autowire?: readonly string[]
  /** The folder that `autowire` patterns and source positions start from. By default, the current one. */
  root?: string
}

/** A version 3 source map. */
export interface SourceMap {
  version: number
  sources: string[]
  sourcesContent: string[]
  names: string[]
  mappings: string
}

/** What `transform` made of a file. */
export interface TransformResult {
  /** Still in the language of the source: types are left for the compiler to remove. */
  code: string
  map: SourceMap
  warnings: Diagnostic[]
  /** Other files that the result depends on. A watcher or a cache must know of them. */
  files: string[]
  /** Folders that `discover` read. The result changes when their entries do. */
  folders: string[]
}

/**
 * Turns the type annotations of one file into Wireup's explicit form. Gives `undefined` for a file that
 * needs no change, and throws a `TransformError` for code that can't be wired.
 *
 * @example
 * const code = transform(source, 'src/users.ts')?.code ?? source
 */
export function transform(
  code: string,
  filename: string,
  options: TransformOptions = {},
): TransformResult | undefined {
  const root = options.root ?? process.cwd()
  const file = new SourceFile(code, filename, root)
  if (DECLARATION_FILE.test(file.path)) return undefined
  const exports = new WireupExports(file.path)
  const wireupPackage = exports.usedBy(code)
  const autowired = isAutowired(file.path, root, options.autowire)
  if ((!wireupPackage && !autowired) || WRITTEN_SIGNATURE.test(code)) return undefined

  const module = new Module(file, exports)
  checkStrayMarkers(module)
  const output = new Output(module, wireupPackage)
  const plan: Plan = { module, output, supplied: new Set(), described: new Set() }
  const providers = signProviders(plan)
  if (wireupPackage) findBareTargets(plan)
  if (autowired) findAutowired(plan)
  rewriteFunctions(plan)
  completeInjected(plan)
  const folders = expandDiscover(plan)
  signClasses(plan)

  const text = output.finish()
  const edited = text.toString()
  if (edited === code) return undefined
  const { mappings } = text.generateMap({ hires: 'boundary' })
  return {
    code: edited,
    map: { version: 3, sources: [file.path], sourcesContent: [code], names: [], mappings },
    warnings: findUnguardedCleanup(module, (target) => providers.has(target)),
    files: [...exports.consulted],
    folders,
  }
}
