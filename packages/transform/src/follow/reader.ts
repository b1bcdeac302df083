import { forgetResolutions, importKey, resolveTypes, tsconfigsFor } from '../project/resolver.ts'
import { isDependency, isRelative } from '../source/file-kinds.ts'
import { unpack } from '../source/packed-tree.ts'
import { ParsedFile } from '../source/parsed-file.ts'
import { SourceFile } from '../source/source-file.ts'
import { currentSnapshot, keepOutline, ownSnapshot, type Snapshot } from './snapshots.ts'

/** Where an import's types were found, if they were. */
export interface Resolution {
  specifier: string
  importer: string
  path: string | undefined
}

/** A result that outlives a transform. It holds until something that went into it changes. */
export class Memo<Result = unknown> {
  result!: Result
  root = ''
  readonly files: Snapshot[] = []
  /** The other results that it used. */
  readonly parts: Memo[] = []
  resolution: Resolution | undefined = undefined
  /** The number of the last reader that found it to hold. */
  checkedBy = 0
}

const resolutions = new Map<string, Memo<string | undefined>>()
let readers = 0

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
  readonly #number = ++readers
  readonly #now = Date.now()
  readonly #snapshots = new Map<string, Snapshot | undefined>()
  /** The work in progress, which is at first the whole transform. */
  #work: Memo = new Memo()
  #own: ParsedFile | undefined

  constructor(file: SourceFile, root: string) {
    this.file = file
    this.root = root
  }

  /** The other files that mattered, and the imports that led to them. */
  inputs(): { files: string[]; resolutions: Resolution[] } {
    const files = new Set<string>()
    const found: Resolution[] = []
    const memos = new Set([this.#work])
    for (const memo of memos) {
      for (const { path } of memo.files) files.add(path)
      for (const part of memo.parts) memos.add(part)
      if (memo.resolution) found.push(memo.resolution)
    }
    files.delete(this.file.path)
    return { files: [...files], resolutions: found }
  }

  /** Looks at a file without making the result depend on it. */
  peek(path: string): Snapshot | undefined {
    let snapshot = this.#snapshots.get(path)
    if (!snapshot && !this.#snapshots.has(path)) {
      snapshot =
        path === this.file.path ? ownSnapshot(path, this.file.code) : currentSnapshot(path, this.#now)
      this.#snapshots.set(path, snapshot)
    }
    return snapshot
  }

  read(path: string): Snapshot | undefined {
    const snapshot = this.peek(path)
    if (snapshot && this.#work.files.at(-1) !== snapshot) this.#work.files.push(snapshot)
    return snapshot
  }

  /** The whole tree of the transformed file. */
  parseOwn(): ParsedFile {
    const { parsed } = this.peek(this.file.path) as Snapshot
    this.#own ??= parsed ?? new ParsedFile(this.file)
    this.#own.file = this.file
    return this.#own
  }

  /** Parses a file that is known to exist. It throws a `TransformError` for one that is broken. */
  parse(path: string): ParsedFile {
    const snapshot = this.read(path) as Snapshot
    if (path === this.file.path) snapshot.parsed = this.parseOwn()
    const { text, packed } = snapshot
    snapshot.parsed ??= new ParsedFile(new SourceFile(text, path, this.root), packed && unpack(packed))
    snapshot.packed = undefined
    const { parsed } = snapshot
    if (parsed.file.root !== this.root) parsed.file = new SourceFile(text, path, this.root)
    return parsed
  }

  /** Ends the transform. */
  close(): void {
    keepOutline(this.file.path, this.#own)
  }

  /** The source or declaration file that holds a module's types. */
  resolve(specifier: string, importer: string): string | undefined {
    return this.remember(resolutions, importKey(specifier, importer), () => {
      const mayBeAlias = !isRelative(specifier) && !isDependency(importer)
      if (mayBeAlias) for (const tsconfig of tsconfigsFor(importer)) this.read(tsconfig)
      let path = resolveTypes(specifier, importer, (manifest) => this.read(manifest))
      if (path && !this.read(path)) {
        // The resolver remembers a file that has since been deleted.
        forgetResolutions()
        path = resolveTypes(specifier, importer)
      }
      this.#work.resolution = { specifier, importer, path }
      return path
    })
  }

  /** The same, for a look around that the result doesn't depend on unless the module is missing. */
  locate(specifier: string, importer: string): string | undefined {
    return resolveTypes(specifier, importer) ?? this.resolve(specifier, importer)
  }

  /** Does work once for all transforms, and again when a file that it read has changed. */
  remember<Subject, Result>(memory: Memory<Subject, Result>, subject: Subject, work: () => Result): Result {
    const outer = this.#work
    const known = memory.get(subject)
    if (known && this.#holds(known)) {
      outer.parts.push(known)
      return known.result
    }
    const memo = new Memo<Result>()
    outer.parts.push(memo)
    this.#work = memo
    try {
      memo.result = work()
      memo.root = this.root
      memo.checkedBy = this.#number
      memory.set(subject, memo)
      return memo.result
    } finally {
      this.#work = outer
    }
  }

  #holds(memo: Memo): boolean {
    if (memo.checkedBy === this.#number) return true
    if (memo.root !== this.root) return false
    for (const snapshot of memo.files) if (this.peek(snapshot.path) !== snapshot) return false
    for (const part of memo.parts) if (!this.#holds(part)) return false
    // What was missing may have been written or installed since.
    const { resolution } = memo
    if (resolution && !resolution.path && resolveTypes(resolution.specifier, resolution.importer))
      return false
    memo.checkedBy = this.#number
    return true
  }
}

/** A `Map` or a `WeakMap` of memos. */
export interface Memory<Subject, Result> {
  get(subject: Subject): Memo<Result> | undefined
  set(subject: Subject, memo: Memo<Result>): unknown
}
