import type { Node } from 'oxc-parser'
import { keyName, stringOf } from '../source/nodes.ts'
import { partsOf } from './merging.ts'
import type { Reader } from './reader.ts'
import { enter, resolveType, structureOf, typeArguments, type Written } from './resolve-type.ts'

export interface Property {
  node: Node
  /** Absent for a method, and for a property with no annotation. */
  written?: Written
  isOptional: boolean
  /** Only its name is known. */
  isUnread?: boolean
}

/** `isComplete` is false where a part of the type could not be read, so that it may have more. */
export interface Properties {
  byName: Map<string, Property>
  isComplete: boolean
}

/** The properties of an object type: a literal, an interface, an intersection, or `Pick` and its like. */
export function propertiesOf(reader: Reader, written: Written): Properties {
  const resolved = structureOf(resolveType(reader, written))
  const { type, context, declaration, global } = resolved
  const of = (each: Node, inner = context) => propertiesOf(reader, { type: each, context: inner })
  if (type.type === 'TSTypeLiteral') return listed(type.members, context)
  if (type.type === 'TSIntersectionType') return join(type.types.map((each) => of(each)))
  if (declaration?.node.type === 'TSInterfaceDeclaration' && !context.given.has(declaration.node)) {
    const parts = partsOf(reader, declaration).filter((node) => node.type === 'TSInterfaceDeclaration')
    return join([
      ...parts.flatMap((part) => part.extends.map((each) => of(each, enter(part, resolved)))),
      ...parts.map((part) => listed(part.body.body, enter(part, resolved))),
    ])
  }
  const [source, selection] = typeArguments(type)
  if (!source || !/^(Readonly|Partial|Required|Pick|Omit)$/.test(global ?? '')) return UNKNOWN
  const names = selection ? stringsIn(reader, { type: selection, context }) : []
  if (!names) return UNKNOWN
  const { byName, isComplete } = of(source)
  const kept = [...byName].filter(([name]) => !selection || names.includes(name) === (global === 'Pick'))
  // A name that is picked must exist, so one that was not found is in a part that could not be read.
  if (global === 'Pick')
    for (const name of names)
      if (!byName.has(name)) kept.push([name, { node: type, isOptional: false, isUnread: true }])
  const isOptional = (property: Property) =>
    global === 'Partial' || (global !== 'Required' && property.isOptional)
  return {
    byName: new Map(kept.map(([name, each]) => [name, { ...each, isOptional: isOptional(each) }])),
    isComplete: isComplete || global === 'Pick',
  }
}

/** The property that `Deps['db']` picks. */
export function indexedProperty(reader: Reader, { type, context }: Written): Property | undefined {
  if (type.type !== 'TSIndexedAccessType' || context.staysInFile) return undefined
  const [name, other] = stringsIn(reader, { type: type.indexType, context }) ?? []
  if (name === undefined || other !== undefined) return undefined
  return propertiesOf(reader, { type: type.objectType, context }).byName.get(name)
}

const UNKNOWN: Properties = { byName: new Map(), isComplete: false }

function listed(members: Node[], context: Written['context']): Properties {
  const byName = new Map<string, Property>()
  let isComplete = true
  for (const node of members) {
    const isNamed = node.type === 'TSPropertySignature' || node.type === 'TSMethodSignature'
    const name = isNamed ? keyName(node.key, node.computed) : undefined
    const type = node.type === 'TSPropertySignature' ? node.typeAnnotation?.typeAnnotation : undefined
    if (isNamed && name)
      byName.set(name, { node, written: type && { type, context }, isOptional: node.optional })
    else isComplete = false
  }
  return { byName, isComplete }
}

function join(parts: Properties[]): Properties {
  return {
    byName: new Map(parts.flatMap(({ byName }) => [...byName])),
    isComplete: parts.every(({ isComplete }) => isComplete),
  }
}

/** The members of `'a' | 'b'`. */
function stringsIn(reader: Reader, written: Written): string[] | undefined {
  const { type, context } = structureOf(resolveType(reader, written))
  const string = type.type === 'TSLiteralType' ? stringOf(type.literal) : undefined
  if (string !== undefined) return [string]
  if (type.type !== 'TSUnionType') return undefined
  const members = type.types.map((each) => stringsIn(reader, { type: each, context }))
  return members.every((each) => each !== undefined) ? members.flat() : undefined
}
