import type { Node, Program } from 'oxc-parser'
import { isDeclared } from '../source/bindings.ts'
import { addDeclared, addTo, declaredIn, importedBy, isImportEntry } from '../source/declarations.ts'
import { DECLARATION_FILE, isDependency } from '../source/file-kinds.ts'
import { type Imported, splitName } from '../source/names.ts'
import { declarationOf, keyName, parentOf, statementsOf, unwrap } from '../source/nodes.ts'
import { fileOf, treeOf } from '../source/parsed-file.ts'

/** An export of another module, which a statement imports or passes on. */
export interface Link extends Imported {
  node: Node
  /** Written with `type`, so that no value comes through. */
  isTypeOnly: boolean
}

/** What a name stands for: a declaration, an export of another module, or another name. */
export type Origin = { declaration: Node } | { link: Link } | { name: Node }

/** What a file, a namespace or a `declare module` exports. A name may have several origins, which merge. */
export interface Exports {
  exported: Map<string, Origin[]>
  /** Each `export * from`. */
  stars: Link[]
  /** The name after `export =`. */
  assigned?: Node
  /** `exported` the other way round, once it has been asked for. */
  exportedAs?: Map<string, string[]>
  /** What searches among the exports have found, by name. */
  searches?: Map<string, unknown>
}

const EXPORTS = Symbol('exports')

export function exportsOf(block: Node & { [EXPORTS]?: Exports }): Exports {
  block[EXPORTS] ??= readExports(block)
  return block[EXPORTS]
}

/** What a name that a block itself declares or imports stands for. */
export function originsOf(block: Node, name: string): Origin[] | undefined {
  return declaredIn(block).get(name)?.map(originOf)
}

/** Whether a node only describes something that is made elsewhere: under `declare`, or in a `.d.ts` file. */
export function isAmbient(node: Node): boolean {
  for (let each: Node | undefined = node; each; each = parentOf(each)) if (isDeclared(each)) return true
  return DECLARATION_FILE.test(fileOf(node).path)
}

/** Whether a file has no import or export, so that what it declares is global. */
export function isScript({ body }: Program): boolean {
  return !body.some(({ type }) => /^(Import|Export|TSExport)/.test(type))
}

/** Whether the project declares something globally: in `declare global`, or in a declaration file that is no module. */
export function isGlobal(declaration: Node): boolean {
  const { file, program } = treeOf(declaration)
  if (isDependency(file.path)) return false
  for (let node = parentOf(declaration); node; node = parentOf(node)) {
    if (node.type === 'TSModuleDeclaration' && (node.kind === 'global' || node.id.type === 'Literal'))
      return node.kind === 'global'
  }
  return DECLARATION_FILE.test(file.path) && isScript(program)
}

/** The types of the language and the platform that have no value of their name. */
const BUILT_IN_TYPE =
  /^(Record|Partial|Required|Readonly\w*|Pick|Omit|NonNullable|Awaited|ReturnType|PromiseLike|(Async)?(Iterable|Iterator|IterableIterator|Generator)|NodeJS)$/

export function isBuiltInType(name: string): boolean {
  return name in globalThis || BUILT_IN_TYPE.test(name)
}

/** The names that lead to a declaration from the top of its file: `['Shop', 'Cart']`. */
export function pathTo(declaration: Node): string[] {
  if (declaration.type === 'MethodDefinition' || declaration.type === 'PropertyDefinition') {
    const owner = declaration.parent?.parent as Node
    return [...pathTo(owner), keyName(declaration.key, declaration.computed) ?? '']
  }
  const path = 'id' in declaration && declaration.id ? namesOf(declaration.id) : ['default']
  for (let node = parentOf(declaration); node; node = parentOf(node)) {
    if ((node.type === 'TSModuleDeclaration' && node.kind !== 'global') || node.type === 'TSEnumDeclaration')
      path.unshift(...namesOf(node.id))
  }
  return path
}

/** The parts of a name such as `A.B`. A module's quoted name has none. */
export function namesOf(id: Node): string[] {
  if (id.type === 'Identifier') return [id.name]
  const { root, path } = splitName(id)
  return root.type === 'Identifier' ? [root.name, ...path] : []
}

/** The names under which a block exports one of its own declarations. */
export function exportedNames(block: Node, name: string): string[] {
  const names = exportsOf(block)
  if (!names.exportedAs) {
    names.exportedAs = new Map()
    for (const [exported, origins] of names.exported) {
      for (const origin of origins) {
        if ('link' in origin) continue
        const isDeclaredAs = 'declaration' in origin && exported === 'default'
        const local =
          'name' in origin
            ? namesOf(origin.name).join('.')
            : isDeclaredAs
              ? pathTo(origin.declaration)[0]
              : exported
        addTo(names.exportedAs, local ?? exported, exported)
      }
    }
  }
  return [...new Set(names.exportedAs.get(name))]
}

/** An ambient block exports all that it declares, unless it has one of these statements. */
function listsExports(statement: Node): boolean {
  if (statement.type === 'ExportDefaultDeclaration') return statement.declaration.type === 'Identifier'
  if (statement.type === 'ExportNamedDeclaration') return !statement.declaration
  return statement.type === 'TSExportAssignment' || statement.type === 'ExportAllDeclaration'
}

function readExports(block: Node): Exports {
  const exports: Exports = { exported: new Map(), stars: [] }
  const { exported, stars } = exports
  const statements = statementsOf(block) ?? []
  const exportsAll = !statements.some(listsExports) && isAmbient(block)
  const declared = new Map<string, Node[]>()
  for (const statement of statements) {
    if (statement.type === 'ExportAllDeclaration') {
      const link = linkTo(statement.source.value, [], statement)
      if (statement.exported) addTo(exported, nameIn(statement.exported), { link })
      else stars.push(link)
    } else if (statement.type === 'TSExportAssignment') {
      exports.assigned = unwrap(statement.expression)
    } else if (statement.type === 'ExportDefaultDeclaration') {
      const node = unwrap(statement.declaration)
      addTo(exported, 'default', namesOf(node).length > 0 ? { name: node } : { declaration: node })
    } else if (statement.type === 'ExportNamedDeclaration' && !statement.declaration) {
      for (const entry of statement.specifiers) {
        const link = statement.source && linkTo(statement.source.value, [nameIn(entry.local)], entry)
        addTo(exported, nameIn(entry.exported), link ? { link } : { name: entry.local })
      }
    } else if (exportsAll || statement.type === 'ExportNamedDeclaration') {
      addDeclared(declared, declarationOf(statement))
    }
  }
  for (const [name, nodes] of declared) for (const node of nodes) addTo(exported, name, originOf(node))
  return exports
}

function originOf(node: Node): Origin {
  if (isImportEntry(node)) {
    const { specifier, path } = importedBy(node)
    return { link: linkTo(specifier, path, node) }
  }
  if (node.type !== 'TSImportEqualsDeclaration') return { declaration: node }
  const target = node.moduleReference
  const isModule = target.type === 'TSExternalModuleReference'
  return isModule ? { link: linkTo(target.expression.value, [], node) } : { name: target }
}

function linkTo(specifier: string, path: string[], node: Node): Link {
  return { specifier, path, node, isTypeOnly: isTypeOnlyLink(node) }
}

/** `type` may stand before one name, or before the whole statement. */
export function isTypeOnlyLink(node: Node): boolean {
  return isTypeOnly(node) || isTypeOnly(node.parent as Node)
}

function isTypeOnly(node: Node): boolean {
  return (
    ('importKind' in node && node.importKind === 'type') ||
    ('exportKind' in node && node.exportKind === 'type')
  )
}

function nameIn(node: Node): string {
  return keyName(node, false) ?? ''
}
