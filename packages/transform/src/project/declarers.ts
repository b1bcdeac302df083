// A global type, or an addition to a module, may be written in any file of a program, and no import leads to it.
import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { addTo } from '../source/declarations.ts'
import { DECLARATION_FILE, isDependency, isRelative, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import { listedFiles, typeScriptOfPackage } from './listed-files.ts'
import { manifestFor } from './manifest.ts'
import { type Places, placesOf } from './places.ts'
import type { Project } from './project.ts'
import { readText } from './read-text.ts'
import type { Tsconfig } from './tsconfigs.ts'

const DECLARES = /\bdeclare\s+(?:global\b|module\s*['"])/
const IS_MODULE = /^(?:import|export)\b/m
const NAME = /\b(?:interface|type|class|enum|namespace)\s+([\p{ID_Continue}$]+)/gu
const REFERENCE = /^\/\/\/\s*<reference\s+path\s*=\s*['"]([^'"]+)['"]/gm

/** A program this small is looked over for every transform. */
const FEW_FILES = 16
/** A larger one is looked over once for each build. A pause ends a build, and so does enough time without one. */
const PAUSE_MS = 300
const LONGEST_BUILD_MS = 10_000
/** File times are coarse: a file this young could be written again and keep its time. */
const SETTLED_AFTER_MS = 50

/** The files of one program that have `declare global`, `declare module` or global types, judging by their text. */
export interface Declarers {
  /** Equal for as long as the same files declare the same names. */
  readonly fingerprint: string
  readonly files: readonly string[]
  readonly byName: ReadonlyMap<string, readonly string[]>
}

interface Scanned {
  changedAt: number
  /** Absent for a file that declares nothing for others. */
  names: string[] | undefined
  references: string[]
}

interface Scan {
  declarers: Declarers
  files: Map<string, Scanned>
  places?: Places
  madeAt: number
  usedAt: number
}

const SCANS = () => new Map<string, Scan>()
const NONE: Declarers = { fingerprint: '', files: [], byName: new Map() }

/** Those of the program that a file is part of: what its tsconfig.json lists, or else its package. */
export function declarersAround(project: Project, file: string): Declarers {
  return scanAround(project, file)?.declarers ?? NONE
}

/** The files and folders in which an edit may change those declarers. Folders are to be watched at any depth. */
export function placesAround(project: Project, file: string): Places | undefined {
  const scan = scanAround(project, file)
  if (scan) scan.places ??= placesOf(scan.files.keys())
  return scan?.places
}

/** For a tool that knows when a build starts: however soon that is, the programs are looked over again. */
export function startBuild(project: Project): void {
  for (const scan of project.cache(SCANS).values()) scan.usedAt = Number.NEGATIVE_INFINITY
}

function scanAround(project: Project, file: string): Scan | undefined {
  if (isDependency(file)) return undefined
  const tsconfig = project.resolver.tsconfigOf(file)
  const packageFolder = () => manifestFor(dirname(file), (path) => project.files.current(path))?.folder
  const program = tsconfig?.path ?? packageFolder()
  if (program === undefined) return undefined
  const scans = project.cache(SCANS)
  const last = scans.get(program)
  const now = performance.now()
  if (
    last &&
    last.files.size > FEW_FILES &&
    now - last.usedAt < PAUSE_MS &&
    now - last.madeAt < LONGEST_BUILD_MS
  ) {
    last.usedAt = now
    return last
  }

  const files = scanAll(tsconfig ? filesOf(project, tsconfig) : typeScriptOfPackage(program), last?.files)
  const declarers = summarise(files)
  const madeAt = performance.now()
  const scan = { declarers, files, madeAt, usedAt: madeAt }
  scans.set(program, scan)
  return scan
}

/** Whether a file, as it is now, would be among the declarers of its program. */
export function isDeclarer(path: string): boolean {
  return TYPESCRIPT_FILE.test(path) && scan(path, undefined)?.names !== undefined
}

function filesOf({ resolver }: Project, tsconfig: Tsconfig): string[] {
  const named = (tsconfig.settings.types ?? []).filter(isRelative)
  // `files` alone names only the entries, whose imports bring in the rest.
  const { files, include } = tsconfig.lists
  const imported = files?.length && !include ? typeScriptOfPackage(dirname(tsconfig.path)) : []
  return [
    ...listedFiles(tsconfig),
    ...named.flatMap((name) => resolver.types(name, tsconfig.path) ?? []),
    ...imported.filter((path) => !DECLARATION_FILE.test(path)),
  ]
}

function scanAll(paths: string[], known: Map<string, Scanned> | undefined): Map<string, Scanned> {
  const files = new Map<string, Scanned>()
  // A set visits what is added to it during the loop.
  const reached = new Set(paths)
  for (const path of reached) {
    const scanned = scan(path, known?.get(path))
    if (!scanned) continue
    files.set(path, scanned)
    for (const reference of scanned.references) reached.add(reference)
  }
  return files
}

function scan(path: string, known: Scanned | undefined): Scanned | undefined {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isFile()) return undefined
  const changedAt = Math.max(stats.ctimeMs, stats.mtimeMs)
  if (known?.changedAt === changedAt) return known
  const text = readText(path)
  const declares = DECLARES.test(text) || (DECLARATION_FILE.test(path) && !IS_MODULE.test(text))
  return {
    changedAt: Date.now() - changedAt > SETTLED_AFTER_MS ? changedAt : Number.NaN,
    names: declares ? [...new Set(Array.from(text.matchAll(NAME), ([, name = '']) => name))] : undefined,
    references: text.includes('<reference')
      ? Array.from(text.matchAll(REFERENCE), ([, to = '']) => join(dirname(path), to))
      : [],
  }
}

function summarise(scanned: Map<string, Scanned>): Declarers {
  const files = [...scanned.keys()].filter((path) => scanned.get(path)?.names).sort()
  if (files.length === 0) return NONE
  const byName = new Map<string, string[]>()
  // It is slow to load, and most programs declare nothing.
  const { createHash }: typeof import('node:crypto') = createRequire(import.meta.url)('node:crypto')
  const hash = createHash('sha256')
  for (const path of files) {
    const names = scanned.get(path)?.names ?? []
    hash.update(`${path}\0${names}\0`)
    for (const name of names) addTo(byName, name, path)
  }
  return { fingerprint: hash.digest('base64'), files, byName }
}
