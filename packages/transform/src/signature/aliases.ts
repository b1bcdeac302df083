import type { Node } from 'oxc-parser'
import { lookUp } from '../source/bindings.ts'
import type { Module } from './module.ts'
import { runtimeValue } from './runtime-value.ts'

/** What the type parameters of the aliases being followed stand for, and which aliases those are. */
export type Aliases = ReadonlyMap<Node, Argument | undefined>
export interface Argument {
  type: Node
  aliases: Aliases
}

export const NO_ALIASES: Aliases = new Map()

/** Looks through parentheses and through this file's aliases, except for one that has a token. */
export function expand(module: Module, { type, aliases }: Argument): Argument {
  if (type.type === 'TSParenthesizedType') return expand(module, { type: type.typeAnnotation, aliases })
  if (type.type !== 'TSTypeReference' || type.typeName.type !== 'Identifier') return { type, aliases }
  const alias = lookUp(type.typeName.name, 'type', type)?.node
  const argument = alias && aliases.get(alias)
  if (argument) return expand(module, argument)
  if (alias?.type !== 'TSTypeAliasDeclaration' || aliases.has(alias) || runtimeValue(module, type.typeName)) {
    return { type, aliases }
  }
  // A shape reads better in an error under its name.
  if (alias.typeAnnotation.type === 'TSTypeLiteral' || alias.typeAnnotation.type === 'TSFunctionType') {
    return { type, aliases }
  }
  const inner = new Map(aliases).set(alias, undefined)
  alias.typeParameters?.params.forEach((parameter, index) => {
    const given = typeArguments(type)[index] ?? parameter.default
    if (given) inner.set(parameter, { type: given, aliases })
  })
  return expand(module, { type: alias.typeAnnotation, aliases: inner })
}

export function typeArguments(type: Node): Node[] {
  return (type.type === 'TSTypeReference' && type.typeArguments?.params) || []
}
