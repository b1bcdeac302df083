import type { Node } from 'oxc-parser'
import { partsOf } from '../follow/merging.ts'
import { EVERYWHERE, resolveType, structureOf } from '../follow/resolve-type.ts'
import { isClass } from '../source/nodes.ts'
import type { Module } from './module.ts'
import type { Parameter } from './read-parameter.ts'

/**
 * Whether a caller's parameter stands where a framework passes `next`, and has the type of a service: a class, or an
 * interface that can't be called. Its `Injected` may have been forgotten, which only the adapter can tell.
 */
export function isServiceInPlaceOfNext(
  module: Module,
  first: Node | undefined,
  index: number,
  { type, optional }: Parameter,
): boolean {
  const name = first?.type === 'Identifier' ? first.name : ''
  if (!type || optional || placeOfNext(name) !== index) return false
  const { declaration } = structureOf(resolveType(module.reader, { type: type.type, context: EVERYWHERE }))
  if (!declaration || isClass(declaration.node)) return declaration !== undefined
  return partsOf(module.reader, declaration).every(
    (part) =>
      part.type === 'TSInterfaceDeclaration' &&
      part.extends.length === 0 &&
      !part.body.body.some((member) => member.type === 'TSCallSignatureDeclaration'),
  )
}

/** Where a framework passes `next` to a function whose first parameter has this name. */
export function placeOfNext(first: string): number | undefined {
  return /^_*(req|request)$/.test(first) ? 2 : /^_*(c|ctx)$/.test(first) ? 1 : undefined
}
