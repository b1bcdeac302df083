// Declarations merge as in TypeScript: those of `declare module` into their module, and global ones with each other.
import type { Node, Program, TSModuleDeclaration } from 'oxc-parser'
import { importedAs } from '../source/definitions.ts'
import { TransformError } from '../source/diagnostic.ts'
import { closest, isClass, stringOf } from '../source/nodes.ts'
import { fileOf, treeOf } from '../source/parsed-file.ts'
import { isBuiltInType, isGlobal, isScript, namesOf, pathTo } from './block-names.ts'
import { findModule } from './find-module.ts'
import { type Followed, followName } from './follow-name.ts'
import type { Memory, Reader } from './reader.ts'
import { type Declaration, Search } from './search.ts'

/** A `declare module` in a file that is a module itself. */
interface Augmentation {
  block: Node
  specifier: string
  importer: string
}

const PARTS = (): Memory<Node, Node[]> => new WeakMap()

/** `followName` for a type, which may also be a global of the project, or be added to a module by another file. */
export function followType(reader: Reader, name: Node): Followed {
  const followed = followName(reader, name)
  const { type, failure } = followed
  if (type) {
    if (isBuiltInType(namesOf(name)[0] ?? '') && isGlobal(type.node)) return {}
    const original = augmentedBy(reader, type.node)
    return original ? { ...followed, type: original } : followed
  }
  if (name.type === 'TSImportType' || failure?.error) return followed
  const imported = importedAs(name, 'type')
  const found = imported
    ? addedExport(reader, imported.specifier, imported.path, fileOf(name).path)
    : !failure && globalType(reader, namesOf(name), name)
  return found ? { type: found, value: followed.value } : followed
}

/** The parts of an interface or a class, with those that other files add. */
export function partsOf(reader: Reader, { node, nodes }: Pick<Declaration, 'node' | 'nodes'>): Node[] {
  if (node.type !== 'TSInterfaceDeclaration' && !isClass(node)) return nodes
  const path = pathTo(node)
  if (isGlobal(node)) return globalType(reader, path, node)?.nodes ?? nodes
  if (reader.declarersOf(path.at(-1) ?? '', node).length === 0) return nodes
  const added = reader.remember(reader.project.cache(PARTS), node, () =>
    augmentations(reader, path, node).flatMap(({ block, specifier, importer }) =>
      // After `export = name`, a module's exports are the members of that namespace.
      [path, path.slice(1)].flatMap((names) => {
        const parts = names.length > 0 && new Search(reader).inBlock(block, names)?.type?.nodes
        return parts && exportOf(reader, specifier, names, importer)?.nodes.includes(node) ? parts : []
      }),
    ),
  )
  return [...new Set([...nodes, ...added])]
}

/** Its first part stands for it. What the platform has too stays the platform's, though the project adds to it. */
function globalType(reader: Reader, path: string[], place: Node): Declaration | undefined {
  const [name] = path
  if (name === undefined || isBuiltInType(name)) return undefined
  const blocks = programsDeclaring(reader, name, place).flatMap((program): Node[] =>
    isScript(program)
      ? [program]
      : blocksIn(program).flatMap(({ kind, body }) => (kind === 'global' && body ? body : [])),
  )
  return joined(blocks.map((block) => new Search(reader).inBlock(block, path)?.type))
}

/** A type that a module has only because other files add it. */
function addedExport(
  reader: Reader,
  specifier: string,
  path: string[],
  importer: string,
): Declaration | undefined {
  const candidates = augmentations(reader, path, importer)
  const [module] = (candidates.length > 0 && findModule(reader, specifier, importer)) || []
  const blocks = candidates.filter(
    (each) => module && findModule(reader, each.specifier, each.importer)?.[0] === module,
  )
  return joined(blocks.map(({ block }) => new Search(reader).inBlock(block, path)?.type))
}

/** For a declaration inside an augmentation, the one that it adds to. */
function augmentedBy(reader: Reader, node: Node): Declaration | undefined {
  const owner = closest(node, isModuleDeclaration)
  const specifier = owner && stringOf(owner.id)
  if (specifier === undefined || node.type === 'TSTypeParameter' || isScript(treeOf(node).program))
    return undefined
  const importer = fileOf(node).path
  const path = pathTo(node)
  return exportOf(reader, specifier, path, importer) ?? addedExport(reader, specifier, path, importer)
}

function augmentations(reader: Reader, path: string[], place: Node | string): Augmentation[] {
  return programsDeclaring(reader, path.at(-1) ?? '', place)
    .filter((program) => !isScript(program))
    .flatMap(blocksIn)
    .flatMap(({ id, body }) => {
      const specifier = stringOf(id)
      return specifier !== undefined && body ? { block: body, specifier, importer: fileOf(body).path } : []
    })
}

function programsDeclaring(reader: Reader, name: string, place: Node | string): Program[] {
  return reader.declarersOf(name, place).flatMap((path) => {
    try {
      return reader.peek(path) ? reader.parse(path).program : []
    } catch (error) {
      if (!(error instanceof TransformError)) throw error
      // No import leads to this file, so the program may well run without it.
      const { code, file, line, column } = error
      const message = `${error.message}\nUntil then, its global types and \`declare module\` are not read.`
      reader.warn({ code, message, file, line, column })
      return []
    }
  })
}

function exportOf(
  reader: Reader,
  specifier: string,
  path: string[],
  importer: string,
): Declaration | undefined {
  return new Search(reader).inModule({ specifier, path, isTypeOnly: true }, importer)?.type
}

function joined(declarations: (Declaration | undefined)[]): Declaration | undefined {
  const nodes = declarations.flatMap((each) => each?.nodes ?? [])
  return nodes[0] && { node: nodes[0], nodes, route: [] }
}

function blocksIn({ body }: Program) {
  return body.filter((node) => node.type === 'TSModuleDeclaration')
}

function isModuleDeclaration(node: Node): node is TSModuleDeclaration {
  return node.type === 'TSModuleDeclaration' && node.id.type === 'Literal'
}
