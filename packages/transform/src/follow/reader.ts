import { dirname } from 'node:path'
import { forgetResolutions, resolveTypes, tsconfigsFor } from '../project/resolver.ts'
import { isDependency, isRelative } from '../source/file-kinds.ts'
import { ParsedFile } from '../source/parsed-file.ts'
import { SourceFile } from '../source/source-file.ts'
import { currentSnapshot, type Snapshot, snapshotOf } from './snapshots.ts'

/** Where an import's types were found, if they were. */
export interface Resolution {
  specifier: string
  importer: string
  path: string | undefined
}

/** What a piece of work looked at. Its result holds until one of these changes. */
interface Inputs {
  files: Map<string, Snapshot | undefined>
  resolutions: Set<Resolution>
}

/** Results that outlive a transform, by what they were worked out for. */
export type Memory<Result> = WeakMap<object, Inputs & { result: Result; root: string }>

/**
 * One transform's view of the project. It looks at the disk once for each file, and notes which files
 * mattered, so that watchers and caches can be told.
 */
export class Reader {
  readonly root: string
  /** The file that is being transformed. */
  readonly file: SourceFile
  /** For each file that was reached, an import that leads to it. */
  readonly arrivals = new Map<string, { specifier: string; importer: string }>()
  readonly #snapshots = new Map<string, Snapshot | undefined>()
  readonly #resolutions = new Map<string, Resolution>()
  #inputs: Inputs = { files: new Map(), resolutions: new Set() }

  constructor(file: SourceFile, root: string) {
    this.file = file
    this.root = root
  }

  /** The other files that mattered. */
  get files(): string[] {
    return [...this.#inputs.files.keys()].filter((path) => path !== this.file.path)
  }

  get resolutions(): Resolution[] {
    const distinct = new Map<string, Resolution>()
    for (const each of this.#inputs.resolutions) distinct.set(`${each.importer}\0${each.specifier}`, each)
    return [...distinct.values()]
  }

  /** Looks at a file without making the result depend on it. */
  peek(path: string): Snapshot | undefined {
    if (!this.#snapshots.has(path)) {
      const isOwn = path === this.file.path
      this.#snapshots.set(path, isOwn ? snapshotOf(path, this.file.code) : currentSnapshot(path))
    }
    return this.#snapshots.get(path)
  }

  read(path: string): Snapshot | undefined {
    const snapshot = this.peek(path)
    this.#inputs.files.set(path, snapshot)
    return snapshot
  }

  /** Parses a file that is known to exist. It throws a `TransformError` for one that is broken. */
  parse(path: string): ParsedFile {
    const snapshot = this.read(path) as Snapshot
    const source = () =>
      path === this.file.path ? this.file : new SourceFile(snapshot.text, path, this.root)
    snapshot.parsed ??= new ParsedFile(source())
    if (snapshot.parsed.file.root !== this.root) snapshot.parsed.file = source()
    return snapshot.parsed
  }

  /** The source or declaration file that holds a module's types. */
  resolve(specifier: string, importer: string): string | undefined {
    const mayBeAlias = !isRelative(specifier) && !isDependency(importer)
    if (mayBeAlias) for (const tsconfig of tsconfigsFor(dirname(importer), importer)) this.read(tsconfig)
    const id = `${importer}\0${specifier}`
    let resolution = this.#resolutions.get(id)
    if (!resolution) {
      let path = resolveTypes(specifier, importer, (manifest) => this.read(manifest))
      if (path && !this.peek(path)) {
        // The resolver remembers a file that has since been deleted.
        forgetResolutions()
        path = resolveTypes(specifier, importer)
      }
      resolution = { specifier, importer, path }
      this.#resolutions.set(id, resolution)
    }
    this.#inputs.resolutions.add(resolution)
    return resolution.path
  }

  /** The same, for a look around that the result doesn't depend on unless the module is missing. */
  locate(specifier: string, importer: string): string | undefined {
    return resolveTypes(specifier, importer) ?? this.resolve(specifier, importer)
  }

  /** Does work once for all transforms, and again when a file that it read has changed. */
  remember<Result>(memory: Memory<Result>, subject: object, work: () => Result): Result {
    const known = memory.get(subject)
    if (known?.root === this.root && this.#isCurrent(known)) {
      this.#dependOn(known)
      return known.result
    }
    const outer = this.#inputs
    const inputs: Inputs = { files: new Map(), resolutions: new Set() }
    this.#inputs = inputs
    try {
      const result = work()
      memory.set(subject, { ...inputs, result, root: this.root })
      return result
    } finally {
      this.#inputs = outer
      this.#dependOn(inputs)
    }
  }

  #isCurrent({ files, resolutions }: Inputs): boolean {
    for (const [path, snapshot] of files) if (this.peek(path) !== snapshot) return false
    // What was missing may have been written or installed since.
    for (const { specifier, importer, path } of resolutions) {
      if (!path && this.resolve(specifier, importer)) return false
    }
    return true
  }

  #dependOn({ files, resolutions }: Inputs): void {
    for (const [path, snapshot] of files) this.#inputs.files.set(path, snapshot)
    for (const resolution of resolutions) this.#inputs.resolutions.add(resolution)
  }
}
