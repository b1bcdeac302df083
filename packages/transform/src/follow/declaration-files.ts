// Where a global type, or a `declare module`, can be declared for a file.
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import {
  declarationFilesOfPackage,
  listedFiles,
  typePackagesOf,
  typeRootsOf,
} from '../project/listed-files.ts'
import type { Tsconfig } from '../project/tsconfigs.ts'
import { DECLARATION_FILE, isDependency, isRelative } from '../source/file-kinds.ts'
import { packageOf } from './packages.ts'
import type { Reader } from './reader.ts'

const REFERENCE = /^\/\/\/\s*<reference\s+(path|types)\s*=\s*['"]([^'"]+)['"]/gm
/** A listing of the project's folders serves all the files of one build. */
const LISTING_LASTS_MS = 2000

const LISTINGS = () => new Map<string, { paths: string[]; time: number }>()
const REFERENCES = () => new WeakMap<object, { kind: string; to: string }[]>()

/** The sources and declaration files that the importer's tsconfig.json lists, also by a path under `types`. */
function programFiles(reader: Reader, importer: string): string[] | undefined {
  const tsconfig = reader.project.resolver.tsconfigOf(importer)
  if (!tsconfig) return undefined
  return listing(reader, `program ${tsconfig.path}`, () => {
    const named = (tsconfig.settings.types ?? []).filter(isRelative)
    const entries = named.flatMap((name) => typePackageEntry(reader, name, tsconfig.path, tsconfig) ?? [])
    const listed = [...listedFiles(tsconfig), ...entries]
    return [...new Set([...listed, ...withReferences(reader, listed)])]
  })
}

/** The declaration files among those, or without a tsconfig.json, those of the importer's package. */
export function ownDeclarationFiles(reader: Reader, importer: string): string[] {
  const listed = programFiles(reader, importer)?.filter((path) => DECLARATION_FILE.test(path))
  return listed ?? packageDeclarationFiles(reader, importer)
}

/** Those of the packages that `types` names, or that the project's own declaration files refer to. */
export function typePackageFiles(reader: Reader, importer: string): string[] {
  const tsconfig = reader.project.resolver.tsconfigOf(importer)
  if (!tsconfig) return []
  return listing(reader, `types ${tsconfig.path}`, () => {
    const own = ownDeclarationFiles(reader, importer)
    const entries = typePackagesOf(tsconfig).flatMap(
      (name) => typePackageEntry(reader, name, tsconfig.path, tsconfig) ?? [],
    )
    return withReferences(reader, [...own, ...entries], tsconfig).filter((path) => !own.includes(path))
  })
}

/** Every one in the importer's package, whatever its tsconfig.json says. */
export function packageDeclarationFiles(reader: Reader, importer: string): string[] {
  const { folder, manifest } = packageOf(reader, importer)
  if (!manifest || isDependency(importer)) return []
  return listing(reader, `package ${folder}`, () => declarationFilesOfPackage(folder))
}

/** Some declaration files, and those that their `/// <reference path>` lead to. With a tsconfig, `types` too. */
export function withReferences(reader: Reader, paths: string[], tsconfig?: Tsconfig): string[] {
  // A set visits what is added to it during the loop.
  const reached = new Set(paths)
  for (const path of reached) {
    for (const { kind, to } of referencesIn(reader, path)) {
      const target =
        kind === 'path' ? join(dirname(path), to) : tsconfig && typePackageEntry(reader, to, path, tsconfig)
      if (target) reached.add(target)
    }
  }
  return [...reached].filter((path) => DECLARATION_FILE.test(path) && reader.peek(path))
}

function referencesIn(reader: Reader, path: string): { kind: string; to: string }[] {
  const snapshot = DECLARATION_FILE.test(path) ? reader.peek(path) : undefined
  if (!snapshot) return []
  const known = reader.project.cache(REFERENCES)
  const references =
    known.get(snapshot) ??
    Array.from(snapshot.text.matchAll(REFERENCE), ([, kind = '', to = '']) => ({ kind, to }))
  known.set(snapshot, references)
  return references
}

/** A name is looked for in the type roots, and then as a module. */
function typePackageEntry(
  reader: Reader,
  name: string,
  from: string,
  tsconfig: Tsconfig,
): string | undefined {
  const { resolver } = reader.project
  const exists = (root: string) => ['', '.d.ts'].some((end) => existsSync(join(root, name + end)))
  const root = isRelative(name) ? undefined : typeRootsOf(tsconfig).find(exists)
  return (root && resolver.types(`./${name}`, join(root, 'index.ts'))) || resolver.types(name, from)
}

function listing(reader: Reader, subject: string, list: () => string[]): string[] {
  const listings = reader.project.cache(LISTINGS)
  let known = listings.get(subject)
  if (!known || Date.now() - known.time > LISTING_LASTS_MS) {
    known = { paths: list(), time: Date.now() }
    listings.set(subject, known)
  }
  return known.paths
}
