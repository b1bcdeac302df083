import { findErasedArguments } from './checks/erased-arguments.ts'
import { findForgottenInjected } from './checks/forgotten-injected.ts'
import { checkStrayMarkers, checkStrayProperties } from './checks/stray-markers.ts'
import { findUnguardedCleanup } from './checks/unguarded-cleanup.ts'
import { mapEdits } from './compile/map-edits.ts'
import { type Declared, Reader, type Resolution } from './follow/reader.ts'
import { wireupPackageUsed } from './follow/wireup-exports.ts'
import { isAutowired } from './project/autowire.ts'
import { type Project, projectAt } from './project/project.ts'
import { CONTAINER_INJECTED, completeContainerInjected, completeInjected } from './rewrite/ambient.ts'
import { signClasses } from './rewrite/classes.ts'
import { completeCradle } from './rewrite/cradle.ts'
import { expandDiscover } from './rewrite/discover.ts'
import { listInjectedFields } from './rewrite/fields.ts'
import { rewriteFunctions } from './rewrite/functions.ts'
import { completeKeyOf } from './rewrite/key-of.ts'
import { signListedClasses } from './rewrite/listings.ts'
import type { Plan } from './rewrite/plan.ts'
import { findAutowired, findBareTargets, signProviders } from './rewrite/providers.ts'
import { Module, type Surroundings } from './signature/module.ts'
import { Output } from './signature/output.ts'
import { WRITTEN_SIGNATURE } from './signature/write-signature.ts'
import { type Diagnostic, TransformError } from './source/diagnostic.ts'
import { joinPieces } from './source/edits.ts'
import { DECLARATION_FILE, isRelative } from './source/file-kinds.ts'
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
 * needs no change and no warning, and throws a `TransformError` for code that can't be wired.
 *
 * @example
 * const code = transform(source, 'src/users.ts')?.code ?? source
 */
export function transform(
  code: string,
  filename: string,
  options: TransformOptions = {},
): TransformResult | undefined {
  return wire(code, filename, options).result
}

/** What `wire` looked at, which a cache must know also for a file that needs no change. */
export interface Wired {
  result: TransformResult | undefined
  files: string[]
  resolutions: Resolution[]
  declared: Declared[]
}

/** What this package's own tools may add to the options. */
export interface WireOptions extends TransformOptions, Partial<Pick<Surroundings, 'emits' | 'findsModule'>> {
  /** Takes the place of `root`. */
  project?: Project
}

/** `transform`, for this package's own tools. */
export function wire(code: string, filename: string, options: WireOptions = {}): Wired {
  const project = options.project ?? projectAt(options.root)
  const reader = new Reader(new SourceFile(code, filename, project.root), project)
  const surroundings = {
    emits: options.emits,
    // A tool that can't be asked may have any alias, and reports the import if it hasn't.
    findsModule: options.findsModule ?? ((specifier: string) => !isRelative(specifier)),
    isAutowired: (path: string) => isAutowired(project, path, options.autowire, (file) => reader.peek(file)),
  }
  try {
    const result = rewrite(reader, surroundings)
    const inputs = reader.inputs()
    return { result: result && { ...result, files: inputs.files }, ...inputs }
  } catch (error) {
    if (error instanceof TransformError)
      error.files = [...new Set([...error.files, ...reader.inputs().files])]
    throw error
  } finally {
    reader.close()
  }
}

function rewrite(reader: Reader, surroundings: Surroundings): Omit<TransformResult, 'files'> | undefined {
  const { code, path } = reader.file
  if (DECLARATION_FILE.test(path)) return undefined
  const wireupPackage = wireupPackageUsed(reader)
  const autowired = surroundings.isAutowired(path)
  const asksContainer = CONTAINER_INJECTED.test(code)
  if ((!wireupPackage && !autowired && !asksContainer) || WRITTEN_SIGNATURE.test(code)) return undefined

  const module = new Module(reader, surroundings)
  checkStrayMarkers(module)
  const output = new Output(module, wireupPackage)
  const plan: Plan = {
    module,
    output,
    supplied: new Set(),
    described: new Set(),
    indirect: new Set(),
    warnings: [],
  }
  const providers = signProviders(plan)
  if (wireupPackage) {
    findBareTargets(plan)
    signListedClasses(plan)
  }
  if (autowired) findAutowired(plan)
  rewriteFunctions(plan)
  completeInjected(plan)
  if (asksContainer) completeContainerInjected(plan)
  completeKeyOf(plan)
  completeCradle(plan)
  const folders = expandDiscover(plan)
  listInjectedFields(plan)
  signClasses(plan)
  checkStrayProperties(module)

  const pieces = output.finish()
  const edited = joinPieces(code, pieces)
  const warnings = [
    ...plan.warnings,
    ...reader.warnings,
    ...findForgottenInjected(module),
    ...findErasedArguments(module),
  ]
  if (edited === code && warnings.length === 0) return undefined
  const mappings = mapEdits(code, pieces)
  return {
    code: edited,
    map: { version: 3, sources: [path], sourcesContent: [code], names: [], mappings },
    warnings: [...findUnguardedCleanup(module, (target) => providers.has(target)), ...warnings],
    folders,
  }
}
