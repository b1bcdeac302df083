import type { CallExpression, Node } from 'oxc-parser'
import { lookUp } from '../source/bindings.ts'
import { type Callable, keyName, stringOf, unwrap } from '../source/nodes.ts'
import type { Module } from './module.ts'
import { type Dependency, readType } from './read-type.ts'

/** A place that a dependency can go: a parameter, or a field or variable that starts as `injected()`. */
export interface Parameter extends Dependency {
  node: Node
  name?: string
  type?: Node
  isRest?: boolean
  /** Its default value is `injected(…)`. */
  isAmbient?: boolean
}

export function readParameters(module: Module, callable: Callable): Parameter[] {
  const parameters = callable.params.filter((node) => node.type !== 'Identifier' || node.name !== 'this')
  return parameters.map((written) => {
    const node = written.type === 'TSParameterProperty' ? written.parameter : written
    if (node.type === 'RestElement') return { ...readPlace(module, node), isRest: true }
    if (node.type !== 'AssignmentPattern') return readPlace(module, node)
    const fallback = unwrap(node.right)
    if (!module.isCallTo(fallback, 'injected'))
      return { ...readPlace(module, node.left), optional: 'undefined' }
    return readAmbient(module, node.left, fallback, callable)
  })
}

/** Reads a place whose initial value is `injected(…)`. */
export function readAmbient(module: Module, place: Node, call: CallExpression, owner?: Callable): Parameter {
  const parameter = readPlace(module, place, call.typeArguments?.params[0])
  const [argument] = call.arguments
  if (!argument) return { ...parameter, isAmbient: true }
  const { node, name, type, marked } = parameter
  const source = module.file.textOf(argument)
  const words = stringOf(argument) === undefined ? (source.match(/(?<![\w$.'"])[\w$]+/g) ?? []) : []
  const isParameter = (word: string) => owner && lookUp(word, 'value', argument)?.owner === owner
  // A key that depends on the call can't be known beforehand: nothing is injected, so the default runs.
  if (words.some((word) => word === 'this' || word === 'arguments' || isParameter(word))) {
    return { node, optional: 'undefined' }
  }
  return { node, name, type, marked, isAmbient: true, key: () => source }
}

function readPlace(module: Module, node: Node, given?: Node): Parameter {
  const type = given ?? ('typeAnnotation' in node ? annotationOf(node.typeAnnotation) : undefined)
  const dependency = type ? readType(module, type) : {}
  const isOptional = 'optional' in node && node.optional
  return {
    ...dependency,
    optional: isOptional ? 'undefined' : dependency.optional,
    node,
    name: placeName(node),
    type,
  }
}

function annotationOf(node: Node | null | undefined): Node | undefined {
  return node?.type === 'TSTypeAnnotation' ? node.typeAnnotation : undefined
}

function placeName(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name
  return 'key' in node && 'computed' in node ? keyName(node.key, node.computed)?.replace('#', '') : undefined
}
