import type { Node } from 'oxc-parser'
import { type Declarers, declarersAround } from '../project/declarers.ts'
import type { Project } from '../project/project.ts'
import type { Snapshot } from '../project/snapshots.ts'
import type { Diagnostic } from '../source/diagnostic.ts'
import { isDependency, isRelative } from '../source/file-kinds.ts'
import { fileOf, ParsedFile } from '../source/parsed-file.ts'
import { SourceFile } from '../source/source-file.ts'

/** Where an import's types were found, if they were. */
export interface Resolution {
  specifier: string
  importer: string
  path: string | undefined
}

/** Which files declared globals, or added to modules, in the program of the file at `path`. */
export interface Declared {
  /** Absent for the transformed file, whichever that is. */
  path: string | undefined
  fingerprint: string
}

/** What a result depends on: a version of a file, where an import led, or who declares what. */
type Input = Snapshot | Resolution | Declared

/** A result that outlives a transform. It holds until something that went into it changes. */
export interface Memo<Result> {
  result: Result
  /** Those of the other results that it used are among them. */
  inputs: Input[]
  /** The mark of the last reader that found it to hold. */
  checkedBy: symbol
}

const RESOLUTIONS = (): Memory<string, string | undefined> => new Map()

/**
 * One transform's view of the project. It looks at the disk once for each file, and notes which files
 * mattered, so that watchers and caches can be told.
 */
export class Reader {
  readonly project: Project
  readonly root: string
  /** The file that is being transformed. */
  readonly file: SourceFile
  /** For each file that was reached, an import that leads to it. */
  readonly arrivals = new Map<string, { specifier: string; importer: string }>()
  /** What was found amiss on the way, in this file or another. */
  readonly warnings: Diagnostic[] = []
  readonly #mark = Symbol()
  readonly #now = Date.now()
  readonly #snapshots = new Map<string, Snapshot | undefined>()
  readonly #programs = new Map<string | undefined, { declarers: Declarers; input: Declared }>()
  /** All that has mattered so far, in order. What is added while a result is worked out belongs to that result. */
  readonly #inputs: Input[] = []
  /** How many results are being worked out, one inside another. */
  #depth = 0
  #refusals = 0

  constructor(file: SourceFile, project: Project) {
    this.file = file
    this.project = project
    this.root = project.root
  }

  /** The other files that mattered, and the imports that led to them. */
  inputs(): { files: string[]; resolutions: Resolution[]; declared: Declared[] } {
    const files = new Set<string>()
    const declared = new Map<string | undefined, Declared>()
    const found: Resolution[] = []
    for (const input of new Set(this.#inputs)) {
      if ('specifier' in input) found.push(input)
      else if ('fingerprint' in input)
        declared.set(input.path, { ...input, path: input.path ?? this.file.path })
      else files.add(input.path)
    }
    // Any of them may come to declare a name that was asked about.
    for (const path of declared.keys())
      for (const file of this.#programOf(path).declarers.files) files.add(file)
    files.delete(this.file.path)
    return { files: [...files], resolutions: found, declared: [...declared.values()] }
  }

  /** Looks at a file without making the result depend on it. */
  peek(path: string): Snapshot | undefined {
    let snapshot = this.#snapshots.get(path)
    if (!snapshot && !this.#snapshots.has(path)) {
      const { files } = this.project
      snapshot =
        path === this.file.path ? files.handedOver(path, this.file.code) : files.current(path, this.#now)
      this.#snapshots.set(path, snapshot)
    }
    return snapshot
  }

  read(path: string): Snapshot | undefined {
    const snapshot = this.peek(path)
    if (snapshot) this.#inputs.push(snapshot)
    return snapshot
  }

  /** The whole tree of the transformed file. */
  parseOwn(): ParsedFile {
    const snapshot = this.peek(this.file.path) as Snapshot
    snapshot.parsed ??= new ParsedFile(this.file)
    return snapshot.parsed
  }

  /** Parses a file that is known to exist. It throws a `TransformError` for one that is broken. */
  parse(path: string): ParsedFile {
    const snapshot = this.read(path) as Snapshot
    if (path === this.file.path) return this.parseOwn()
    snapshot.parsed ??= new ParsedFile(new SourceFile(snapshot.text, path, this.root))
    return snapshot.parsed
  }

  /** Ends the transform, and keeps of its file only what other files may need. */
  close(): void {
    this.#snapshots.get(this.file.path)?.parsed?.reduceToOutline()
  }

  /** Equal for imports that are sure to lead to the same module. */
  key(specifier: string, importer: string): string {
    return this.project.resolver.key(specifier, importer)
  }

  /** The source or declaration file that holds a module's types. */
  resolve(specifier: string, importer: string): string | undefined {
    return this.remember(this.project.cache(RESOLUTIONS), this.key(specifier, importer), () => {
      const { resolver } = this.project
      const tsconfig = resolver.tsconfigOf(importer)
      if (tsconfig && (!isRelative(specifier) || tsconfig.compilerOptions.rootDirs))
        for (const source of tsconfig.sources) this.read(source)
      let path = resolver.types(specifier, importer, (manifest) => this.read(manifest))
      if (path && !this.read(path)) {
        // The resolver remembers a file that has since been deleted.
        resolver.forget()
        path = resolver.types(specifier, importer)
      }
      this.#inputs.push({ specifier, importer, path })
      return path
    })
  }

  /** The same, for a look around that the result doesn't depend on unless the module is missing. */
  locate(specifier: string, importer: string): string | undefined {
    return this.project.resolver.types(specifier, importer) ?? this.resolve(specifier, importer)
  }

  /** The files that may declare a name globally, or add to it, in this program and in that of the file at `place`. */
  declarersOf(name: string, place: Node | string): readonly string[] {
    const path = typeof place === 'string' ? place : fileOf(place).path
    const inProgramOf = (file: string | undefined) => {
      const { declarers, input } = this.#programOf(file)
      this.#inputs.push(input)
      return declarers.byName.get(name) ?? []
    }
    const own = inProgramOf(undefined)
    return path === this.file.path || isDependency(path) ? own : [...new Set([...own, ...inProgramOf(path)])]
  }

  /** Does work once for all transforms, and again when a file that it read has changed. */
  remember<Subject, Result>(memory: Memory<Subject, Result>, subject: Subject, work: () => Result): Result {
    const inputs = this.#inputs
    const known = memory.get(subject)
    if (known && (known.checkedBy === this.#mark || this.#holds(known))) {
      const isListed = known.checkedBy === this.#mark && this.#depth === 0
      if (!isListed) for (const input of known.inputs) inputs.push(input)
      known.checkedBy = this.#mark
      return known.result
    }
    const start = inputs.length
    const refusals = this.#refusals
    this.#depth++
    try {
      const result = work()
      if (refusals !== this.#refusals) return result
      const used = [...new Set(inputs.slice(start))]
      memory.set(subject, { result, inputs: used, checkedBy: this.#mark })
      return result
    } finally {
      this.#depth--
    }
  }

  /** `remember`, for a result that holds in any transformed file but those that it leads to. */
  share<Result>(memory: Map<string, Memo<Result>>, subject: string, work: () => Result): Result {
    const known = memory.get(subject)
    if (known && this.#leadsHere(known)) return work()
    const result = this.remember(memory, subject, work)
    const memo = memory.get(subject)
    if (memo && memo !== known && this.#leadsHere(memo)) memory.delete(subject)
    return result
  }

  /** Keeps the work in progress from being remembered: its result depends on more than the files that it read. */
  dontRemember(): void {
    this.#refusals++
  }

  /** The work in progress is not remembered, so that each file that it concerns is told. */
  warn(warning: Diagnostic): void {
    this.dontRemember()
    if (!this.warnings.some(({ message }) => message === warning.message)) this.warnings.push(warning)
  }

  #programOf(path: string | undefined): { declarers: Declarers; input: Declared } {
    let program = this.#programs.get(path)
    if (!program) {
      const declarers = declarersAround(this.project, path ?? this.file.path)
      program = { declarers, input: { path, fingerprint: declarers.fingerprint } }
      this.#programs.set(path, program)
    }
    return program
  }

  #leadsHere({ inputs }: Memo<unknown>): boolean {
    for (const { path } of inputs) if (path === this.file.path) return true
    return false
  }

  #holds({ inputs }: Memo<unknown>): boolean {
    for (const input of inputs) {
      if ('fingerprint' in input) {
        if (this.#programOf(input.path).input.fingerprint !== input.fingerprint) return false
      } else if (!('specifier' in input)) {
        if (this.peek(input.path) !== input) return false
      } else if (!input.path && this.project.resolver.types(input.specifier, input.importer)) {
        // What was missing has been written or installed since.
        return false
      }
    }
    return true
  }
}

/** A `Map` or a `WeakMap` of memos. */
export interface Memory<Subject, Result> {
  get(subject: Subject): Memo<Result> | undefined
  set(subject: Subject, memo: Memo<Result>): unknown
}
