import type { Class, Decorator, Node } from 'oxc-parser'
import { parentClass } from '../follow/base-class.ts'
import { isAmbient } from '../follow/block-names.ts'
import { type Context, enter, IN_FILE } from '../follow/resolve-type.ts'
import { type Callable, closest, constructorOf, isCallable, isClass, unwrap } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
import type { Module } from './module.ts'
import { keySource } from './provider-options.ts'
import { readParameters } from './read-parameter.ts'

/** A constructor that only hands its arguments to `super` is as good as none. */
export function ownConstructor(target: Class): Callable | undefined {
  const callable = constructorOf(target)
  return target.superClass && callable?.params[0]?.type === 'RestElement' ? undefined : callable
}

/**
 * The constructor whose parameters a class's signature lists. That is its own, or one that it inherits and
 * that core could not read at run time: its class says nothing of itself, or has type arguments to fill in.
 */
export function describedConstructor(
  module: Module,
  target: Class,
  context: Context,
): [Callable, Context] | undefined {
  let owner = target
  let inner = context
  let hasArguments = false
  while (true) {
    const callable = ownConstructor(owner)
    if (callable) {
      const speaksForItself = owner !== target && (module.has(owner) || describesItself(module, owner))
      return speaksForItself && !hasArguments ? undefined : [callable, inner]
    }
    const parent = parentClass(module.reader, owner, inner)
    const node = parent?.declaration?.node
    if (!parent || !node || !isClass(node) || isAmbient(node) || inner.given.has(node)) return undefined
    // A `deps` list is inherited too.
    if (keySource(injectableMark(module, node)?.options) !== 'types') return undefined
    hasArguments = Boolean(owner.superTypeArguments) || isInGenericFunction(node)
    inner = enter(node, parent)
    owner = node
  }
}

function isInGenericFunction(target: Class): boolean {
  return Boolean(closest(target, isCallable)?.typeParameters)
}

/** Whether a class in another file gets a signature when that file is transformed. */
export function describesItself(module: Module, target: Class): boolean {
  const isMarked = injectableMark(module, target) !== undefined || hasMarkedConstructor(module, target)
  return isMarked || module.surroundings.isAutowired(fileOf(target).path)
}

export function injectableMark(
  module: Module,
  target: Class,
): { decorator: Decorator; options?: Node } | undefined {
  const marks = target.decorators.flatMap((decorator) => {
    const node = unwrap(decorator.expression)
    const [callee, options] = node.type === 'CallExpression' ? [node.callee, node.arguments[0]] : [node]
    return module.wireupName(callee) === 'injectable' ? { decorator, options } : []
  })
  if (marks[1]) {
    const fix = 'keep one. To register a class again, use `factory(Class, options)`.'
    throw fileOf(target).error(
      'MISPLACED_INJECTION',
      marks[1].decorator,
      'This class is `@injectable` twice.',
      fix,
    )
  }
  return marks[0]
}

/** `Injected` in a constructor says that the class is meant for a container, perhaps in another file. */
export function hasMarkedConstructor(module: Module, target: Class): boolean {
  const callable = constructorOf(target)
  return callable !== undefined && readParameters(module, callable, IN_FILE).some(({ marked }) => marked)
}
