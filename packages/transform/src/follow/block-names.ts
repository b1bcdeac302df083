import type { Node } from 'oxc-parser'
import { DECLARATION_FILE } from '../source/file-kinds.ts'
import { type Imported, splitName } from '../source/names.ts'
import { closest, declarationOf, keyName, parentOf, statementsOf, unwrap } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'

/** An export of another module, which a statement imports or passes on. */
export interface Link extends Imported {
  node: Node
  /** Written with `type`, so that no value comes through. */
  isTypeOnly: boolean
}

/** What a name stands for: a declaration, an export of another module, or another name. */
export type Origin = { declaration: Node } | { link: Link } | { name: Node }

/** The names in a file, a namespace or any other block. A name may have several origins, which merge. */
export interface BlockNames {
  declared: Map<string, Origin[]>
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

export function namesIn(block: Node & { names?: BlockNames }): BlockNames {
  if (!block.names) {
    const names: BlockNames = { declared: new Map(), exported: new Map(), stars: [] }
    const statements = statementsOf(block) ?? []
    const exportsAll = !statements.some(listsExports) && isAmbient(block)
    for (const statement of statements) readStatement(names, statement, exportsAll)
    block.names = names
  }
  return block.names
}

/** Whether a node only describes something that is made elsewhere: under `declare`, or in a `.d.ts` file. */
export function isAmbient(node: Node): boolean {
  const isDeclared = (each: Node): each is Node => 'declare' in each && each.declare === true
  return (
    Boolean(isDeclared(node)) ||
    closest(node, isDeclared) !== undefined ||
    DECLARATION_FILE.test(fileOf(node).path)
  )
}

/** The names that lead to a declaration from the top of its file: `['Shop', 'Cart']`. */
export function pathTo(declaration: Node): string[] {
  const path = 'id' in declaration && declaration.id ? namesOf(declaration.id) : ['default']
  for (let node = parentOf(declaration); node; node = parentOf(node)) {
    if (node.type === 'TSModuleDeclaration' || node.type === 'TSEnumDeclaration')
      path.unshift(...namesOf(node.id))
  }
  return path
}

/** The parts of a name such as `A.B`. A module's quoted name has none. */
export function namesOf(id: Node): string[] {
  const { root, path } = splitName(id)
  return root.type === 'Identifier' ? [root.name, ...path] : []
}

/** The names under which a block exports one of its own declarations. */
export function exportedNames(block: Node, name: string): string[] {
  const names = namesIn(block)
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
        add(names.exportedAs, local ?? exported, exported)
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

function readStatement(names: BlockNames, statement: Node, exportsAll: boolean): void {
  const { declared, exported, stars } = names
  const linkTo = (specifier: string, path: string[], node: Node): Link => {
    return { specifier, path, node, isTypeOnly: isTypeOnly(statement) || isTypeOnly(node) }
  }
  if (statement.type === 'ImportDeclaration') {
    for (const entry of statement.specifiers) {
      const whole = entry.type === 'ImportNamespaceSpecifier' ? [] : ['default']
      const path = entry.type === 'ImportSpecifier' ? [nameIn(entry.imported)] : whole
      add(declared, entry.local.name, { link: linkTo(statement.source.value, path, entry) })
    }
  } else if (statement.type === 'ExportAllDeclaration') {
    const link = linkTo(statement.source.value, [], statement)
    if (statement.exported) add(exported, nameIn(statement.exported), { link })
    else stars.push(link)
  } else if (statement.type === 'TSExportAssignment') {
    names.assigned = unwrap(statement.expression)
  } else if (statement.type === 'ExportNamedDeclaration' && !statement.declaration) {
    for (const entry of statement.specifiers) {
      const link = statement.source && linkTo(statement.source.value, [nameIn(entry.local)], entry)
      add(exported, nameIn(entry.exported), link ? { link } : { name: entry.local })
    }
  } else {
    const node = unwrap(declarationOf(statement))
    const isDefault = statement.type === 'ExportDefaultDeclaration'
    if (isDefault) add(exported, 'default', namesOf(node).length > 0 ? { name: node } : { declaration: node })
    const isExported = !isDefault && (node !== statement || exportsAll)
    for (const declaration of node.type === 'VariableDeclaration' ? node.declarations : [node]) {
      let origin: Origin = { declaration }
      if (declaration.type === 'TSImportEqualsDeclaration') {
        const target = declaration.moduleReference
        const isModule = target.type === 'TSExternalModuleReference'
        origin = isModule ? { link: linkTo(target.expression.value, [], declaration) } : { name: target }
      }
      for (const name of declaredBy(declaration)) {
        add(declared, name, origin)
        if (isExported) add(exported, name, origin)
      }
    }
  }
}

function declaredBy(declaration: Node): string[] {
  if (declaration.type === 'TSModuleDeclaration' && declaration.kind === 'global') return []
  return 'id' in declaration && declaration.id ? boundBy(declaration.id) : []
}

function boundBy(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case 'ObjectPattern':
      return pattern.properties.flatMap(boundBy)
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundBy)
    case 'Property':
      return boundBy(pattern.value)
    case 'AssignmentPattern':
      return boundBy(pattern.left)
    default:
      return pattern ? namesOf(pattern).slice(0, 1) : []
  }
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

function add<T>(names: Map<string, T[]>, name: string, item: T): void {
  const items = names.get(name)
  if (items) items.push(item)
  else names.set(name, [item])
}
