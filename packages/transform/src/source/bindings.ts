import type { Node } from 'oxc-parser'
import { type Imported, loadedBy, splitName } from './names.ts'
import { declarationOf, isCallable, keyName, parentOf, statementsOf } from './nodes.ts'

export interface Binding {
  /** The declaration, declarator, import specifier or parameter. */
  node: Node
  /** The node whose scope holds the name. */
  owner: Node
  from?: Imported
  /** It is gone at run time, or may be: an import, or a `declare`. */
  erasable?: boolean
}

/** TypeScript keeps types and values apart: an interface and its token share a name. */
export type Meaning = 'type' | 'value'
type Scope = { [Kind in Meaning]?: Map<string, Binding> }

const SCOPE_OWNERS = new Set<Node['type']>([
  'Program',
  'BlockStatement',
  'StaticBlock',
  'TSModuleBlock',
  'SwitchCase',
  'CatchClause',
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
  'ArrowFunctionExpression',
  'FunctionExpression',
  'FunctionDeclaration',
  'ClassExpression',
  'ClassDeclaration',
  'TSTypeAliasDeclaration',
])

/** Finds the declaration that a name refers to at some place. Globals have none. */
export function lookUp(name: string, meaning: Meaning, place: Node | undefined): Binding | undefined {
  for (let node = place; node; node = parentOf(node)) {
    const binding = scopeOf(node)?.[meaning]?.get(name)
    if (binding) return binding
  }
  return undefined
}

/** A scope is read when a name is first looked up in it: most never are. */
function scopeOf(owner: Node & { scope?: Scope }): Scope | undefined {
  if (!SCOPE_OWNERS.has(owner.type)) return undefined
  if (!owner.scope) {
    owner.scope = {}
    for (const node of declarationsIn(owner)) if (node) declare(owner.scope, owner, declarationOf(node))
  }
  return owner.scope
}

function declarationsIn(node: Node): (Node | null)[] {
  const generics = ('typeParameters' in node && node.typeParameters?.params) || []
  if (isCallable(node)) return [...generics, ...node.params, node.type === 'FunctionExpression' ? node : null]
  switch (node.type) {
    case 'ClassExpression':
      return [...generics, node]
    case 'CatchClause':
      return [node.param]
    case 'ForStatement':
      return node.init?.type === 'VariableDeclaration' ? [node.init] : []
    case 'ForInStatement':
    case 'ForOfStatement':
      return node.left.type === 'VariableDeclaration' ? [node.left] : []
    default:
      return statementsOf(node) ?? generics
  }
}

function declare(scope: Scope, owner: Node, node: Node): void {
  const erasable = 'declare' in node && node.declare
  const add = (id: Node | null, meanings: Meaning[], details?: Partial<Binding>) => {
    if (id?.type !== 'Identifier') return
    const binding = {
      node: details?.node ?? node,
      owner,
      from: details?.from,
      erasable: details?.erasable ?? erasable,
    }
    for (const meaning of meanings) {
      scope[meaning] ??= new Map()
      scope[meaning].set(id.name, binding)
    }
  }
  switch (node.type) {
    case 'ImportDeclaration':
      for (const entry of node.specifiers) {
        const whole = entry.type === 'ImportNamespaceSpecifier' ? [] : ['default']
        const path = entry.type === 'ImportSpecifier' ? [keyName(entry.imported, false) ?? ''] : whole
        const from = { specifier: node.source.value, path }
        add(entry.local, ['type', 'value'], { node: entry, from, erasable: true })
      }
      break
    case 'TSImportEqualsDeclaration': {
      const reference = node.moduleReference
      const specifier = reference.type === 'TSExternalModuleReference' && reference.expression.value
      add(node.id, ['type', 'value'], specifier ? { from: { specifier, path: [] }, erasable: true } : {})
      break
    }
    case 'VariableDeclaration':
      for (const declarator of node.declarations) {
        const { root, path } = splitName(declarator.init ?? declarator)
        const specifier = loadedBy(root)?.specifier
        eachName(declarator.id, path, (id, inner) => {
          const from = specifier === undefined ? undefined : { specifier, path: inner }
          add(id, ['value'], { node: declarator, from })
        })
      }
      break
    case 'ClassDeclaration':
    case 'ClassExpression':
    case 'TSEnumDeclaration':
      add(node.id, ['type', 'value'])
      break
    case 'TSModuleDeclaration':
      // A namespace may merge with a class or an interface, which then gives the name its meaning.
      if (node.id.type === 'Identifier' && !scope.type?.has(node.id.name)) add(node.id, ['type'])
      break
    case 'FunctionDeclaration':
    case 'FunctionExpression':
      add(node.id, ['value'])
      break
    case 'TSInterfaceDeclaration':
    case 'TSTypeAliasDeclaration':
      add(node.id, ['type'])
      break
    case 'Identifier':
      add(node, ['value'])
      break
    case 'TSTypeParameter':
      add(node.name, ['type'])
      break
    default:
      if (!statementsOf(owner)) eachName(node, [], (id) => add(id, ['value']))
  }
}

/** Calls back with each name that a pattern binds, and the properties that lead to it. */
function eachName(pattern: Node | null, path: string[], found: (id: Node, path: string[]) => void): void {
  switch (pattern?.type) {
    case 'Identifier':
      found(pattern, path)
      break
    case 'AssignmentPattern':
      eachName(pattern.left, path, found)
      break
    case 'RestElement':
      eachName(pattern.argument, path, found)
      break
    case 'TSParameterProperty':
      eachName(pattern.parameter, path, found)
      break
    case 'Property':
      eachName(pattern.value, [...path, keyName(pattern.key, pattern.computed) ?? ''], found)
      break
    case 'ObjectPattern':
      for (const property of pattern.properties) eachName(property, path, found)
      break
    case 'ArrayPattern':
      for (const element of pattern.elements) eachName(element, [...path, ''], found)
  }
}
