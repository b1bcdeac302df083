import type { Node, TSTypeReference, TSUnionType } from 'oxc-parser'
import { followValue } from '../follow/follow-name.ts'
import { indexedProperty } from '../follow/properties.ts'
import {
  type Context,
  EVERYWHERE,
  isNamed,
  isNullish,
  nameIn,
  type Resolved,
  resolveType,
  structureOf,
  typeArguments,
  type Written,
} from '../follow/resolve-type.ts'
import { stringOf } from '../source/nodes.ts'
import { excludesFunctions } from './callability.ts'
import type { Module } from './module.ts'
import { checksNulls, excludesNullish } from './nullability.ts'
import { quote } from './output.ts'
import { asCode, type Code, isOwnParameter, keyValue, runtimeValue } from './runtime-value.ts'

/** A type with a name, as it was written and as it was resolved. */
export interface NamedType {
  /** Absent for what a function builds, where it doesn't say. */
  written?: Written
  resolved: Resolved
}

/** The fields of a signature that name a type, as code. */
export interface Description {
  type: string | undefined
  ref: string | undefined
  alias: string | undefined
}

/** What a type asks for. */
export interface Dependency {
  /** The class or token. */
  key?: Code
  named?: NamedType
  /** Another name for the whole: the alias of a collection, or the `ReturnType` that gave the type. */
  alias?: NamedType
  /** Stands in for `named` and `alias` where they have been described already. */
  description?: Description
  /** Why a type that has a name has no declaration. */
  unfollowed?: string
  qualifier?: Code
  config?: Code
  collection?: 'list' | 'map'
  optional?: 'undefined' | 'null'
  lazy?: true
  lazyAsync?: boolean
  lazyOptional?: boolean
  /** Apart from what `optional` says, it is known to exclude `undefined` and `null`. */
  nonNull?: boolean
  /** It is `nonNull`, and not known to exclude plain functions. */
  mayBeFunction?: boolean
  /** An object type that is written in place. */
  object?: Written
  /** It is written with `Injected` or `Config`. */
  marked?: true
  /** Why it can't be injected by type. `any` and `unknown` have neither a key nor a problem. */
  problem?: Problem
}

export interface Problem {
  node: Node
  cause: string
  fix: string
}

const PRIMITIVE = /^TS(String|Number|Boolean|BigInt|Symbol)Keyword$|^TS(Template)?LiteralType$/
const NAME_IT = 'give the type a name, as in `type Name = …`, and use that here and where it is provided.'

export function readType(module: Module, written: Written): Dependency {
  const resolved = resolveType(module.reader, written)
  const dependency = readResolved(module, written, resolved)
  if (written.context.staysInFile) return dependency
  const nonNull = checksNulls(module.reader) && excludesNullish(module.reader, resolved)
  return { ...dependency, nonNull, mayBeFunction: nonNull && !excludesFunctions(module.reader, resolved) }
}

export function readResolved(module: Module, written: Written, resolved: Resolved): Dependency {
  if (!isNamed(resolved)) return readStructure(module, resolved)
  const named = { written, resolved }
  const { body, declaration, unfollowed } = resolved
  const alias = declaration && builtBy(resolved)
  if (!body) {
    if (resolved.context.staysInFile) return { named }
    const isOwnEnum = declaration?.node.type === 'TSEnumDeclaration' && module.has(declaration.node)
    const key = keyValue(module, resolved)
    const problem = isOwnEnum
      ? unusable(resolved.type, 'is an enum', "use `Config<'path'>` for a setting.").problem
      : undefined
    return { named, alias, key, unfollowed: resolved.value ? undefined : unfollowed, problem }
  }
  // An alias is a key, unless it only spells out a way to ask for another key.
  const inner = readStructure(module, structureOf(body))
  if (inner.marked || (inner.lazy && inner.named)) return inner
  if (inner.named && inner.collection) return { ...inner, alias: named }
  return inner.named && inner.optional ? inner : { named, alias, optional: inner.optional }
}

/** A function's result under the name `ReturnType<typeof f>` alone. */
export function builtBy({ builder }: Resolved): NamedType | undefined {
  return builder && { resolved: { type: builder, context: EVERYWHERE, builder } }
}

function readStructure(module: Module, resolved: Resolved): Dependency {
  const { type, context } = resolved
  const read = (inner: Node) => readType(module, { type: inner, context })
  switch (type.type) {
    case 'TSAnyKeyword':
    case 'TSUnknownKeyword':
      return {}
    case 'TSUnionType':
      return readUnion(type, read)
    case 'TSArrayType':
      return collect('list', type, read(type.elementType))
    case 'TSTypeOperator':
      if (type.operator === 'readonly') return read(type.typeAnnotation)
      break
    case 'TSTypeLiteral':
      return { object: { type, context } }
    case 'TSIntersectionType':
      return { object: { type, context }, unfollowed: 'is an intersection with no name' }
    case 'TSTypeQuery':
    case 'TSIndexedAccessType': {
      const property = indexedProperty(module.reader, resolved)
      if (!property?.written) return unfollowed(type, 'is worked out from another type', NAME_IT)
      const dependency = readType(module, property.written)
      return property.isOptional ? { ...dependency, optional: 'undefined' } : dependency
    }
    case 'TSTypeReference':
      return readReference(module, type, resolved)
  }
  return PRIMITIVE.test(type.type)
    ? unusable(type, 'is a primitive', "use `Config<'path'>` for a setting, or give the type a name.")
    : unusable(type, 'has no name', NAME_IT)
}

/** A reference to a type that is no key: one of Wireup's markers, a type parameter or a global. */
function readReference(
  module: Module,
  type: TSTypeReference,
  { context, global, declaration }: Resolved,
): Dependency {
  const [first, second] = typeArguments(type)
  const read = (inner: Node) => readType(module, { type: inner, context })
  const withText = (field: 'qualifier' | 'config', text: Node, rest: Dependency): Dependency => {
    const code = readString(module, text, context)
    if (code) return { ...rest, [field]: code }
    return { ...rest, ...unusable(text, 'is not one known string', "write `'text'` or `typeof aConstant`.") }
  }
  const marker = first && module.wireupName(type)
  if (first && marker === 'Config') return withText('config', first, { marked: true })
  if (first && marker === 'Lazy') return readLazy(module, { type: first, context })
  if (first && marker === 'Injected') {
    const dependency: Dependency = { ...read(first), marked: true }
    return second ? withText('qualifier', second, dependency) : dependency
  }
  if (first && (global === 'Array' || global === 'ReadonlyArray')) return collect('list', type, read(first))
  if (second && first?.type === 'TSStringKeyword' && (global === 'Map' || global === 'ReadonlyMap')) {
    return collect('map', type, read(second))
  }
  if (declaration) return unfollowed(type, 'is a type parameter', 'use a class or an interface.')
  const dependency = unfollowed(type, 'is a global type, or is not imported', `import it, or ${NAME_IT}`)
  return global === 'Pick' ? { ...dependency, object: { type, context } } : dependency
}

function readLazy(module: Module, result: Written): Dependency {
  const { type, context, global } = structureOf(resolveType(module.reader, result))
  const [awaited] = global === 'Promise' ? typeArguments(type) : []
  const wanted = readType(module, awaited ? { type: awaited, context } : result)
  const lazyOptional = wanted.optional !== undefined
  return { ...wanted, object: undefined, lazy: true, lazyAsync: awaited !== undefined, lazyOptional }
}

function readUnion(type: TSUnionType, read: (type: Node) => Dependency): Dependency {
  const members = type.types.filter((member) => !isNullish(member)).map(read)
  const absent = type.types.filter(isNullish)
  const optional = absent.some((member) => member.type === 'TSNullKeyword')
    ? 'null'
    : absent[0] && 'undefined'
  const [only] = members
  if (only && members.length === 1) return { ...only, optional: optional ?? only.optional }
  const fix = 'inject one of its members, or give the union a name.'
  // A union of literals is a setting, but one of classes or interfaces looks like a dependency.
  const refuse = members.some(({ named }) => named && !named.resolved.body) ? unfollowed : unusable
  return { ...refuse(type, 'is a union', fix), optional, marked: members.find((one) => one.marked)?.marked }
}

function collect(collection: 'list' | 'map', type: Node, item: Dependency): Dependency {
  if (item.named && !item.collection && !item.lazy && !item.optional) return { ...item, collection }
  const problem = item.problem ?? unusable(type, 'is not a collection of one key', 'write `A[]`.').problem
  return { marked: item.marked, problem, unfollowed: item.collection ? undefined : item.unfollowed }
}

/** A string that a type spells out: a literal, `typeof` a constant, an enum's member, or a template of those. */
function readString(module: Module, written: Node, outer: Context): Code | undefined {
  const { type, context } = structureOf(resolveType(module.reader, { type: written, context: outer }))
  if (type.type === 'TSLiteralType') return literal(type.literal)
  if (type.type === 'TSTemplateLiteralType') {
    const parts = type.types.map((part) => readString(module, part, context))
    if (parts.includes(undefined)) return undefined
    return (output) =>
      type.quasis
        .map(
          ({ value }, index) =>
            quote(value.cooked ?? '') + (parts[index] ? ` + (${parts[index](output)})` : ''),
        )
        .join(' + ')
  }
  const name = type.type === 'TSTypeQuery' ? type.exprName : nameIn(type)
  if (!name || isOwnParameter(name) || (type.type !== 'TSTypeQuery' && name.type !== 'TSQualifiedName'))
    return undefined
  if (module.has(name)) return runtimeValue(module, name)
  // Another file's constant may not be exported, so its text is copied.
  const { node } = followValue(module.reader, name)
  return literal((node.type === 'TSEnumMember' && node.initializer) || node)
}

function literal(node: Node): Code | undefined {
  const text = stringOf(node)
  return text === undefined ? undefined : asCode(quote(text))
}

function unusable(node: Node, cause: string, fix: string): Dependency {
  return { problem: { node, cause, fix } }
}

function unfollowed(node: Node, cause: string, fix: string): Dependency {
  return { ...unusable(node, cause, fix), unfollowed: cause }
}
