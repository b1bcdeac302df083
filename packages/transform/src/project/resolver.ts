import { existsSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join } from 'node:path'
import { type ResolveResult, ResolverFactory, type TsconfigCompilerOptions } from 'oxc-resolver'
import { DECLARATION_FILE, isDependency, isRelative } from '../source/file-kinds.ts'
import { manifestPath } from '../source/paths.ts'

const shared = {
  tsconfig: 'auto' as const,
  extensions: ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '.json', '.node'],
  extensionAlias: {
    '.js': ['.ts', '.tsx', '.js', '.jsx'],
    '.jsx': ['.tsx', '.jsx'],
    '.mjs': ['.mts', '.mjs'],
    '.cjs': ['.cts', '.cjs'],
  },
}
const forImport = new ResolverFactory({ ...shared, conditionNames: ['node', 'import'] })
const forRequire = forImport.cloneWithOptions({ ...shared, conditionNames: ['node', 'require'] })
const forTypes = forImport.cloneWithOptions({
  ...shared,
  conditionNames: ['types', 'node', 'import', 'require'],
})

/** What decides where the imports of a folder's files lead. */
interface Surroundings {
  folder: string
  tsconfigs: string[]
  /** Equal for folders that see the same packages and tsconfig paths. */
  packages: string
  /** The results of `importKey`, as a long string is slow to look up until it has been used once. */
  keys: Map<string, string>
}

const surroundings = new Map<string, Surroundings>()
let generation = 0

/** A watcher outlives the resolver's picture of the disk, so a miss is asked about again, afresh. */
function fresh(resolve: () => ResolveResult): string | undefined {
  const { path } = resolve()
  if (path) return path
  forImport.clearCache()
  return resolve().path
}

/** Resolves as TypeScript does: `.js` for `.ts`, no extension, a folder's index, tsconfig paths. */
export function resolveModule(
  specifier: string,
  importer: string,
  by: 'import' | 'require',
): string | undefined {
  return fresh(() =>
    (by === 'import' ? forImport : forRequire).resolveFileSync(importer, withFolderSlash(specifier)),
  )
}

/** The source or declaration file that holds a module's types. `onManifest` hears of a package.json on the way. */
export function resolveTypes(
  specifier: string,
  importer: string,
  onManifest?: (path: string) => void,
): string | undefined {
  return fresh(() => {
    const before = generation
    const result = findTypes(specifier, importer)
    if (result.packageJsonPath && !isRelative(specifier)) onManifest?.(result.packageJsonPath)
    return generation === before ? result : findTypes(specifier, importer)
  })
}

/** The resolver would take `users.ts` for `./users/`, which can only mean the folder. */
function findTypes(specifier: string, importer: string): ResolveResult {
  const spelt = withFolderSlash(specifier)
  const meansIndex =
    isRelative(spelt) && spelt.endsWith('/') && !existsSync(manifestPath(join(dirname(importer), spelt)))
  return forTypes.resolveDtsSync(importer, meansIndex ? `${spelt}index` : specifier)
}

/** `.` and `..` name a folder, and never the file beside it that has its name. */
function withFolderSlash(specifier: string): string {
  return specifier.replace(/(?:^|\/)\.\.?$/, '$&/')
}

/** The tsconfig.json of a file, and those that it extends. The files of a folder are taken to share it. */
export function tsconfigsFor(file: string): string[] {
  return surroundingsOf(file).tsconfigs
}

/** Equal for imports that are sure to lead to the same module, so that the resolver is asked once for them all. */
export function importKey(specifier: string, importer: string): string {
  const { folder, packages, keys } = surroundingsOf(importer)
  let key = keys.get(specifier)
  if (key === undefined) {
    const target = isRelative(specifier) ? join(folder, withFolderSlash(specifier)) : specifier
    key = `${packages}\0${target}`
    keys.set(specifier, key)
  }
  return key
}

function surroundingsOf(file: string): Surroundings {
  const folder = dirname(file)
  let found = surroundings.get(folder)
  if (!found) {
    const tsconfigs = isDependency(file) ? [] : (forImport.findTsconfigSync(file)?.tsconfigFilePaths ?? [])
    let top = folder
    while (dirname(top) !== top && !existsSync(`${top}/package.json`) && !existsSync(`${top}/node_modules`))
      top = dirname(top)
    found = { folder, tsconfigs, packages: `${top}\0${tsconfigs[0]}`, keys: new Map() }
    surroundings.set(folder, found)
  }
  return found
}

/** Drops the resolver's picture of the disk. */
export function forgetResolutions(): void {
  forImport.clearCache()
  surroundings.clear()
  generation++
}

/** Whether importing the module would fail because it is nothing but declarations. */
export function isTypesOnly(specifier: string, importer: string): boolean {
  if (isBuiltin(specifier)) return false
  // After a miss the picture of the disk is fresh, so the other two need ask only once.
  const path =
    resolveModule(specifier, importer, 'import') ??
    forRequire.resolveFileSync(importer, specifier).path ??
    forTypes.resolveDtsSync(importer, specifier).path
  // What can't be found at all may be a bundler's alias, and the bundler reports it if it isn't.
  return DECLARATION_FILE.test(path ?? '')
}

export function compilerOptionsFor(path: string): TsconfigCompilerOptions {
  return forImport.findTsconfigSync(path)?.tsconfig.compilerOptions ?? {}
}
