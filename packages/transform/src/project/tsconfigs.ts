import { dirname, resolve } from 'node:path'
import { parseTsconfig } from 'get-tsconfig'
import { ResolverFactory, type TsconfigCompilerOptions, type TsconfigResult } from 'oxc-resolver'
import { readText } from './read-text.ts'

/** What decides where TypeScript looks for types. Folders are absolute. */
export interface TypeSettings {
  module?: string
  moduleResolution?: string
  customConditions?: string[]
  rootDirs?: string[]
  rootDir?: string
  outDir?: string
  declarationDir?: string
  types?: string[]
  typeRoots?: string[]
}

/** The tsconfig.json that a build was told to use. */
export interface NamedTsconfig {
  path: string
  /** The files that it lists, as absolute paths. */
  fileNames: ReadonlySet<string>
  /** The compiler's options, which include those of its command line. */
  options?: Record<string, unknown>
}

const FOLDERS = ['rootDir', 'outDir', 'declarationDir'] as const
const FOLDER_LISTS = ['rootDirs', 'typeRoots'] as const
const NAME_LISTS = ['types', 'customConditions'] as const

/** A tsconfig.json, merged with those that it extends. */
export class Tsconfig {
  readonly path: string
  /** `path`, and the files that it extends. */
  readonly sources: string[]
  readonly compilerOptions: TsconfigCompilerOptions
  /** Absolute paths and patterns. */
  readonly lists: { files?: string[]; include?: string[]; exclude?: string[] }
  readonly #overrides: TypeSettings
  #settings: TypeSettings | undefined

  constructor({ tsconfigFilePaths, tsconfig }: TsconfigResult, overrides: object = {}) {
    this.path = tsconfigFilePaths[0] as string
    this.sources = tsconfigFilePaths
    this.compilerOptions = tsconfig.compilerOptions
    this.lists = tsconfig
    this.#overrides = pathsAndNames(overrides, process.cwd())
  }

  /** oxc-resolver reads only some of these, so they take a second reading, which is put off until one is needed. */
  get settings(): TypeSettings {
    if (!this.#settings) {
      const options = this.#readOptions()
      this.#settings = {
        module: options.module?.toLowerCase(),
        moduleResolution: options.moduleResolution?.toLowerCase(),
        ...pathsAndNames(options, dirname(this.path)),
        ...this.#overrides,
      }
    }
    return this.#settings
  }

  #readOptions(): TypeSettings {
    try {
      // The parser's cache is its one way to be given a text, here without a byte-order mark.
      const texts = new Map(this.sources.map((path) => [`readFileSync:${path}:utf8`, readText(path)]))
      return parseTsconfig(this.path, texts).compilerOptions ?? {}
    } catch {
      // What it extends may be a package that isn't installed in production. The first reading does without that.
      return this.compilerOptions
    }
  }
}

function pathsAndNames(options: TypeSettings, base: string): TypeSettings {
  const settings: TypeSettings = {}
  for (const name of FOLDERS) if (options[name]) settings[name] = resolve(base, options[name])
  for (const name of FOLDER_LISTS)
    if (options[name]) settings[name] = options[name].map((folder) => resolve(base, folder))
  for (const name of NAME_LISTS) if (options[name]) settings[name] = options[name]
  return settings
}

/** Says which tsconfig.json governs a file. Every setting of the compiler's reaches the transform through here. */
export class Tsconfigs {
  readonly #named: NamedTsconfig | undefined
  readonly #finder = new ResolverFactory({ tsconfig: 'auto' })
  readonly #byFile = new Map<string, Tsconfig | undefined>()
  readonly #byPath = new Map<string, Tsconfig>()

  constructor(named?: NamedTsconfig) {
    this.#named = named
  }

  /** The one that the build names, or else the nearest that includes the file, as an editor finds it. */
  of(file: string): Tsconfig | undefined {
    if (!this.#byFile.has(file)) this.#byFile.set(file, this.#find(file))
    return this.#byFile.get(file)
  }

  /** The one at a path. */
  at(path: string): Tsconfig {
    const finder = () => new ResolverFactory({ tsconfig: { configFile: path } })
    return this.#byPath.get(path) ?? this.#add(finder().findTsconfigSync(path) as TsconfigResult)
  }

  /** Has them read again. */
  forget(): void {
    this.#finder.clearCache()
    this.#byFile.clear()
    this.#byPath.clear()
  }

  #find(file: string): Tsconfig | undefined {
    const named = this.#named
    if (named?.fileNames.has(file)) return this.at(named.path)
    const found = this.#finder.findTsconfigSync(file)
    const path = found?.tsconfigFilePaths[0]
    // A file that is only imported belongs to the build too, unless it has a project of its own elsewhere.
    if (named && (!path || dirname(path) === dirname(named.path))) return this.at(named.path)
    return found && path ? (this.#byPath.get(path) ?? this.#add(found)) : undefined
  }

  #add(found: TsconfigResult): Tsconfig {
    const isNamed = found.tsconfigFilePaths[0] === this.#named?.path
    const tsconfig = new Tsconfig(found, isNamed ? this.#named?.options : undefined)
    this.#byPath.set(tsconfig.path, tsconfig)
    return tsconfig
  }
}
