import type { Node } from 'oxc-parser'
import type { Reader } from '../follow/reader.ts'
import { isNullish, type Resolved, resolveType, structureOf, typeArguments } from '../follow/resolve-type.ts'
import { wireupName } from '../follow/wireup-exports.ts'

type Field = Extract<Node, { type: 'TSPropertySignature' | 'TSMethodSignature' }>

const NEVER_A_FUNCTION =
  /^TS((String|Number|Boolean|BigInt|Symbol)Keyword|(Literal|TemplateLiteral|Array|Tuple)Type|TypeOperator)$/
const GLOBAL_DATA = /^(Date|URL|RegExp|Promise|(Readonly)?(Array|Map|Set))$/

/** Whether a plain function is known to be no value of a type. Core then refuses one that `args` gives for it. */
export function excludesFunctions(reader: Reader, resolved: Resolved): boolean {
  const { type, context, declaration, global } = structureOf(resolved)
  const excludes = (inner: Node) =>
    isNullish(inner) || excludesFunctions(reader, resolveType(reader, { type: inner, context }))
  if (declaration) return declaration.nodes.every(declaresNoFunction)
  if (global) return GLOBAL_DATA.test(global)
  if (type.type === 'TSUnionType') return type.types.every(excludes)
  if (type.type === 'TSTypeLiteral') return hasOnlyFields(type.members)
  if (type.type !== 'TSTypeReference') return NEVER_A_FUNCTION.test(type.type)
  const [inner] = typeArguments(type)
  return inner !== undefined && wireupName(reader, type) === 'Injected' && excludes(inner)
}

/** What an interface extends is not followed: this is asked of every parameter, and must stay cheap. */
function declaresNoFunction(node: Node): boolean {
  if (node.type === 'TSInterfaceDeclaration')
    return node.extends.length === 0 && hasOnlyFields(node.body.body)
  return node.type === 'ClassDeclaration' || node.type === 'TSEnumDeclaration'
}

function hasOnlyFields(members: readonly Node[]): boolean {
  const isField = ({ type }: Node): boolean => /^TS(Property|Method)Signature$/.test(type)
  return members.length > 0 && members.every(isField) && !fitsAnyFunction(members as readonly Field[])
}

/** Every function has a `name`, for one, so it is a `{ name: string }`. */
function fitsAnyFunction(fields: readonly Field[]): boolean {
  const isInherent = ({ key }: Field): boolean => key.type === 'Identifier' && key.name in Function.prototype
  return fields.some(isInherent) && fields.every((field) => field.optional || isInherent(field))
}
