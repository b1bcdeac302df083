import type { Node } from 'oxc-parser'
import { isAmbient } from '../follow/block-names.ts'
import { EVERYWHERE, resolveType, structureOf } from '../follow/resolve-type.ts'
import type { Module } from '../signature/module.ts'
import type { Parameter } from '../signature/read-parameter.ts'
import { definitionOf } from '../source/definitions.ts'
import type { Diagnostic } from '../source/diagnostic.ts'
import { type Callable, isClass } from '../source/nodes.ts'

/**
 * For a function that is taken for a handler only by the name of its parameter `request`. In a scope, the parameters
 * from `own` on are injected whatever is passed. That is warned of if it seems to be no handler after all.
 */
export function findIgnoredArguments(
  module: Module,
  callable: Callable,
  parameters: Parameter[],
  own: number,
  request: Parameter,
): Diagnostic | undefined {
  const call = module.parsed.calls.find(
    (each) =>
      each.arguments.length > own &&
      each.callee.type === 'Identifier' &&
      definitionOf(each.callee) === callable,
  )
  const isSuspect =
    /^_?(c|ctx)$/.test(request.name ?? '') && request.type && isOwnType(module, request.type.type)
  if (!call && !isSuspect) return undefined
  const { name = 'the next parameter' } = parameters[own] as Parameter
  const cause = `A function with a parameter called \`${request.name}\` is taken for a handler, so in a scope an argument for \`${name}\` is ignored.`
  const fix = `rename \`${request.name}\`. If it is a handler, write \`Injected<…>\` in place of \`= injected()\`.`
  return module.file.diagnose('IGNORED_ARGUMENT', call?.arguments[own] ?? request.node, cause, fix)
}

/** A primitive, or a class or interface of the project that extends nothing. No framework's context is one. */
function isOwnType({ reader }: Module, written: Node): boolean {
  const { type, declaration } = structureOf(resolveType(reader, { type: written, context: EVERYWHERE }))
  const node = declaration?.node
  if (!node) return /^TS((String|Number|Boolean)Keyword|TypeLiteral)$/.test(type.type)
  if (isAmbient(node)) return false
  return isClass(node)
    ? !node.superClass
    : node.type === 'TSInterfaceDeclaration' && node.extends.length === 0
}
