import { isBuiltin } from 'node:module'
import { dirname, join } from 'node:path'
import type { Node } from 'oxc-parser'
import { isDependency, isRelative, SOURCE_FILE, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import { stringOf } from '../source/nodes.ts'
import { isScript } from './block-names.ts'
import {
  ownDeclarationFiles,
  packageDeclarationFiles,
  typePackageFiles,
  withReferences,
} from './declaration-files.ts'
import type { Memory, Reader } from './reader.ts'

const MODULES = (): Memory<string, Node[] | undefined> => new Map()

/**
 * The blocks that hold a module's exports: its file, or each `declare module` of its name.
 * `undefined` means that there is no such module, and an empty list that its types can't be read.
 */
export function findModule(reader: Reader, specifier: string, importer: string): Node[] | undefined {
  const blocks = reader.remember(reader.project.cache(MODULES), reader.key(specifier, importer), () =>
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
    // A package may spread one `declare module` over several files.
    const blocks = isTyped
      ? declaredIn(reader, withReferences(reader, [path]), specifier)
      : declaredForProject(reader, specifier, importer)
    if (blocks.length > 0) return blocks
  }
  if (!path) return undefined
  const isReadable = isDependency(path) ? TYPESCRIPT_FILE.test(path) : SOURCE_FILE.test(path)
  return isReadable ? [reader.parse(path).program] : []
}

/** A module with no types of its own may be declared by the project, or by a package that its `types` names. */
function declaredForProject(reader: Reader, specifier: string, importer: string): Node[] {
  for (const list of [ownDeclarationFiles, packageDeclarationFiles, typePackageFiles]) {
    const blocks = declaredIn(reader, list(reader, importer), specifier)
    if (blocks.length > 0) return blocks
  }
  return []
}

function declaredIn(reader: Reader, paths: string[], specifier: string): Node[] {
  return paths.flatMap((path) => {
    const text = reader.peek(path)?.text
    if (!text?.includes('declare module') || !text.includes(specifier)) return []
    const { program } = reader.parse(path)
    // In a file that is a module itself, such a block only adds to another module.
    if (!isScript(program)) return []
    return program.body.flatMap((node) =>
      node.type === 'TSModuleDeclaration' && node.body && stringOf(node.id) === specifier ? node.body : [],
    )
  })
}
