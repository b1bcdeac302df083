import type { Class, Node } from 'oxc-parser'
import { TransformError } from '../source/diagnostic.ts'
import { isClass } from '../source/nodes.ts'
import { followValue } from './follow-name.ts'
import type { Reader } from './reader.ts'
import { type Context, enter, isNamed, type Resolved, resolveType } from './resolve-type.ts'

export interface Supertype {
  resolved: Resolved
  /** It is reached through an `implements` clause. */
  isImplemented: boolean
}

/** All that some declarations extend or implement, at any distance, with their type arguments filled in. */
export function supertypesOf(reader: Reader, nodes: Node[], contextOf: (node: Node) => Context): Supertype[] {
  const found: Supertype[] = []
  const visit = (node: Node, context: Context, isImplemented: boolean) => {
    for (const direct of directSupertypes(reader, node, context)) {
      const { resolved } = direct
      const next = { resolved, isImplemented: isImplemented || direct.isImplemented }
      // The second test ends a cycle of `extends`.
      if (
        found.some((other) => isSame(other, next)) ||
        context.given.has(resolved.declaration?.node ?? resolved.type)
      )
        continue
      found.push(next)
      for (const part of resolved.declaration?.nodes ?? [])
        visit(part, enter(part, resolved), next.isImplemented)
    }
  }
  for (const node of nodes) visit(node, contextOf(node), false)
  return found
}

/** The class after `extends`, if it is a name that leads to one. Its `type` is the subclass, which holds the arguments. */
export function parentClass(reader: Reader, target: Class, context: Context): Resolved | undefined {
  const { node, declaration } = target.superClass ? followValue(reader, target.superClass) : {}
  if (!node || !declaration || !isClass(node)) return undefined
  const nodes = declaration.node === node ? declaration.nodes : [node]
  return { type: target, context, declaration: { ...declaration, node, nodes } }
}

function directSupertypes(reader: Reader, node: Node, context: Context): Supertype[] {
  const resolveAll = (types: Node[], isImplemented: boolean) =>
    types.flatMap((type) => {
      try {
        const resolved = resolveType(reader, { type, context })
        return isNamed(resolved) || resolved.global ? { resolved, isImplemented } : []
      } catch (error) {
        // Nothing may need this type. Whatever asks for it reports the broken file.
        if (error instanceof TransformError) return []
        throw error
      }
    })
  if (node.type === 'TSInterfaceDeclaration') return resolveAll(node.extends, false)
  if (node.type === 'TSTypeAliasDeclaration') {
    const body = node.typeAnnotation
    return resolveAll(body.type === 'TSIntersectionType' ? body.types : [body], false)
  }
  if (!isClass(node)) return []
  const parent = parentClass(reader, node, context)
  return [
    ...(parent ? [{ resolved: parent, isImplemented: false }] : []),
    ...resolveAll(node.implements ?? [], true),
  ]
}

/** Two ways to one interface count once, unless they may give it different arguments. */
function isSame(a: Supertype, b: Supertype): boolean {
  const node = a.resolved.declaration?.node
  if (!node || node !== b.resolved.declaration?.node || a.isImplemented !== b.isImplemented) return false
  return !('typeParameters' in node && node.typeParameters)
}
