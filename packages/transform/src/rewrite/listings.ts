import type { CallExpression, Node } from 'oxc-parser'
import { namesOf } from '../follow/block-names.ts'
import { followValue } from '../follow/follow-name.ts'
import { isInsideCode } from '../follow/identity.ts'
import { PossibleValues, type Value } from '../follow/possible-values.ts'
import { EVERYWHERE } from '../follow/resolve-type.ts'
import { isWireupSpecifier } from '../follow/wireup-exports.ts'
import { describesItself } from '../signature/constructors.ts'
import type { Module } from '../signature/module.ts'
import { quote } from '../signature/output.ts'
import { readType } from '../signature/read-type.ts'
import { declaredValue } from '../signature/runtime-value.ts'
import { record, writeStandalone } from '../signature/write-parameter.ts'
import { writeSignature } from '../signature/write-signature.ts'
import { lookUp } from '../source/bindings.ts'
import { importedAs } from '../source/definitions.ts'
import { splitName } from '../source/names.ts'
import { isCallable, isClass, isMethod, nameOf, parentOf } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
import type { Plan } from './plan.ts'

/** Gives a signature to each plain class that a list of injectables may hold, in this file or another. */
export function signListedClasses(plan: Plan): void {
  const { module } = plan
  const lists: Node[] = [...module.parsed.listings]
  for (const call of module.parsed.calls) {
    const [first, second] = call.arguments
    const name = first && first.type !== 'SpreadElement' && calledExport(call)
    if (name === 'WireupModule.forFeature') lists.push(first as Node)
    else if (name === 'instance' && !second) signInstance(plan, call, first as Node)
  }
  for (const list of lists) {
    const possible = new PossibleValues(module.reader)
    const classes = possible.within(list).filter(({ node }) => !isCallable(node))
    sign(plan, list, classes, possible.isComplete, namedOutright(module, list))
  }
}

/** What a list holds through nothing but constants, arrays, records and `named(…)`. */
function namedOutright(module: Module, entry: Node | null, found = new Set<Node>()): Set<Node> {
  if (entry?.type === 'SpreadElement') return namedOutright(module, entry.argument, found)
  if (entry?.type === 'Property') return namedOutright(module, entry.value, found)
  const node = entry && followValue(module.reader, entry).node
  if (!node || found.has(node)) return found
  found.add(node)
  let entries: (Node | null)[] = []
  if (node.type === 'ArrayExpression') entries = node.elements
  else if (node.type === 'ObjectExpression') entries = node.properties
  else if (module.isCallTo(node, 'named')) entries = node.arguments
  for (const each of entries) namedOutright(module, each, found)
  return found
}

/** The same for the target of a provider that is more than a name, as in `factory(isLive ? Smtp : Fake)`. */
export function signPossibleTargets(plan: Plan, expression: Node): void {
  const possible = new PossibleValues(plan.module.reader)
  const targets = possible.of(expression)
  sign(plan, expression, targets, possible.isComplete)
}

/** The class is the key of `instance(new Clock())`, with all that it implements. */
function signInstance(plan: Plan, call: CallExpression, argument: Node): void {
  const { node } = followValue(plan.module.reader, argument)
  if (node.type !== 'NewExpression') return
  if (node.typeArguments && namesOf(node.callee).length > 0) giveKey(plan, call, argument, node)
  const values = new PossibleValues(plan.module.reader).of(node.callee)
  const classes = values.filter((value) => isClass(value.node) && !value.isInstalled)
  sign(plan, argument, classes, true, namedOutright(plan.module, node.callee))
}

/** `new Table<Invoice>()` is no other `Table`, which its class alone can't tell. */
function giveKey({ module, output }: Plan, call: CallExpression, argument: Node, made: Node): void {
  const type = { type: made, context: EVERYWHERE }
  const dependency = readType(module, type)
  const wireup = importedAs(call.callee, 'value')?.specifier
  if (!wireup || !dependency.key || dependency.unfollowed) return
  const key = writeStandalone(module, output, { ...dependency, node: argument, type }, true)
  output.text.appendLeft(argument.start, `${output.namespace(wireup)}.keyOf(${key}), `)
}

function calledExport({ callee }: CallExpression): string | undefined {
  const name = callee.type === 'MemberExpression' ? callee.property : callee
  if (name.type !== 'Identifier' || (name.name !== 'instance' && name.name !== 'forFeature')) return undefined
  const imported = importedAs(callee, 'value')
  return imported && isWireupSpecifier(imported.specifier) ? imported.path.join('.') : undefined
}

/** What this file declares signs itself. The rest is told to core, along with the fact that the expression was seen. */
function sign(
  plan: Plan,
  expression: Node,
  values: Value[],
  isComplete: boolean,
  outright?: Set<Node>,
): void {
  const { module, output } = plan
  const distinct = new Map(values.map((value) => [value.node, value]))
  const known = [...distinct.values()].flatMap(
    (value) => writeKnown(plan, expression, value, !outright?.has(value.node)) ?? [],
  )
  if (known.length === 0 && isComplete) return
  const listing = record(
    'format: 2',
    `at: ${quote(module.file.at(expression))}`,
    `known: [${known.join(', ')}]`,
  )
  const holder = parentOf(expression)
  const name = holder?.type === 'Property' && holder.shorthand ? `${module.file.textOf(expression)}: ` : ''
  output.surround(
    expression.start,
    expression.end,
    `${name}${output.helper('withListing')}(`,
    `, ${listing})`,
  )
}

function writeKnown(plan: Plan, expression: Node, value: Value, isIndirect: boolean): string | undefined {
  const { module, output } = plan
  const { node } = value
  if (value.isInstalled) {
    const code = writeReference(plan, expression, value)
    return code && record(`value: () => ${code}`)
  }
  if (!isClass(node) && !isCallable(node)) return undefined
  if (module.has(node) && !isMethod(node)) {
    const targets = isIndirect && isClass(node) ? plan.indirect : plan.described
    targets.add(node)
    return undefined
  }
  const isSigned = isClass(node)
    ? describesItself(module, node)
    : module.surroundings.isAutowired(fileOf(node).path) && !isMethod(node)
  if (isSigned) return undefined
  const code = writeReference(plan, expression, value)
  // What can't be imported is known by its name.
  if (!code && !nameOf(node)) return undefined
  const signature = writeSignature(module, output, node, {
    keys: 'either',
    returns: true,
    isIndirect: isIndirect || !code,
  })
  return record(code && `value: () => ${code}`, `signature: ${signature}`)
}

/** Code that gives a value, at the place of `expression`. */
function writeReference(
  { module, output }: Plan,
  expression: Node,
  { name, declaration }: Value,
): string | undefined {
  const root = name && module.has(name) ? splitName(name).root : undefined
  if (name && root?.type === 'Identifier') {
    const meansTheSame =
      lookUp(root.name, 'value', root)?.node === lookUp(root.name, 'value', expression)?.node
    if (meansTheSame) return namesOf(name).join('.')
  }
  return declaration && !isInsideCode(declaration.node)
    ? declaredValue(module, declaration)?.(output)
    : undefined
}
