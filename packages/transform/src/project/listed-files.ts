// The files that are part of a program although nothing imports them.
import { type Dirent, existsSync, readdirSync } from 'node:fs'
import { dirname, join, resolve, sep } from 'node:path'
import picomatch from 'picomatch'
import { DECLARATION_FILE, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import type { Tsconfig } from './tsconfigs.ts'

/** How deep a package is searched where no tsconfig.json says what it holds. */
const GUESSED_DEPTH = 4
const NEVER_INCLUDED = /^\.|^node_modules$/
const USUAL_OUTPUT = /[\\/](?:dist|build|out)$/

/** The TypeScript files that a tsconfig.json lists, by `files`, `include` and `exclude`. */
export function listedFiles({ path, lists, compilerOptions }: Tsconfig): string[] {
  const { outDir, declarationDir } = compilerOptions
  const { files = [], include = lists.files ? [] : [dirname(path)] } = lists
  const exclude = lists.exclude ?? [outDir ?? [], declarationDir ?? []].flat()
  const isExcluded = matcherOf(exclude)
  const isIncluded = matcherOf(include)
  const starts = new Set(
    include.map((pattern) => (/[*?]/.test(pattern) ? dirname(pattern.replace(/[*?].*/, '_')) : pattern)),
  )
  const found = [...starts].flatMap((start) =>
    TYPESCRIPT_FILE.test(start) ? resolve(start) : typeScriptIn(resolve(start), Infinity, isExcluded),
  )
  const included = found.filter((file) => isIncluded(file) && !isExcluded(file))
  const all = [
    ...files.filter((file) => TYPESCRIPT_FILE.test(file)).map((file) => resolve(file)),
    ...included.filter((file) => !hasSource(file)),
  ]
  return [...new Set(all)]
}

/** The TypeScript files that seem to belong to a package. */
export function typeScriptOfPackage(folder: string): string[] {
  return typeScriptIn(folder, GUESSED_DEPTH, (path) => USUAL_OUTPUT.test(path))
}

/** The declaration files among those. */
export function declarationFilesOfPackage(folder: string): string[] {
  return typeScriptOfPackage(folder).filter((path) => DECLARATION_FILE.test(path))
}

/** The folders in which `types` are looked for. */
export function typeRootsOf({ path, settings }: Tsconfig): string[] {
  if (settings.typeRoots) return settings.typeRoots
  const roots: string[] = []
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    roots.push(join(folder, 'node_modules/@types'))
    if (dirname(folder) === folder) return roots
  }
}

/** What `types` names. Without that setting, or for `*`, it is every package in the type roots. */
export function typePackagesOf(tsconfig: Tsconfig): string[] {
  const all = () =>
    typeRootsOf(tsconfig).flatMap((root) =>
      entriesOf(root).flatMap((entry) => (entry.isFile() || entry.name.startsWith('.') ? [] : entry.name)),
    )
  return [...new Set((tsconfig.settings.types ?? ['*']).flatMap((name) => (name === '*' ? all() : name)))]
}

/** A tsconfig's patterns know only `*`, `**` and `?`, and one that names a folder means everything in it. */
function matcherOf(patterns: string[]): (path: string) => boolean {
  const slashed = (path: string) => path.replaceAll(sep, '/')
  const absolute = patterns.map((pattern) => slashed(resolve(pattern)))
  // Most name only folders, and a comparison costs a fraction of a glob.
  if (!absolute.some((pattern) => /[*?]/.test(pattern)))
    return (path) => absolute.some((pattern) => `${slashed(path)}/`.startsWith(`${pattern}/`))
  const globs = absolute.map((pattern) => pattern.replace(/[^\w/*?. -]/g, '\\$&'))
  const matches = picomatch(
    globs.flatMap((glob) => (/[*?][^/]*$/.test(glob) ? glob : [glob, `${glob}/**`])),
    { dot: true },
  )
  return (path) => matches(slashed(path))
}

/** `include` passes over a declaration file that lies beside its source. */
function hasSource(file: string): boolean {
  return DECLARATION_FILE.test(file) && existsSync(file.replace(/\.d(\.[cm]?ts)$/, '$1'))
}

function typeScriptIn(folder: string, depth: number, isSkipped: (folder: string) => boolean): string[] {
  // `join` would normalise the whole path again for each file.
  const prefix = join(folder, sep)
  return entriesOf(folder).flatMap((entry) => {
    const path = prefix + entry.name
    if (!entry.isDirectory()) return TYPESCRIPT_FILE.test(path) ? path : []
    const enters = depth > 0 && !NEVER_INCLUDED.test(entry.name) && !isSkipped(path)
    return enters ? typeScriptIn(path, depth - 1, isSkipped) : []
  })
}

export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
  } catch {
    // A folder that is missing or can't be listed, such as a database's volume, holds no source.
    return []
  }
}
