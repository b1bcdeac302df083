import type { Node } from 'oxc-parser'
import type { Reader } from '../follow/reader.ts'
import { isNullish, type Resolved, resolveType, structureOf, typeArguments } from '../follow/resolve-type.ts'
import { wireupName } from '../follow/wireup-exports.ts'

const ALWAYS_A_VALUE =
  /^TS((String|Number|Boolean|BigInt|Symbol|Object)Keyword|(Literal|TemplateLiteral|Array|Tuple|Function|Constructor)Type|TypeLiteral)$/
const GLOBAL_OBJECT = /^(Record|Readonly(Array|Map|Set)|NonNullable|Pick|Omit)$/

/** With `strictNullChecks` switched off, every type has `undefined` and `null` among its values. */
export function checksNulls({ project, file }: Reader): boolean {
  const options = project.tsconfigs.of(file.path)?.compilerOptions
  return options?.strictNullChecks ?? options?.strict ?? true
}

/**
 * Whether a type is known to have neither `undefined` nor `null` among its values, other than where it says so in
 * a union. What is worked out from another type, or was not found, is not known to.
 */
export function excludesNullish(reader: Reader, resolved: Resolved, depth = 0): boolean {
  const { type, context, declaration, global } = structureOf(resolved)
  const excludes = (inner: Node) =>
    excludesNullish(reader, resolveType(reader, { type: inner, context }), depth + 1)
  if (declaration) return !/^TSType(Parameter|AliasDeclaration)$/.test(declaration.node.type)
  if (global) return global in globalThis || GLOBAL_OBJECT.test(global)
  switch (type.type) {
    case 'TSUnionType': {
      // Deeper down, as in `Maybe<A> | B`, nothing tells core that the parameter is optional.
      const members = depth > 0 ? type.types : type.types.filter((member) => !isNullish(member))
      return members.length > 0 && members.every(excludes)
    }
    case 'TSIntersectionType':
      return type.types.every(excludes)
    case 'TSTypeOperator':
      return type.operator === 'readonly'
    case 'TSTypeReference': {
      const [inner] = typeArguments(type)
      if (!inner || !/^(Injected|Lazy)$/.test(wireupName(reader, type) ?? '')) return false
      return excludesNullish(reader, resolveType(reader, { type: inner, context }), depth)
    }
    default:
      return ALWAYS_A_VALUE.test(type.type)
  }
}
