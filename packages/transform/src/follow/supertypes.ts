import type { Node } from 'oxc-parser'
import { TransformError } from '../source/diagnostic.ts'
import { isClass } from '../source/nodes.ts'
import { writtenAs } from '../source/parsed-file.ts'
import { isInstalledBase, parentClass } from './base-class.ts'
import { isAmbient, isGlobal } from './block-names.ts'
import { partsOf } from './merging.ts'
import type { Reader } from './reader.ts'
import { type Context, enter, isNamed, type Resolved, resolveType } from './resolve-type.ts'

const LONGEST_BASE = 80

export interface Supertype {
  resolved: Resolved
  /** It is reached through an `implements` clause. */
  isImplemented: boolean
  /** Each way to it goes through a mixin, a global or a `declare module`. */
  isIndirect: boolean
}

/** All that some declarations extend or implement, at any distance, with their type arguments filled in. */
export function supertypesOf(reader: Reader, nodes: Node[], contextOf: (node: Node) => Context): Supertype[] {
  const found: Supertype[] = []
  const visit = (node: Node, context: Context, isImplemented: boolean, isIndirect: boolean) => {
    for (const direct of directSupertypes(reader, node, context)) {
      const { resolved } = direct
      const next = {
        resolved,
        isImplemented: isImplemented || direct.isImplemented,
        isIndirect: isIndirect || direct.isIndirect,
      }
      const known = found.find((other) => isSame(other, next))
      if (known && (next.isIndirect || !known.isIndirect)) continue
      // This ends a cycle of `extends`.
      if (context.given.has(resolved.declaration?.node ?? resolved.type)) continue
      if (known) known.isIndirect = false
      else found.push(next)
      const { declaration } = resolved
      if (!declaration) continue
      for (const part of partsOf(reader, declaration))
        visit(
          part,
          enter(part, resolved),
          next.isImplemented,
          next.isIndirect || isMerged(part, declaration.nodes),
        )
    }
  }
  const first = nodes.find(isClass) ?? nodes[0]
  for (const node of first ? partsOf(reader, { node: first, nodes }) : [])
    visit(node, contextOf(node), false, isMerged(node, nodes))
  return found
}

/** Whether a part of a declaration is one that no import leads to. */
function isMerged(part: Node, imported: Node[]): boolean {
  return !imported.includes(part) || isGlobal(part)
}

/** Names a base class at any distance that could not be read, if there is one. */
export function unreadBase(
  reader: Reader,
  nodes: Node[],
  contextOf: (node: Node) => Context,
): string | undefined {
  let target = nodes.find(isClass)
  let context = target && contextOf(target)
  while (target?.superClass && context && !isAmbient(target)) {
    const parent = parentClass(reader, target, context)
    const node = parent?.declaration?.node
    if (!parent || !node || !isClass(node)) {
      if (isInstalledBase(reader, target.superClass)) return undefined
      return `its base class, ${writtenAs(target.superClass).slice(0, LONGEST_BASE)}, could not be read`
    }
    if (context.given.has(node)) return undefined
    context = enter(node, parent)
    target = node
  }
  return undefined
}

function directSupertypes(reader: Reader, node: Node, context: Context): Supertype[] {
  const resolveAll = (types: Node[], isImplemented: boolean) =>
    types.flatMap((type) => {
      try {
        const resolved = resolveType(reader, { type, context })
        return isNamed(resolved) || resolved.global ? { resolved, isImplemented, isIndirect: false } : []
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
  // Only the call of a mixin opens another context.
  return [
    ...(parent ? [{ resolved: parent, isImplemented: false, isIndirect: parent.context !== context }] : []),
    ...resolveAll(node.implements ?? [], true),
  ]
}

/** Two ways to one interface count once, unless they may give it different arguments. */
function isSame(a: Supertype, b: Supertype): boolean {
  const node = a.resolved.declaration?.node
  if (!node || node !== b.resolved.declaration?.node || a.isImplemented !== b.isImplemented) return false
  return !('typeParameters' in node && node.typeParameters)
}
