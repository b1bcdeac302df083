import { readdirSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join } from 'node:path'
import type { Node } from 'oxc-parser'
import { importKey } from '../project/resolver.ts'
import {
  DECLARATION_FILE,
  isDependency,
  isRelative,
  SOURCE_FILE,
  TYPESCRIPT_FILE,
} from '../source/file-kinds.ts'
import { stringOf } from '../source/nodes.ts'
import { packageOf } from './packages.ts'
import type { Memory, Reader } from './reader.ts'

const REFERENCE = /^\/\/\/\s*<reference\s+path=['"]([^'"]+)['"]/gm
/** A listing of the project's folders serves all the files of one build. */
const LISTING_LASTS_MS = 2000

const MODULES = (): Memory<string, Node[] | undefined> => new Map()
const REFERENCES = () => new WeakMap<object, string[]>()
const LISTINGS = () => new Map<string, { paths: string[]; time: number }>()

/**
 * The blocks that hold a module's exports: its file, or each `declare module` of its name.
 * `undefined` means that there is no such module, and an empty list that its types can't be read.
 */
export function findModule(reader: Reader, specifier: string, importer: string): Node[] | undefined {
  const blocks = reader.remember(reader.project.cache(MODULES), importKey(specifier, importer), () =>
    search(reader, specifier, importer),
  )
  if (blocks?.length) return blocks
  // A declaration file for a module without types may have been written since, anywhere in the project.
  if (!isDependency(importer)) reader.dontRemember()
  return search(reader, specifier, importer)
}

function search(reader: Reader, specifier: string, importer: string): Node[] | undefined {
  if (isBuiltin(specifier)) {
    const index = reader.resolve('@types/node', importer)
    const path = index && join(dirname(index), `${specifier.replace('node:', '')}.d.ts`)
    return path ? declaredIn(reader, [path], specifier) : []
  }
  const path = reader.resolve(specifier, importer)
  if (!isRelative(specifier)) {
    const isTyped = path !== undefined && TYPESCRIPT_FILE.test(path)
    const paths = isTyped ? withReferences(reader, path) : declarationFilesBeside(reader, importer)
    const blocks = declaredIn(reader, paths, specifier)
    if (blocks.length > 0) return blocks
  }
  if (!path) return undefined
  const isReadable = isDependency(path) ? TYPESCRIPT_FILE.test(path) : SOURCE_FILE.test(path)
  return isReadable ? [reader.parse(path).program] : []
}

function declaredIn(reader: Reader, paths: string[], specifier: string): Node[] {
  return paths.flatMap((path) => {
    if (!reader.peek(path)?.text.includes('declare module')) return []
    const { body } = reader.parse(path).program
    // In a file that is a module itself, such a block only adds to another module.
    if (body.some(({ type }) => /^(Import|Export|TSExport)/.test(type))) return []
    return body.flatMap((node) =>
      node.type === 'TSModuleDeclaration' && node.body && stringOf(node.id) === specifier ? node.body : [],
    )
  })
}

/** A package may spread one `declare module` over several files. */
function withReferences(reader: Reader, path: string): string[] {
  const snapshot = DECLARATION_FILE.test(path) ? reader.peek(path) : undefined
  if (!snapshot) return []
  const references = reader.project.cache(REFERENCES)
  let paths = references.get(snapshot)
  if (!paths) {
    const own = snapshot.text.includes('declare module') ? [path] : []
    paths = [
      ...own,
      ...Array.from(snapshot.text.matchAll(REFERENCE), ([, to = '']) => join(dirname(path), to)),
    ]
    references.set(snapshot, paths)
  }
  return paths
}

/** The declaration files of the importer's own package, where a module with no types may be declared. */
function declarationFilesBeside(reader: Reader, importer: string): string[] {
  const { folder, manifest } = packageOf(reader, importer)
  if (!manifest || isDependency(importer)) return []
  const listings = reader.project.cache(LISTINGS)
  let listing = listings.get(folder)
  if (!listing || Date.now() - listing.time > LISTING_LASTS_MS) {
    listing = { paths: declarationFilesIn(folder, 4), time: Date.now() }
    listings.set(folder, listing)
  }
  return listing.paths
}

function declarationFilesIn(folder: string, depth: number): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name)
    if (!entry.isDirectory()) return DECLARATION_FILE.test(path) ? path : []
    const isSkipped = depth === 0 || /^\.|^(?:node_modules|dist|build|out)$/.test(entry.name)
    try {
      return isSkipped ? [] : declarationFilesIn(path, depth - 1)
    } catch {
      // A folder that can't be listed, such as a database's volume, holds no source.
      return []
    }
  })
}
