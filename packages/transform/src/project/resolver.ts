import { existsSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { basename, dirname, join, sep } from 'node:path'
import { type NapiResolveOptions, type ResolveResult, ResolverFactory } from 'oxc-resolver'
import { DECLARATION_FILE, isDependency, isRelative, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import { manifestPath } from '../source/paths.ts'
import { type Conditions, NODE_CONDITIONS, ownTypeConditions, packageTypeConditions } from './conditions.ts'
import { type OwnPackage, ownPackageOf, sourceOfOutput, targetsOf } from './own-package.ts'
import type { Tsconfig, Tsconfigs } from './tsconfigs.ts'

const SOURCES: NapiResolveOptions = {
  extensions: ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '.json', '.node'],
  extensionAlias: {
    '.js': ['.ts', '.tsx', '.js', '.jsx'],
    '.jsx': ['.tsx', '.jsx'],
    '.mjs': ['.mts', '.mjs'],
    '.cjs': ['.cts', '.cjs'],
  },
}
/** Leaves nothing but tsconfig's `paths` and `baseUrl`. */
const NO_PACKAGES: NapiResolveOptions = { modules: [], exportsFields: [], importsFields: [], nodePath: false }

const HAS_FORMAT = /\.([cm])[jt]s$/

/** What decides where a file's imports lead. */
interface Surroundings {
  tsconfig: Tsconfig | undefined
  own: OwnPackage | undefined
  /** Equal for files that see the same packages and the same tsconfig.json. */
  id: string
}

/** Says where an import leads: as TypeScript does for its types, and as Node and tsx do for its code. */
export class Resolver {
  readonly #tsconfigs: Tsconfigs
  /** One for each tsconfig.json and set of conditions. Each keeps a picture of the disk. */
  readonly #factories = new Map<string, ResolverFactory>()
  readonly #files = new Map<string, Surroundings>()
  readonly #folders = new Map<string, { own: OwnPackage | undefined; top: string }>()
  /** Where each relative import points, by folder and specifier. Neighbouring files have much the same ones. */
  readonly #targets = new Map<string, string>()
  #generation = 0

  constructor(tsconfigs: Tsconfigs) {
    this.#tsconfigs = tsconfigs
  }

  /** The source or declaration file that holds a module's types. `onManifest` hears of a package.json on the way. */
  types(specifier: string, importer: string, onManifest?: (path: string) => void): string | undefined {
    return this.#fresh(() => {
      const before = this.#generation
      const { path, packageJsonPath } = this.#findTypes(specifier, importer)
      if (packageJsonPath && !isRelative(specifier)) onManifest?.(packageJsonPath)
      return this.#generation === before ? path : this.#findTypes(specifier, importer).path
    })
  }

  /** The file that runs. Beyond Node's rules, this knows `.js` for `.ts`, no extension, an index, and tsconfig paths. */
  module(specifier: string, importer: string, conditions: Conditions): string | undefined {
    const find = (tsconfig?: Tsconfig) =>
      findCode(this.#factory(conditions, tsconfig), withFolderSlash(specifier), importer)
    return this.#fresh(() => {
      const tsconfig = this.tsconfigOf(importer)
      // `customConditions` and `rootDirs` are TypeScript's alone, so they serve only where nothing else does.
      return this.alias(specifier, importer) ?? find() ?? (tsconfig && find(tsconfig))
    })
  }

  /** The file that tsconfig's `paths` or `baseUrl` gives for a name. */
  alias(specifier: string, importer: string, tsconfig = this.tsconfigOf(importer)): string | undefined {
    if (!tsconfig || isRelative(specifier)) return undefined
    const { paths, baseUrl } = tsconfig.compilerOptions
    if (!paths && !baseUrl) return undefined
    return findCode(this.#factory(undefined, tsconfig), specifier, importer)
  }

  /** Whether there is code to import, only declarations, or nothing that can be seen from here. */
  kindOf(specifier: string, importer: string): 'code' | 'declarations' | 'unknown' {
    if (isBuiltin(specifier)) return 'code'
    const path =
      this.module(specifier, importer, NODE_CONDITIONS.import) ??
      this.module(specifier, importer, NODE_CONDITIONS.require) ??
      this.types(specifier, importer)
    if (!path) return 'unknown'
    return DECLARATION_FILE.test(path) ? 'declarations' : 'code'
  }

  /** Whether the importer's own package.json leads an import to what `tsc` makes of one of its sources. */
  leadsToOutput(specifier: string, importer: string): boolean {
    const [target] = this.#ownTargets(specifier, importer, NODE_CONDITIONS.import)
    return target?.source !== undefined
  }

  /** The tsconfig.json whose settings a file's imports follow. An installed package has none. */
  tsconfigOf(file: string): Tsconfig | undefined {
    return this.#surroundingsOf(file).tsconfig
  }

  /** Equal for imports that are sure to lead to the same module, so that one answer serves them all. */
  key(specifier: string, importer: string): string {
    const { id } = this.#surroundingsOf(importer)
    if (isRelative(specifier)) return `${id}\0${this.#targetOf(specifier, importer)}`
    // The importer's format, which its extension may set, chooses among the targets of `imports`.
    return `${id}\0${HAS_FORMAT.exec(importer)?.[1] ?? ''}\0${specifier}`
  }

  /** Drops the picture of the disk. */
  forget(): void {
    for (const factory of this.#factories.values()) factory.clearCache()
    this.#tsconfigs.forget()
    this.#files.clear()
    this.#folders.clear()
    this.#generation++
  }

  /** A watcher outlives the picture of the disk, so a miss is asked about again, afresh. */
  #fresh(find: () => string | undefined): string | undefined {
    const path = find()
    if (path) return path
    this.forget()
    return find()
  }

  #targetOf(specifier: string, importer: string): string {
    const folder = dirname(importer)
    const id = `${folder}\0${specifier}`
    const target = this.#targets.get(id) ?? join(folder, withFolderSlash(specifier))
    this.#targets.set(id, target)
    return target
  }

  #findTypes(specifier: string, importer: string): ResolveResult {
    const { tsconfig, own } = this.#surroundingsOf(importer)
    if (isRelative(specifier)) return this.#findRelativeTypes(specifier, importer, tsconfig)
    const settings = tsconfig?.settings ?? {}
    const general = packageTypeConditions(settings)
    const exact = specifier.startsWith('#') ? ownTypeConditions(settings, importer, own?.type) : general
    const { source } =
      this.#ownTargets(specifier, importer, exact).find(({ path, source }) => source ?? hasTypes(path)) ?? {}
    if (own && source) return { path: source, packageJsonPath: manifestPath(own.folder) }
    const found = this.#factory(exact, tsconfig).resolveDtsSync(importer, specifier)
    // What TypeScript would refuse may still run, under the loader or a bundler.
    return found.path || exact === general
      ? found
      : this.#factory(general, tsconfig).resolveDtsSync(importer, specifier)
  }

  #findRelativeTypes(specifier: string, importer: string, tsconfig: Tsconfig | undefined): ResolveResult {
    const resolver = this.#factory(packageTypeConditions({}), tsconfig)
    const target = this.#targetOf(specifier, importer)
    // The resolver would take `users.ts` for `./users/`, which can only mean the folder.
    const find = (path: string) =>
      resolver.resolveDtsSync(
        importer,
        path.endsWith(sep) && !existsSync(manifestPath(path)) ? `${path}index` : path,
      )
    const found = find(target)
    if (found.path) return found
    const others = inOtherRoots(target, tsconfig?.settings.rootDirs ?? [])
    return others.map(find).find(({ path }) => path) ?? found
  }

  /** Where the importer's own package.json leads. As for `tsc`, a target in the project's output means its source. */
  #ownTargets(
    specifier: string,
    importer: string,
    conditions: Conditions,
  ): { path: string; source?: string }[] {
    const { tsconfig, own } = this.#surroundingsOf(importer)
    if (!own || !tsconfig?.path.startsWith(own.folder + sep)) return []
    const targets = targetsOf(own, specifier, conditions)
    if (targets.length === 0 || this.alias(specifier, importer)) return []
    return targets.map((path) => ({ path, source: sourceOfOutput(path, tsconfig) }))
  }

  /** Without conditions, it knows no packages. */
  #factory(conditions: Conditions | undefined, tsconfig: Tsconfig | undefined): ResolverFactory {
    const id = `${conditions}\0${tsconfig?.path}`
    let factory = this.#factories.get(id)
    if (!factory) {
      factory = new ResolverFactory({
        ...SOURCES,
        ...(conditions ? { conditionNames: [...conditions] } : NO_PACKAGES),
        ...(tsconfig && { tsconfig: { configFile: tsconfig.path } }),
      })
      this.#factories.set(id, factory)
    }
    return factory
  }

  #surroundingsOf(file: string): Surroundings {
    let found = this.#files.get(file)
    if (!found) {
      const folder = dirname(file)
      const isInstalled = isDependency(file)
      const tsconfig = isInstalled ? undefined : this.#tsconfigs.of(file)
      const around = this.#folders.get(folder) ?? {
        own: isInstalled ? undefined : ownPackageOf(folder),
        top: nearestWithPackages(folder),
      }
      this.#folders.set(folder, around)
      found = { tsconfig, own: around.own, id: `${around.top}\0${tsconfig?.path}` }
      this.#files.set(file, found)
    }
    return found
  }
}

/** To TypeScript and tsx, `./users` never means `users.mts`. Here it may, but only if there is no `users/index.ts`. */
function findCode(factory: ResolverFactory, specifier: string, importer: string): string | undefined {
  const { path } = factory.resolveFileSync(importer, specifier)
  const index = () => factory.resolveFileSync(importer, `${specifier}/index`).path
  // As under tsx, a target of `imports` may be a folder.
  if (!path) return specifier.startsWith('#') ? index() : undefined
  const isGuessed = HAS_FORMAT.test(path) && path.replace(HAS_FORMAT, '').endsWith(sep + basename(specifier))
  const inFolder = isGuessed && !isDependency(path) && index()
  return inFolder && !HAS_FORMAT.test(inFolder) ? inFolder : path
}

/** A target of `imports` or `exports` names its TypeScript file exactly, or the JavaScript that goes with that. */
function hasTypes(target: string): boolean {
  if (TYPESCRIPT_FILE.test(target)) return existsSync(target)
  const twins = ['.$1ts', '.$1tsx', '.d.$1ts'].map((end) => target.replace(/\.([cm]?)jsx?$/, end))
  return twins.some((twin) => twin !== target && existsSync(twin))
}

/** `.` and `..` name a folder, and never the file beside it that has its name. */
function withFolderSlash(specifier: string): string {
  return specifier.replace(/(?:^|\/)\.\.?$/, '$&/')
}

/** `rootDirs` are one folder to TypeScript. This gives a path's place in each of the others. */
function inOtherRoots(path: string, rootDirs: string[]): string[] {
  const [own] = rootDirs.filter((root) => path.startsWith(root + sep)).sort((a, b) => b.length - a.length)
  return own ? rootDirs.filter((root) => root !== own).map((root) => root + path.slice(own.length)) : []
}

function nearestWithPackages(folder: string): string {
  const isTop =
    dirname(folder) === folder ||
    ['package.json', 'node_modules'].some((name) => existsSync(join(folder, name)))
  return isTop ? folder : nearestWithPackages(dirname(folder))
}
