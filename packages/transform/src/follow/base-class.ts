import type { CallExpression, Class, Node } from 'oxc-parser'
import { type Callable, isCallable, isClass, returnedBy, unwrap } from '../source/nodes.ts'
import { isAmbient, namesOf } from './block-names.ts'
import { followName, followValue, isInstalledName } from './follow-name.ts'
import type { Reader } from './reader.ts'
import {
  type Context,
  enter,
  type Resolved,
  resolveType,
  structureOf,
  typeArguments,
  typeParametersOf,
} from './resolve-type.ts'

/**
 * The class after `extends`: a name that leads to one, or the call of a mixin that returns one.
 * Its `type` is the subclass, which holds the arguments.
 */
export function parentClass(reader: Reader, target: Class, context: Context): Resolved | undefined {
  const found = target.superClass ? classIn(reader, target.superClass, context) : undefined
  return found && { ...found, type: target }
}

/** Whether a base that `parentClass` doesn't find can have nothing of the project in it, as `AuthGuard('jwt')`. */
export function isInstalledBase(reader: Reader, expression: Node): boolean {
  const { node, declaration } = followValue(reader, expression)
  if (node.type === 'CallExpression') {
    const mayBeBase = (argument: Node) => {
      const given = followValue(reader, argument).node
      return (
        (isClass(given) || given.type === 'Identifier' || given.type === 'SpreadElement') && !isAmbient(given)
      )
    }
    return isInstalledBase(reader, node.callee) && !node.arguments.some(mayBeBase)
  }
  if (declaration) return isAmbient(node)
  const root = node.type === 'MemberExpression' ? node.object : undefined
  if (root) return isInstalledBase(reader, root)
  return node.type === 'Identifier' && isInstalledName(reader, node)
}

/** In a mixin, the context also has the argument of each parameter. */
function classIn(reader: Reader, expression: Node, context: Context): Omit<Resolved, 'type'> | undefined {
  const { node, declaration } = followValue(reader, expression)
  if (isClass(node)) {
    const nodes = declaration?.node === node ? declaration.nodes : [node]
    return { context, declaration: { node, nodes, route: declaration?.route ?? [] } }
  }
  const argument = context.given.get(node)
  if (argument) return classIn(reader, argument.type, context)
  if (node.type !== 'CallExpression') return undefined
  const mixin = followValue(reader, node.callee).node
  if (!isCallable(mixin) || context.given.has(mixin)) return undefined
  const [result, other] = returnedBy(mixin)
  return result && !other ? classIn(reader, result, enterCall(reader, mixin, node, context)) : undefined
}

function enterCall(reader: Reader, mixin: Callable, call: CallExpression, context: Context): Context {
  const inside = enter(mixin, { type: call, context })
  const given = new Map(inside.given)
  mixin.params.forEach((parameter, index) => {
    const argument = call.arguments[index]
    if (!argument || parameter.type !== 'Identifier') return
    given.set(parameter, { type: argument, context })
    const built = typeArguments(call).length === 0 && typeBuiltBy(reader, parameter, inside)
    const name = unwrap(argument)
    if (!built || !typeParametersOf(mixin).some((each) => each === built) || namesOf(name).length === 0)
      return
    if (followName(reader, name).type && isClass(followValue(reader, name).node))
      given.set(built, { type: asType(name), context })
  })
  return { ...inside, given }
}

/** The declaration of `Row` in `entity: new () => Row`. A class that is passed there is the argument for it. */
function typeBuiltBy(reader: Reader, parameter: Node, outer: Context): Node | undefined {
  const annotation = 'typeAnnotation' in parameter ? parameter.typeAnnotation : undefined
  if (annotation?.type !== 'TSTypeAnnotation') return undefined
  const resolved = structureOf(resolveType(reader, { type: annotation.typeAnnotation, context: outer }))
  const { type, declaration } = resolved
  const owner = declaration?.node.type === 'TSInterfaceDeclaration' ? declaration.node : undefined
  const members = owner?.body.body ?? (type.type === 'TSTypeLiteral' ? type.members : [])
  const signature =
    type.type === 'TSConstructorType'
      ? type
      : members.find((each) => each.type === 'TSConstructSignatureDeclaration')
  const result = signature?.returnType?.typeAnnotation
  const context = owner ? enter(owner, resolved) : resolved.context
  return result && resolveType(reader, { type: result, context }).declaration?.node
}

/** A class's name, as if it were written where a type goes. */
function asType(name: Node): Node {
  const { start, end, parent } = name
  return { type: 'TSTypeReference', typeName: name, typeArguments: null, start, end, parent } as Node
}
