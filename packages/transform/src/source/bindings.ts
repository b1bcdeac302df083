import type { Class, Node, VariableDeclarator } from 'oxc-parser'
import { boundBy, declaredIn, importedBy, isImportEntry } from './declarations.ts'
import { type Imported, loadedBy, splitName } from './names.ts'
import { parentOf } from './nodes.ts'

export interface Binding {
  /** The declaration, declarator, import specifier or parameter. */
  node: Node
  /** The node whose scope holds the name. */
  owner: Node
  from: Imported | undefined
  /** It is gone at run time, or may be: an import, or a `declare`. */
  erasable: boolean
}

/** TypeScript keeps types and values apart: an interface and its token share a name. */
export type Meaning = 'type' | 'value'

/** Finds the declaration that a name refers to at some place. Globals have none. */
export function lookUp(name: string, meaning: Meaning, place: Node | undefined): Binding | undefined {
  for (let owner = place; owner; owner = parentOf(owner)) {
    const node = declarationIn(owner, name, meaning)
    if (node) return bindingOf(node, name, owner)
  }
  return undefined
}

/** What declares a name in the scope that `owner` opens, if it opens one. */
export function declarationIn(owner: Node, name: string, meaning: Meaning): Node | undefined {
  switch (owner.type) {
    case 'Program':
    case 'BlockStatement':
    case 'StaticBlock':
    case 'TSModuleBlock':
    case 'SwitchCase': {
      const nodes = declaredIn(owner).get(name)
      return nodes && withMeaning(nodes, meaning)
    }
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
    case 'FunctionDeclaration': {
      if (meaning === 'type') return typeParameterOf(owner, name)
      const isOwnName = owner.type === 'FunctionExpression' && owner.id?.name === name
      return binderIn(owner.params, name) ?? (isOwnName ? owner : undefined)
    }
    case 'ClassExpression':
    case 'ClassDeclaration':
    case 'TSTypeAliasDeclaration':
      if (owner.type === 'ClassExpression' && owner.id?.name === name) return owner
      return meaning === 'type' ? typeParameterOf(owner, name) : undefined
    case 'CatchClause':
      return meaning === 'value' && owner.param ? binderIn([owner.param], name) : undefined
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement': {
      const head = owner.type === 'ForStatement' ? owner.init : owner.left
      if (meaning === 'type' || head?.type !== 'VariableDeclaration') return undefined
      return binderIn(head.declarations, name)
    }
    default:
      return undefined
  }
}

export function typeParameterOf(owner: Node, name: string): Node | undefined {
  const generics = (owner as Class).typeParameters
  if (generics) for (const parameter of generics.params) if (parameter.name.name === name) return parameter
  return undefined
}

/** The parameter or declarator that binds a name. */
function binderIn(nodes: Node[], name: string): Node | undefined {
  for (const node of nodes) for (const bound of boundBy(node)) if (bound.name === name) return node
  return undefined
}

/** The last of a name's declarations that gives it a meaning. */
function withMeaning(nodes: Node[], meaning: Meaning): Node | undefined {
  let found: Node | undefined
  for (const node of nodes) {
    switch (node.type) {
      case 'TSModuleDeclaration':
        // A namespace may merge with a class or an interface, which then gives the name its meaning.
        if (meaning === 'type') found ??= node
        break
      case 'TSInterfaceDeclaration':
      case 'TSTypeAliasDeclaration':
        if (meaning === 'type') found = node
        break
      case 'VariableDeclarator':
      case 'FunctionDeclaration':
        if (meaning === 'value') found = node
        break
      case 'TSDeclareFunction':
        break
      default:
        found = node
    }
  }
  return found
}

function bindingOf(node: Node, name: string, owner: Node): Binding {
  if (isImportEntry(node)) return { node, owner, from: importedBy(node), erasable: true }
  if (node.type === 'TSImportEqualsDeclaration' && node.moduleReference.type === 'TSExternalModuleReference')
    return {
      node,
      owner,
      from: { specifier: node.moduleReference.expression.value, path: [] },
      erasable: true,
    }
  if (node.type !== 'VariableDeclarator') return { node, owner, from: undefined, erasable: isDeclared(node) }
  return { node, owner, from: loadedInto(node, name), erasable: isDeclared(node.parent as Node) }
}

/** The export that a variable holds after `const { name } = require('x')` or the like. */
function loadedInto(declarator: VariableDeclarator, name: string): Imported | undefined {
  const { root, path } = splitName(declarator.init ?? declarator)
  const specifier = loadedBy(root)?.specifier
  const bound = specifier && boundBy(declarator.id, path).find((each) => each.name === name)
  return bound ? { specifier, path: bound.path } : undefined
}

/** Written with `declare`. */
export function isDeclared(node: Node): boolean {
  return 'declare' in node && node.declare === true
}
