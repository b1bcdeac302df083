import type { CallExpression, Node, ObjectPattern } from 'oxc-parser'
import { type Properties, type Property, propertiesOf } from '../follow/properties.ts'
import { type Context, EVERYWHERE, type Written } from '../follow/resolve-type.ts'
import { lookUp } from '../source/bindings.ts'
import { type Callable, closest, isCallable, keyName, stringOf, unwrap } from '../source/nodes.ts'
import { fileOf, writtenAs } from '../source/parsed-file.ts'
import type { Module } from './module.ts'
import { type Dependency, readType } from './read-type.ts'
import { readSharedType } from './shared-types.ts'

/** A place that a dependency can go: a parameter, a field of one, or what starts as `injected()`. */
export interface Parameter extends Dependency {
  node: Node
  name?: string
  type?: Written
  isRest?: boolean
  /** The caller supplies it, though it has the type of a service. */
  isService?: boolean
  /** Its default value is `injected(…)`. */
  isAmbient?: boolean
  /** Its key is code that only its own file can run. */
  staysInFile?: boolean
  /** For an object of dependencies. */
  fields?: Parameter[]
}

export function parametersOf(callable: Callable): Node[] {
  return callable.params
    .filter((node) => node.type !== 'Identifier' || node.name !== 'this')
    .map((node) => (node.type === 'TSParameterProperty' ? node.parameter : node))
}

export function readParameters(module: Module, callable: Callable, context: Context): Parameter[] {
  return parametersOf(callable).map((node) => readParameter(module, node, context, callable))
}

export function readParameter(module: Module, node: Node, context: Context, owner: Callable): Parameter {
  if (node.type === 'RestElement')
    return { ...readPlace(module, node, annotationOf(node, context)), isRest: true }
  if (node.type !== 'AssignmentPattern')
    return withFields(module, readPlace(module, node, annotationOf(node, context)), context)
  const fallback = unwrap(node.right)
  if (module.isCallTo(fallback, 'injected')) return readAmbient(module, node.left, fallback, context, owner)
  const parameter = withFields(
    module,
    readPlace(module, node.left, annotationOf(node.left, context)),
    context,
  )
  // What a default holds would be lost in an object that is partly filled, so it gives way only to a full one.
  const isEmpty = fallback.type === 'ObjectExpression' && fallback.properties.length === 0
  const fields = isEmpty
    ? parameter.fields
    : parameter.fields?.map((field) => ({ ...field, optional: undefined }))
  return { ...parameter, fields, optional: 'undefined' }
}

/** Reads a place whose initial value is `injected(…)`. */
export function readAmbient(
  module: Module,
  place: Node,
  call: CallExpression,
  context: Context,
  owner?: Callable,
): Parameter {
  const [given] = call.typeArguments?.params ?? []
  const type = given ? { type: given, context } : annotationOf(place, context)
  const [argument] = call.arguments
  if (!argument) return { ...withFields(module, readPlace(module, place, type), context), isAmbient: true }
  const { node, name, marked } = readPlace(
    module,
    place,
    type && { ...type, context: { ...context, staysInFile: true } },
  )
  const source = fileOf(argument).textOf(argument)
  const words = stringOf(argument) === undefined ? (source.match(/(?<![\w$.'"])[\w$]+/g) ?? []) : []
  const isParameter = (word: string) => owner && lookUp(word, 'value', argument)?.owner === owner
  // A key that depends on the call can't be known beforehand: nothing is injected, so the default runs.
  if (words.some((word) => word === 'this' || word === 'arguments' || isParameter(word))) {
    return { node, optional: 'undefined' }
  }
  return { node, name, type, marked, isAmbient: true, staysInFile: true, key: () => source }
}

function readPlace(module: Module, node: Node, type: Written | undefined): Parameter {
  const read = node.type === 'Identifier' ? readSharedType : readType
  const dependency = type ? read(module, type) : {}
  const isOptional = 'optional' in node && node.optional
  return {
    ...dependency,
    optional: isOptional ? 'undefined' : dependency.optional,
    node,
    name: placeName(node),
    type,
  }
}

/** A destructured parameter, or one whose object type is written in place, takes a dependency for each field. */
function withFields(module: Module, parameter: Parameter, context: Context): Parameter {
  const { node, named, object, config, collection, lazy, qualifier } = parameter
  const pattern = node.type === 'ObjectPattern' ? (node as ObjectPattern) : undefined
  if ((!pattern && !object) || config || collection || lazy || qualifier || context.staysInFile)
    return parameter
  // A class or a token is injected whole, and then destructured.
  if (named?.resolved.value) return parameter
  const type = object ?? named?.written ?? parameter.type
  const properties = type && propertiesOf(module.reader, unmarked(module, type))
  const fields = pattern ? takenBy(module, pattern, type?.type, properties) : allOf(module, properties)
  if (fields?.length)
    return { ...parameter, fields, problem: properties?.byName.size ? undefined : parameter.problem }
  if (!object || parameter.problem) return parameter
  const problem = { node: object.type, cause: 'has no fields that can be read', fix: 'give the type a name.' }
  return { ...parameter, problem, unfollowed: properties?.isComplete ? undefined : problem.cause }
}

function takenBy(
  module: Module,
  pattern: ObjectPattern,
  annotation: Node | undefined,
  properties: Properties | undefined,
) {
  const fields = new Map<string, Parameter>()
  for (const entry of pattern.properties) {
    if (entry.type === 'RestElement') {
      const all = allOf(module, properties)
      return all && [...fields.values(), ...all.filter(({ name = '' }) => !fields.has(name))]
    }
    const name = keyName(entry.key, entry.computed)
    if (name === undefined) return undefined
    const property = properties?.byName.get(name)
    const field = { ...readField(module, name, property), node: entry }
    if (!property && annotation) field.unfollowed = notFoundIn(annotation)
    const fallback = entry.value.type === 'AssignmentPattern' ? unwrap(entry.value.right) : undefined
    if (!fallback) fields.set(name, field)
    else if (!module.isCallTo(fallback, 'injected')) fields.set(name, { ...field, optional: 'undefined' })
    else if (fallback.arguments.length === 0 && !fallback.typeArguments) fields.set(name, field)
    else
      fields.set(name, {
        ...readAmbient(module, entry, fallback, EVERYWHERE, closest(entry, isCallable)),
        name,
      })
  }
  return [...fields.values()]
}

export function allOf(module: Module, properties: Properties | undefined): Parameter[] | undefined {
  if (!properties?.isComplete) return undefined
  return [...properties.byName].map(([name, property]) => ({
    ...readField(module, name, property),
    node: property.node,
  }))
}

function readField(module: Module, name: string, property: Property | undefined): Omit<Parameter, 'node'> {
  if (property?.isUnread)
    return {
      name,
      unfollowed: notFoundIn(property.node),
      optional: property.isOptional ? 'undefined' : undefined,
    }
  if (property) module.fieldsRead.add(property.node)
  const dependency = property?.written ? readType(module, property.written) : {}
  const optional = property?.isOptional ? 'undefined' : dependency.optional
  return { ...dependency, name, type: property?.written, optional }
}

function notFoundIn(type: Node): string {
  return `was not found in ${writtenAs(type)}`
}

/** The `T` of `Injected<T>`. */
function unmarked(module: Module, written: Written): Written {
  const { type, context } = written
  const inner =
    type.type === 'TSTypeReference' && module.wireupName(type) === 'Injected' && type.typeArguments?.params[0]
  return inner ? { type: inner, context } : written
}

function annotationOf(node: Node, context: Context): Written | undefined {
  const annotation = 'typeAnnotation' in node ? node.typeAnnotation : undefined
  return annotation?.type === 'TSTypeAnnotation' ? { type: annotation.typeAnnotation, context } : undefined
}

function placeName(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name
  return 'key' in node && 'computed' in node ? keyName(node.key, node.computed)?.replace('#', '') : undefined
}
