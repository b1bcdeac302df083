import type { Node, TSTypeReference, TSUnionType } from 'oxc-parser'
import { lookUp } from '../source/bindings.ts'
import { splitName } from '../source/names.ts'
import { stringOf } from '../source/nodes.ts'
import { type Aliases, type Argument, expand, NO_ALIASES, typeArguments } from './aliases.ts'
import type { Module } from './module.ts'
import { quote } from './output.ts'
import { type Code, importedValue, isOwnParameter, runtimeValue } from './runtime-value.ts'

/** What a type asks for. */
export interface Dependency {
  key?: Code
  qualifier?: Code
  config?: Code
  collection?: 'list' | 'map'
  optional?: 'undefined' | 'null'
  lazy?: true
  /** It is written with `Injected` or `Config`. */
  marked?: true
  /** Why it has no key. `any` and `unknown` have neither a key nor a problem. */
  problem?: Problem
}

export interface Problem {
  node: Node
  cause: string
  fix: string
}

const PRIMITIVE = /^TS(String|Number|Boolean|BigInt|Symbol)Keyword$|^TS(Template)?LiteralType$/
const RESULT_WRAPPER = /^(Promise|PromiseLike|Awaited|(Async)?(Generator|Iterator|IterableIterator))$/
const USE_A_KEY = "use a class, or give the type a name and a token: `const Name = token<Name>('Name')`."

export function readType(module: Module, written: Node, outer = NO_ALIASES): Dependency {
  const { type, aliases } = expand(module, { type: written, aliases: outer })
  const read = (inner: Node) => readType(module, inner, aliases)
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
    case 'TSTypeReference':
      return readReference(module, type, aliases)
    case 'TSImportType': {
      const { root, path } = splitName(type.qualifier ?? type)
      const names = root.type === 'Identifier' ? [root.name, ...path] : []
      const key = importedValue(module, { specifier: type.source.value, path: names })
      if (key) return { key }
    }
  }
  return PRIMITIVE.test(type.type)
    ? unusable(type, 'is a primitive', "use `Config<'path'>` for a setting, or a named type with a token.")
    : unusable(type, 'has no value at run time', USE_A_KEY)
}

/** The type that a factory supplies: what it returns, resolves to or yields. */
export function readResult(module: Module, written: Node, isGenerator: boolean): { type: Node; key?: Code } {
  let result = expand(module, { type: written, aliases: NO_ALIASES })
  while (true) {
    const { type, aliases } = result
    const name = globalName(type) ?? ''
    const isWrapper = RESULT_WRAPPER.test(name) || (isGenerator && /^(Async)?Iterable$/.test(name))
    const members = type.type === 'TSUnionType' ? type.types.filter((member) => !isNullish(member)) : []
    const inner = isWrapper ? typeArguments(type)[0] : members.length === 1 ? members[0] : undefined
    if (!inner) {
      const { key, collection, lazy } = readType(module, type, aliases)
      return { type, key: collection || lazy ? undefined : key }
    }
    result = expand(module, { type: inner, aliases })
  }
}

function readReference(module: Module, type: TSTypeReference, aliases: Aliases): Dependency {
  const [first, second] = typeArguments(type)
  const read = (inner: Node) => readType(module, inner, aliases)
  const withText = (field: 'qualifier' | 'config', text: Node, rest: Dependency): Dependency => {
    const code = readString(module, { type: text, aliases })
    if (code) return { ...rest, [field]: code }
    return { ...rest, ...unusable(text, 'is not one known string', "write `'text'` or `typeof aConstant`.") }
  }
  if (!first) return readName(module, type)
  const marker = module.wireupName(type)
  if (marker === 'Config') return withText('config', first, { marked: true })
  if (marker === 'Lazy') return { ...read(first), lazy: true }
  if (marker === 'Injected') {
    const dependency: Dependency = { ...read(first), marked: true }
    return second ? withText('qualifier', second, dependency) : dependency
  }
  const name = globalName(type)
  if (name === 'Array' || name === 'ReadonlyArray') return collect('list', type, read(first))
  if (second && first.type === 'TSStringKeyword' && (name === 'Map' || name === 'ReadonlyMap')) {
    return collect('map', type, read(second))
  }
  return readName(module, type)
}

function readName(module: Module, type: TSTypeReference): Dependency {
  const { root, path } = splitName(type.typeName)
  const name = root.type === 'Identifier' ? root.name : 'this'
  const declaration = lookUp(name, 'type', type)
  const kind = declaration?.node.type
  if (kind === 'TSTypeParameter') return unusable(type, 'is a type parameter', USE_A_KEY)
  if (kind === 'TSEnumDeclaration') return unusable(type, 'is an enum', "use `Config<'path'>` for a setting.")
  const key = runtimeValue(module, type.typeName)
  if (key) return { key }
  if (!declaration) return unusable(type, 'is a global type, or is not imported', USE_A_KEY)
  if (declaration.erasable || path.length > 0) return unusable(type, 'is only declared', USE_A_KEY)
  const fix = `add \`export const ${name} = token<${name}>('${name}')\` beside it.`
  return unusable(
    type,
    `is ${kind === 'TSInterfaceDeclaration' ? 'an interface' : 'a type'} with no token`,
    fix,
  )
}

function readUnion(type: TSUnionType, read: (type: Node) => Dependency): Dependency {
  const members = type.types.filter((member) => !isNullish(member)).map(read)
  const absent = type.types.filter(isNullish)
  const optional = absent.some((member) => member.type === 'TSNullKeyword')
    ? 'null'
    : absent[0] && 'undefined'
  const [only] = members
  if (only && members.length === 1) return { ...only, optional: optional ?? only.optional }
  const fix = 'inject one of its members, or give the union a name and a token.'
  return { ...unusable(type, 'is a union', fix), optional, marked: members.find((one) => one.marked)?.marked }
}

function collect(collection: 'list' | 'map', type: Node, item: Dependency): Dependency {
  if (item.key && !item.collection && !item.lazy && !item.optional) return { ...item, collection }
  const problem = item.problem ?? unusable(type, 'is not a collection of one key', 'write `A[]`.').problem
  return { marked: item.marked, problem }
}

/** A string that a type spells out: a literal, `typeof` a constant, an enum's member, or a template of those. */
function readString(module: Module, argument: Argument): Code | undefined {
  const { type, aliases } = expand(module, argument)
  switch (type.type) {
    case 'TSLiteralType': {
      const text = stringOf(type.literal)
      return text === undefined ? undefined : () => quote(text)
    }
    case 'TSTypeQuery':
      return isOwnParameter(type.exprName) ? undefined : runtimeValue(module, type.exprName)
    case 'TSTypeReference':
      return type.typeName.type === 'TSQualifiedName' ? runtimeValue(module, type.typeName) : undefined
    case 'TSTemplateLiteralType': {
      const parts = type.types.map((part) => readString(module, { type: part, aliases }))
      if (parts.includes(undefined)) return undefined
      return (output) =>
        type.quasis
          .map(
            ({ value }, index) =>
              quote(value.cooked ?? '') + (parts[index] ? ` + (${parts[index](output)})` : ''),
          )
          .join(' + ')
    }
    default:
      return undefined
  }
}

function globalName(type: Node): string | undefined {
  if (type.type !== 'TSTypeReference' || type.typeName.type !== 'Identifier') return undefined
  return lookUp(type.typeName.name, 'type', type) ? undefined : type.typeName.name
}

function isNullish(type: Node): boolean {
  return type.type === 'TSNullKeyword' || type.type === 'TSUndefinedKeyword'
}

function unusable(node: Node, cause: string, fix: string): Dependency {
  return { problem: { node, cause, fix } }
}
