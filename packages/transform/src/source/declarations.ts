import type { ImportDeclaration, ImportDeclarationSpecifier, Node } from 'oxc-parser'
import { type Imported, splitName } from './names.ts'
import { declarationOf, keyName, statementsOf } from './nodes.ts'

const DECLARED = Symbol('declared')

/**
 * The declarations, declarators and import specifiers directly in a block, by name. A name may have several,
 * which merge. A block is read when it is first asked about: most never are.
 */
export function declaredIn(block: Node & { [DECLARED]?: Map<string, Node[]> }): Map<string, Node[]> {
  block[DECLARED] ??= readBlock(block)
  return block[DECLARED]
}

function readBlock(block: Node): Map<string, Node[]> {
  const declared = new Map<string, Node[]>()
  for (const statement of statementsOf(block) ?? []) {
    if (statement.type !== 'ImportDeclaration') addDeclared(declared, declarationOf(statement))
    else for (const entry of statement.specifiers) addTo(declared, entry.local.name, entry)
  }
  return declared
}

/** Lists a declaration, or each declarator of a variable declaration, under the names that it declares. */
export function addDeclared(declared: Map<string, Node[]>, node: Node): void {
  if (node.type === 'VariableDeclaration') {
    for (const declarator of node.declarations)
      for (const { name } of boundBy(declarator)) addTo(declared, name, declarator)
  } else if ('id' in node && node.id && !(node.type === 'TSModuleDeclaration' && node.kind === 'global')) {
    const { root } = splitName(node.id)
    if (root.type === 'Identifier') addTo(declared, root.name, node)
  }
}

/** Each name that a pattern binds, with the properties that lead to it. */
export function boundBy(pattern: Node | null, path: string[] = []): { name: string; path: string[] }[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [{ name: pattern.name, path }]
    case 'VariableDeclarator':
      return boundBy(pattern.id, path)
    case 'AssignmentPattern':
      return boundBy(pattern.left, path)
    case 'RestElement':
      return boundBy(pattern.argument, path)
    case 'TSParameterProperty':
      return boundBy(pattern.parameter, path)
    case 'Property':
      return boundBy(pattern.value, [...path, keyName(pattern.key, pattern.computed) ?? ''])
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) => boundBy(property, path))
    case 'ArrayPattern':
      return pattern.elements.flatMap((element) => boundBy(element, [...path, '']))
    default:
      return []
  }
}

export function isImportEntry(node: Node): node is ImportDeclarationSpecifier {
  return node.parent?.type === 'ImportDeclaration'
}

/** The export that one entry of an `import` takes. */
export function importedBy(entry: ImportDeclarationSpecifier): Imported {
  const specifier = (entry.parent as ImportDeclaration).source.value
  if (entry.type === 'ImportSpecifier') return { specifier, path: [keyName(entry.imported, false) ?? ''] }
  return { specifier, path: entry.type === 'ImportDefaultSpecifier' ? ['default'] : [] }
}

export function addTo<T>(lists: Map<string, T[]>, name: string, item: T): void {
  const items = lists.get(name)
  if (items) items.push(item)
  else lists.set(name, [item])
}
