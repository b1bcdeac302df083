import type { Class, Node } from 'oxc-parser'
import { importedAs } from '../source/definitions.ts'
import { isRelative } from '../source/file-kinds.ts'
import {
  closest,
  constructorOf,
  descendants,
  isCallable,
  isClass,
  nameOf,
  stringOf,
} from '../source/nodes.ts'
import { fileOf, writtenAs } from '../source/parsed-file.ts'
import { namesOf, pathTo } from './block-names.ts'
import { followName } from './follow-name.ts'
import { identityOf } from './identity.ts'
import { packageOf } from './packages.ts'
import { indexedProperty } from './properties.ts'
import type { Reader } from './reader.ts'
import {
  type Context,
  enter,
  nameIn,
  type Resolved,
  resolveType,
  structureOf,
  typeArguments,
  typeParametersOf,
  type Written,
} from './resolve-type.ts'
import { supertypesOf, unreadBase } from './supertypes.ts'

/**
 * A type as plain data, for core to compare. Core's `keys/signature-format.ts` says what the fields mean. This package
 * doesn't depend on core, so it repeats the type, and a type test keeps the two the same.
 */
export interface TypeReference {
  id?: string
  text: string
  file?: string
  args?: TypeReference[]
  extends?: TypeReference[]
  implements?: TypeReference[]
  unread?: string
  isIndirect?: true
}

/**
 * Whose supertypes a reference lists: the type's own, or only its arguments'. Each level lists fewer than
 * the one around it, which ends the recursion of `class User extends Entity<User>`.
 */
type Detail = 'provided' | 'argument' | 'asked' | 'bare'

const DETAIL_OF_ARGUMENTS = {
  provided: 'argument',
  asked: 'argument',
  argument: 'argument',
  bare: 'bare',
} as const
const PRIMITIVE = /^TS(String|Number|Boolean|BigInt|Symbol|Void|Null|Undefined)Keyword$/
const DEEPEST = 8
const LONGEST_TEXT = 120

/** A type that is asked for, or that is provided and so comes with what it extends and implements. */
export function referenceTo(
  reader: Reader,
  written: Written | undefined,
  resolved: Resolved,
  isProvided: boolean,
): TypeReference {
  const isBuilt = resolved.builder && !resolved.declaration
  const text =
    written || !isBuilt
      ? textOf(reader, written ?? resolved)
      : referenceToBuilt(reader, resolved.builder as Node).text
  return describe(reader, text, resolved, isProvided ? 'provided' : 'asked', 0)
}

/** What `ReturnType<typeof f>` is called, for the declaration of `f`. */
function referenceToBuilt(reader: Reader, builder: Node): TypeReference {
  const { id, file } = identityOf(reader, builder)
  return { id: `${id}()`, text: `ReturnType<typeof ${pathTo(builder).join('.')}>`, file }
}

/** A class as a type. The context has the arguments of `Box<User>`, where it is provided as that. */
export function referenceToClass(reader: Reader, target: Class, context: Context): TypeReference {
  const { id, file } = identityOf(reader, target)
  const nodes = (target.id && followName(reader, target.id).type?.nodes) || [target]
  const args = argumentsFor(target, context).map((argument) =>
    describeArgument(reader, argument, 'argument', 1),
  )
  const text =
    (nameOf(target) ?? '(anonymous)') +
    (args.length > 0 ? `<${args.map((each) => each.text).join(', ')}>` : '')
  const supertypes = describeSupertypes(reader, nodes, () => context, 'provided', 0)
  return { id, text, file, args: orNothing(args), ...supertypes }
}

function describe(
  reader: Reader,
  text: string,
  resolved: Resolved,
  detail: Detail,
  depth: number,
): TypeReference {
  const { declaration, builder, type, context } = resolved
  const isBuilt = builder && !declaration
  const written = isBuilt ? argumentsFor(type, context) : argumentsOf(resolved)
  const args = orNothing(
    written.map((each) => describeArgument(reader, each, DETAIL_OF_ARGUMENTS[detail], depth + 1)),
  )
  if (isBuilt) return { ...referenceToBuilt(reader, builder), text, args }
  if (!declaration) return { text, args }
  const { id, file } = identityOf(reader, declaration.node)
  if (detail === 'asked' || detail === 'bare') return { id, text, file, args }
  const supertypes = describeSupertypes(
    reader,
    declaration.nodes,
    (node) => enter(node, resolved),
    detail,
    depth,
  )
  return { id, text, file, args, ...supertypes }
}

function describeSupertypes(
  reader: Reader,
  nodes: Node[],
  contextOf: (node: Node) => Context,
  detail: Detail,
  depth: number,
): Pick<TypeReference, 'extends' | 'implements' | 'unread'> {
  const lists = { extends: [] as TypeReference[], implements: [] as TypeReference[] }
  for (const { resolved, isImplemented, isIndirect } of supertypesOf(reader, nodes, contextOf)) {
    const reference = describe(
      reader,
      textOf(reader, resolved),
      resolved,
      detail === 'provided' ? 'asked' : 'bare',
      depth + 1,
    )
    const id = reference.id ?? idWithoutDeclaration(reader, resolved)
    lists[isImplemented ? 'implements' : 'extends'].push({
      ...reference,
      id,
      file: undefined,
      isIndirect: (isImplemented && isIndirect) || undefined,
    })
  }
  const unread = detail === 'provided' ? unreadBase(reader, nodes, contextOf) : undefined
  return { extends: orNothing(lists.extends), implements: orNothing(lists.implements), unread }
}

/** More has a name as an argument than as a key: `Queue<'mail'>` is not `Queue<'sms'>`. */
function describeArgument(reader: Reader, written: Written, detail: Detail, depth: number): TypeReference {
  const text = textOf(reader, written)
  if (depth > DEEPEST) return { text }
  const resolved = resolveType(reader, written)
  const { type, context, declaration } = structureOf(resolved)
  if (/^TS(Any|Unknown)Keyword$/.test(type.type)) return { text }
  if (declaration?.node.type === 'TSTypeParameter')
    return { text, unread: unreadParameter(declaration.node, type) }
  if (type.type === 'TSTypeQuery') return { id: idOfValue(reader, type.exprName), text }
  const inner = (each: Node) => describeArgument(reader, { type: each, context }, detail, depth + 1)
  if (type.type === 'TSIndexedAccessType') {
    const picked = indexedProperty(reader, { type, context })?.written
    const reference = picked && describeArgument(reader, picked, detail, depth + 1)
    return reference?.id
      ? { ...reference, text }
      : { id: '[]', text, args: [type.objectType, type.indexType].map(inner) }
  }
  const plain = describePlain(type, inner)
  if (plain && !resolved.body) return { ...plain, text }
  const reference = describe(reader, text, resolved, detail, depth)
  if (plain) return { ...reference, extends: [{ ...plain, text: writtenAs(type) }, ...(plain.extends ?? [])] }
  const id = reference.id ?? idWithoutDeclaration(reader, resolved)
  if (id !== undefined || reference.args) return { ...reference, id }
  const parts = namesWithin(type).map((each) =>
    describeArgument(reader, { type: each, context }, 'bare', depth + 1),
  )
  return { text, args: orNothing(parts) }
}

/**
 * A generic provider is open on purpose: it stands for any argument. But the parameter of a mixin, or that of a
 * class in one of its methods, has an argument that was meant and that can't be seen from here.
 */
function unreadParameter(parameter: Node, use: Node): string | undefined {
  const owner = parameter.parent?.parent
  const user = closest(use, isCallable)
  if (!owner || !user || user.start < owner.start) return undefined
  // A class that a function makes has the arguments of one call.
  if (user === owner && (closest(use, isClass)?.start ?? -1) <= owner.start) return undefined
  const isOpen = isClass(owner) ? constructorOf(owner) === user : !isCallable(owner)
  const name = isClass(owner) || isCallable(owner) ? nameOf(owner) : undefined
  return isOpen
    ? undefined
    : `is a type parameter${name ? ` of ${name}` : ''}, whose argument can't be read here`
}

/** The outermost references in a type that has no name itself, in the order of writing. */
function namesWithin(type: Node): Node[] {
  const isReference = (node: Node) => node.type === 'TSTypeReference'
  return descendants(type, (node) => !isReference(node))
    .filter(isReference)
    .sort((a, b) => a.start - b.start)
}

/** The id of `typeof a.b`: that of as much of the name as can be followed, and then the rest. */
function idOfValue(reader: Reader, name: Node): string | undefined {
  const { value } = followName(reader, name)
  if (!value) {
    const owner = name.type === 'TSQualifiedName' && idOfValue(reader, name.left)
    return owner ? `${owner}.${name.right.name}` : undefined
  }
  // Names that are destructured together share a declaration.
  const isShared = value.node.type === 'VariableDeclarator' && value.node.id.type !== 'Identifier'
  const part = isShared ? ` ${value.route.at(-1)?.path.at(-1) ?? namesOf(name).at(-1)}` : ''
  return `typeof ${identityOf(reader, value.node).id}${part}`
}

/** A primitive, a literal or an array. */
function describePlain(
  type: Node,
  describeInner: (type: Node) => TypeReference,
): Omit<TypeReference, 'text'> | undefined {
  if (PRIMITIVE.test(type.type)) return { id: writtenAs(type) }
  if (type.type === 'TSArrayType') return { id: 'Array', args: [describeInner(type.elementType)] }
  if (type.type === 'TSTypeOperator' && type.operator === 'readonly')
    return describePlain(type.typeAnnotation, describeInner)
  if (type.type !== 'TSLiteralType') return undefined
  const string = stringOf(type.literal)
  const id = string === undefined ? writtenAs(type) : JSON.stringify(string)
  const primitive = string !== undefined ? 'string' : /^(true|false)$/.test(id) ? 'boolean' : 'number'
  return { id, extends: [{ id: primitive, text: primitive }] }
}

/** A global's name is its own. An import that can't be followed is at least the same as itself. */
function idWithoutDeclaration(reader: Reader, { type, global, unfollowed }: Resolved): string | undefined {
  if (global) return global === 'ReadonlyArray' ? 'Array' : global
  const name = unfollowed ? nameIn(type) : undefined
  const imported = name && importedAs(name, 'type')
  if (!imported) return undefined
  const { manifest } = packageOf(reader, fileOf(type).path)
  const specifier = isRelative(imported.specifier)
    ? imported.specifier.replace(/^[./]+/, '')
    : imported.specifier
  return `${manifest?.name ?? ''}?${specifier}#${imported.path.join('.')}`
}

/** The arguments of a reference. Where only some are written, the rest are the defaults. */
function argumentsOf(resolved: Resolved): Written[] {
  const { type, context, declaration } = resolved
  const written = typeArguments(type).map((each) => ({ type: each, context }))
  if (!declaration || written.length === 0) return written
  if (typeParametersOf(declaration.node).length <= written.length) return written
  const all = argumentsFor(declaration.node, enter(declaration.node, resolved))
  return all.length > written.length ? all : written
}

/** The arguments that a context has for a declaration's own type parameters. */
function argumentsFor(declaration: Node, { given }: Context): Written[] {
  return typeParametersOf(declaration).flatMap((parameter) => given.get(parameter) ?? [])
}

/** The type as it was written, but with arguments in place of the type parameters that have one. */
export function textOf(reader: Reader, { type, context }: Written): string {
  const isAsWritten = context.given.size === 0 && type.type === 'TSTypeReference'
  const name = isAsWritten ? undefined : 'superClass' in type ? type.superClass : nameIn(type)
  if (name && name !== type) {
    const parameter =
      context.given.size > 0 && namesOf(name).length === 1 && followName(reader, name).type?.node
    const argument = parameter && context.given.get(parameter)
    if (argument) return textOf(reader, argument)
    const args = typeArguments(type).map((each) => textOf(reader, { type: each, context }))
    return writtenAs(name) + (args.length > 0 ? `<${args.join(', ')}>` : '')
  }
  const text = context.given.size > 0 ? withArguments(reader, type, context) : writtenAs(type)
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text
}

function withArguments(reader: Reader, type: Node, context: Context): string {
  const { code } = fileOf(type)
  let text = ''
  let done = type.start
  for (const part of type.type.startsWith('TS') && type.type !== 'TSImportType' ? namesWithin(type) : []) {
    text += code.slice(done, part.start) + textOf(reader, { type: part, context })
    done = part.end
  }
  return (text + code.slice(done, type.end)).replace(/\s{2,}|\n/g, ' ')
}

function orNothing<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined
}
