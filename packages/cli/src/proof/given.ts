// The type of the value that a provider gives.
import type { MatchDescription, Origin } from '@wireup/core/adapter'
import type { Node, Type } from './compiler-api.ts'
import type { Syntax } from './syntax.ts'
import { targetNode, targetOf } from './targets.ts'
import type { Types } from './types.ts'

export interface Given {
  /** The value has any one of these types, so each has to fit. */
  readonly types: readonly Type[]
  /** The type parameters that they may be written with. */
  readonly typeParameters: readonly string[]
  /** Where no type was written, the expressions that the value comes from. */
  readonly expressions?: readonly Node[] | undefined
  /** Whether one of those may be a promise of the value. */
  readonly isAwaited?: boolean
}

/** One for each overload of the provider's function. None if the source doesn't show it. */
export function givenBy(provider: Origin, syntax: Syntax, types: Types): Given[] {
  const { kind, part } = provider
  if (part)
    return givenBy(part.whole, syntax, types).flatMap((whole) => memberOf(whole, part.field, syntax, types))
  if (kind === 'class' || kind === 'function') return builtBy(provider, syntax, types)
  const [key, value = key] = syntax.callAt(provider.call)?.arguments ?? []
  if (!key || !value) return []
  // A call in a loop or a helper declares many providers, and its arguments have the types of them all.
  const keyType = types.at(key)
  if (value !== key && types.has(keyType, 'Union', 'String', 'Any')) return []
  if (kind === 'value') return [givenAt(value, syntax, types)]
  const supplied = types.property(keyType, 'prototype') ?? argumentOf(keyType, /^Token$/, types)
  return supplied ? [{ types: [supplied], typeParameters: syntax.typeParametersAround(key) }] : []
}

/** The value in `args`, from the options of the provider's call, or else from those of `@injectable`. */
export function givenInArguments(
  { owner, name, path }: MatchDescription,
  syntax: Syntax,
  types: Types,
): Given[] {
  const inCall = syntax.callAt(owner.call)?.arguments?.[owner.isDecorator ? 2 : 1]
  const decorators = syntax.declarationAt(owner.at, owner.ownName)?.modifiers ?? []
  const inDecorators = Array.from(decorators, ({ expression }) => expression?.arguments?.[0])
  const [args] = [inCall, ...inDecorators].flatMap((options) =>
    options ? memberOf(givenAt(options, syntax, types), 'args', syntax, types) : [],
  )
  const names = [name, path?.length === 1 ? String(path[0]) : undefined]
  return names.flatMap((each) => (args && each ? memberOf(args, each, syntax, types) : [])).slice(0, 1)
}

function givenAt(node: Node, syntax: Syntax, types: Types): Given {
  const typed = syntax.is(node, 'ShorthandPropertyAssignment') ? (node.name as Node) : node
  return { types: [types.at(typed)], typeParameters: syntax.typeParametersAround(node), expressions: [node] }
}

function memberOf(whole: Given, name: string, syntax: Syntax, types: Types): Given[] {
  const written = whole.expressions?.map((each) => syntax.writtenMember(each, name))
  if (written?.length === 1 && written[0]) return [givenAt(written[0], syntax, types)]
  const found = whole.types.map((type) => types.property(types.present(type), name))
  if (!found.every((type) => type !== undefined)) return []
  const expressions = written?.every((each) => each !== undefined) ? written : undefined
  return [{ types: found, typeParameters: whole.typeParameters, expressions }]
}

function builtBy(provider: Origin, syntax: Syntax, types: Types): Given[] {
  // Most providers are classes, whose declaration has the type of their instances.
  const declaration = provider.kind === 'class' ? targetNode(provider, syntax) : undefined
  if (declaration && syntax.is(declaration, 'ClassDeclaration'))
    return [{ types: [types.at(declaration)], typeParameters: syntax.typeParametersAround(declaration) }]

  const { node, signatures = [] } = targetOf(provider, syntax, types) ?? {}
  return signatures.flatMap((signature) => {
    const result = types.returned(signature)
    const typeParameters = [
      ...types.typeParametersOf(signature),
      ...syntax.typeParametersAround(node?.parent),
    ]
    const expressions = syntax.resultsOf(node)
    if (provider.kind === 'class' || provider.returnsValue)
      return { types: [result], typeParameters, expressions }
    const awaited = types.members(result).flatMap((each) => settled(each, types))
    const yielded = awaited.map((each) => yieldedBy(each, types))
    // Only running it shows whether another iterator is a generator, or an awaited generator a resource.
    const isPlain = yielded.every((each, index) => each === awaited[index])
    const isResource = node?.asteriskToken || /^(Async)?Generator$/.test(result.getSymbol()?.name ?? '')
    const readings = isPlain || isResource ? [yielded] : [yielded, awaited]
    return readings.map((each) => ({ types: each, typeParameters, expressions, isAwaited: true }))
  })
}

/** A thenable that has no `catch`, such as Fastify's reply, is a value, and is not awaited. */
function settled(result: Type, types: Types): Type[] {
  if (!types.has(result, 'Object', 'Intersection')) return [result]
  const isPromise = /^Promise(Like)?$/.test(result.getSymbol()?.name ?? '') || types.property(result, 'catch')
  return isPromise ? types.members(types.awaited(result)) : [result]
}

const ITERATOR = /^(Async)?(Generator|Iterator|Iterable|IterableIterator)$/

function yieldedBy(type: Type, types: Types): Type {
  // A project may have a `Generator` of its own, such as one of ids.
  const iterates = ([name]: [string, boolean]): boolean => /^throw$|@(async)?iterator/i.test(name)
  const isIterator = ITERATOR.test(type.getSymbol()?.name ?? '') && types.properties(type).some(iterates)
  return (isIterator && argumentOf(type, ITERATOR, types)) || type
}

/** The first type argument of a type, if its name is one of these. */
function argumentOf(type: Type, names: RegExp, types: Types): Type | undefined {
  return names.test(type.getSymbol()?.name ?? '') ? types.checker.getTypeArguments(type)[0] : undefined
}
