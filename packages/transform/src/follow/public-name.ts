import type { Node } from 'oxc-parser'
import { TransformError } from '../source/diagnostic.ts'
import { isDependency, isRelative, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import { fileOf } from '../source/parsed-file.ts'
import { exportedNames, exportsOf, type Link, namesOf, originsOf, pathTo } from './block-names.ts'
import { type Entry, layoutAround } from './entries.ts'
import { packageOf } from './packages.ts'
import type { Memory, Reader } from './reader.ts'
import { Search } from './search.ts'

/** How a package's users import a declaration. */
export interface PublicName {
  subpath: string
  path: string[]
}

/** What an entry's re-exports reach, found without parsing the files that re-export nothing. */
interface Reach {
  files: Set<string>
  /** For a name, the others that it is passed on as. A default export is listed under its file's path. */
  renames: Map<string, string[]>
}

const PASSES_ON = /\bexport\s*(?:type\s*)?(?:\*|=|\{\s*[^\s}])|\bexport\s+default\s+[\w$]+\s*(?:;|$)/m

const REACHES = (): Memory<Entry, Reach> => new WeakMap()

/**
 * The first name under which a declaration's package exports it. Bundling declarations moves them to
 * other files and renames them, but leaves this name as it is.
 */
export function publicNameOf(reader: Reader, declaration: Node): PublicName | undefined {
  const file = fileOf(declaration).path
  const { program } = reader.parse(file)
  const [name = '', ...members] = pathTo(declaration)
  const exported = exportedNames(program, name)
  // After `export = name`, the members of that namespace are the exports.
  const isAssigned = namesOf(exportsOf(program).assigned ?? program)[0] === name
  if (isAssigned) exported.push(members.shift() ?? 'default')
  if (exported.length === 0) return undefined
  // Bundlers tell declarations of one name apart as `Name$1` or `Name_2`.
  const ownName = (isAssigned ? (exported.at(-1) ?? name) : name).replace(/[$_]\d+$/, '')
  const rank = (each: string) => (each === ownName ? '' : each === 'default' ? '~' : each)
  const exportedAs = (entry: Entry, each: string): PublicName | undefined => {
    const path = [each, ...members]
    const { type, value } = new Search(reader).inBlock(reader.parse(entry.path).program, path) ?? {}
    const isIt = [type, value].some((found) => found?.nodes.includes(declaration))
    return isIt ? { subpath: entry.subpath, path } : undefined
  }
  for (const entry of layoutAround(reader.project, file, packageOf(reader, file)).entries) {
    // The usual case, which needs no look at the rest of the package.
    const plain = isDependency(file) && reader.arrivals.has(entry.path) && exportedAs(entry, ownName)
    if (plain) return plain
    const { files, renames } = reachOf(reader, entry)
    if (!files.has(file)) continue
    const names = new Set(exported.includes('default') ? [...exported, file] : exported)
    for (const each of names) for (const other of renames.get(each) ?? []) names.add(other)
    names.delete(file)
    for (const each of [...names].sort((a, b) => (rank(a) < rank(b) ? -1 : 1))) {
      const found = exportedAs(entry, each)
      if (found) return found
    }
  }
  return undefined
}

function reachOf(reader: Reader, entry: Entry): Reach {
  return reader.remember(reader.project.cache(REACHES), entry, () => {
    const reach: Reach = { files: new Set([entry.path]), renames: new Map() }
    const { folder } = packageOf(reader, entry.path)
    const rename = (from: string | undefined, to: string) => {
      if (from && from !== to) reach.renames.set(from, [...(reach.renames.get(from) ?? []), to])
    }
    reader.read(entry.path)
    for (const file of reach.files) {
      const program = parseIfPassesOn(reader, file)
      if (!program) continue
      const names = exportsOf(program)
      const enter = ({ specifier }: Link) => {
        const path = reader.locate(specifier, file)
        const isInside = path && (isRelative(specifier) || packageOf(reader, path).folder === folder)
        if (isInside && TYPESCRIPT_FILE.test(path)) reach.files.add(path)
        return path
      }
      names.stars.forEach(enter)
      for (const [name, origins] of names.exported) {
        const locals = origins.flatMap((origin) =>
          'name' in origin ? (originsOf(program, namesOf(origin.name)[0] ?? '') ?? []) : origin,
        )
        for (const origin of locals) {
          if (!('link' in origin)) continue
          const target = enter(origin.link)
          const from = origin.link.path[0] === 'default' ? target : origin.link.path[0]
          rename(from, name)
          if (name === 'default') rename(from, file)
        }
      }
    }
    return reach
  })
}

function parseIfPassesOn(reader: Reader, file: string): Node | undefined {
  if (!PASSES_ON.test(reader.peek(file)?.text ?? '')) return undefined
  try {
    return reader.parse(file).program
  } catch (error) {
    // It is reported if a type is really followed into it.
    if (error instanceof TransformError) return undefined
    throw error
  }
}
