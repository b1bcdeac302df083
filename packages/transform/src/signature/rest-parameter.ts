import type { Class, Node } from 'oxc-parser'
import { parentClass } from '../follow/base-class.ts'
import { isAmbient } from '../follow/block-names.ts'
import { type Context, enter } from '../follow/resolve-type.ts'
import { constructorOf, isClass } from '../source/nodes.ts'
import { fileOf, writtenAs } from '../source/parsed-file.ts'
import { ownConstructor } from './constructors.ts'
import type { Module } from './module.ts'
import type { KeySource } from './provider-options.ts'
import { parametersOf } from './read-parameter.ts'

const LIST_OF_NAMED = /^(?:readonly )?([A-Z].*)\[\]$|^(?:Readonly)?Array<([A-Z].*)>$/

/**
 * A subclass's rest parameter gets what its base's constructor takes. `...rules: Rule[]` looks as if it got every
 * `Rule`, so it is warned of, and refused where it would get something else.
 */
export function checkRestParameter(module: Module, target: Class, context: Context, keys: KeySource): void {
  const callable = target.superClass ? constructorOf(target) : undefined
  const rest = callable?.params[0]
  if (keys === 'deps' || !callable || rest?.type !== 'RestElement' || rest.argument.type !== 'Identifier')
    return
  const [, inFront, inBrackets] = LIST_OF_NAMED.exec(typeOf(rest)) ?? []
  const member = inFront ?? inBrackets
  const file = fileOf(callable)
  // The text, since an outline has no statements here.
  const [, handedOn = ''] = /\bsuper\s*\(\s*([^;\n]*)/.exec(file.textOf(callable)) ?? []
  if (!member || handedOn.startsWith('...')) return

  const fix = `take a list instead, such as \`${rest.argument.name}: ${member}[]\`.`
  const usesRest = handedOn.split(/[^\w$]+/).includes(rest.argument.name)
  const getsOthers = inheritedParameters(module, target, context).some((each) => typeOf(each) !== member)
  if (keys === 'types' && getsOthers && !usesRest)
    throw file.error('MISPLACED_INJECTION', rest, "A rest parameter can't be injected.", fix)
  const cause = `This rest parameter gets only what its base's constructor takes, and not every \`${member}\`.`
  module.reader.warn(file.diagnose('MISPLACED_INJECTION', rest, cause, fix))
}

function inheritedParameters(module: Module, target: Class, context: Context): Node[] {
  const base = parentClass(module.reader, target, context)
  const parent = base?.declaration?.node
  if (!base || !parent || !isClass(parent) || isAmbient(parent) || context.given.has(parent)) return []
  const callable = ownConstructor(parent)
  return callable
    ? parametersOf(callable).filter(({ type }) => type !== 'RestElement')
    : inheritedParameters(module, parent, enter(parent, base))
}

function typeOf(parameter: Node): string {
  const node = parameter.type === 'AssignmentPattern' ? parameter.left : parameter
  const annotation = 'typeAnnotation' in node ? node.typeAnnotation : undefined
  return annotation?.type === 'TSTypeAnnotation' ? writtenAs(annotation.typeAnnotation) : ''
}
