import type { Origin } from '@wireup/core/adapter'
import type { Node, Signature } from './compiler-api.ts'
import type { Syntax } from './syntax.ts'
import type { Types } from './types.ts'

/** The class or function of a provider, as the compiler sees it. */
export interface Target {
  /** Its declaration, or the expression that gives it. */
  readonly node: Node
  readonly signatures: readonly Signature[]
}

/** The node that says most about a provider's class or function. */
export function targetNode(origin: Origin, syntax: Syntax): Node | undefined {
  const given = syntax.callAt(origin.call)?.arguments?.[origin.isDecorator ? 1 : 0]
  const argument = given && syntax.bare(given)
  // Only the call has the type arguments of `factory(Box<User>)`.
  if (syntax.is(argument, 'ExpressionWithTypeArguments')) return argument
  const declaration = syntax.declarationAt(origin.at, origin.ownName)
  if (declaration || !argument) return declaration
  // A variable in a loop or a helper has a wider type than the class or function that it holds.
  const isItself =
    syntax.isFunction(argument) ||
    syntax.isClass(argument) ||
    syntax.is(argument, 'CallExpression') ||
    (argument.name ?? argument).text === origin.ownName
  return isItself ? argument : undefined
}

export function targetOf(origin: Origin, syntax: Syntax, types: Types): Target | undefined {
  const node = targetNode(origin, syntax)
  if (!node) return undefined
  // The type at a class's declaration is that of its instances.
  const symbol = syntax.is(node, 'ClassDeclaration') ? types.at(node).getSymbol() : undefined
  const type = symbol ? types.checker.getTypeOfSymbol(symbol) : types.at(node)
  const signatures = types.signatures(type, origin.kind === 'class' ? 'Construct' : 'Call')
  return signatures.length > 0 ? { node, signatures } : undefined
}
