import type { CallExpression, Class, Node } from 'oxc-parser'
import { ownConstructor, writeSignature } from '../signature/write-signature.ts'
import { definitionOf } from '../source/definitions.ts'
import { declarationOf, isCallable, isClass, keyName, type Target, unwrap } from '../source/nodes.ts'
import { hasOption, keySource, type Plan, targetOf } from './plan.ts'

/** Appends a signature to each `factory(…)` and `decorate(…)`, and returns their targets. */
export function signProviders(plan: Plan): Set<Target> {
  const providers = new Set<Target>()
  for (const call of plan.module.calls) {
    const name = plan.module.wireupName(call.callee)
    if (name !== 'factory' && name !== 'decorate') continue
    const target = sign(plan, call, name === 'factory' ? 0 : 1)
    if (target) providers.add(target)
  }
  return providers
}

/** `position` is that of the target. It also counts the parameters that are handed in: the decorated value. */
function sign(plan: Plan, call: CallExpression, position: 0 | 1): Target | undefined {
  const target = targetOf(call.arguments[position])
  const last = call.arguments.at(-1)
  if (!target || !last || call.arguments.some((argument) => argument.type === 'SpreadElement'))
    return undefined
  plan.supplied.add(target)
  if (call.arguments.length > position + 2) return target
  const options = call.arguments[position + 1]
  const keys = keySource(options)
  const returns = position === 0 && !(keys === 'deps' && hasOption(options, 'as'))
  const signature = writeSignature(plan.module, plan.output, target, { keys, skip: position, returns })
  plan.output.text.prependLeft(last.end, `${options ? '' : ', undefined'}, ${signature}`)
  if (isClass(target) && keys !== 'deps') describeAncestors(plan, target)
  return target
}

/** Finds what is handed to a container without a provider, and so has to describe itself. */
export function findBareTargets(plan: Plan): void {
  for (const call of plan.module.calls) {
    const callee = unwrap(call.callee)
    const method = callee.type === 'MemberExpression' ? keyName(callee.property, callee.computed) : undefined
    const [first, second] = call.arguments
    if (second && (method === 'inject' || plan.module.wireupName(callee) === 'inject')) {
      const target = targetOf(second)
      if (target) plan.supplied.add(target)
    }
    const target = method === 'call' || method === 'create' ? targetOf(first) : undefined
    if (target && isClass(target) === (method === 'create')) plan.described.add(target)
  }
  const seen = new Set<Node>()
  const list = (entry: Node | null) => {
    const node = entry && definitionOf(entry.type === 'SpreadElement' ? entry.argument : entry)
    if (!node || seen.has(node)) return
    seen.add(node)
    if (isClass(node)) plan.described.add(node)
    else if (node.type === 'ArrayExpression') node.elements.forEach(list)
    else if (node.type === 'ObjectExpression') node.properties.forEach(list)
    else if (node.type === 'Property') list(node.value)
    else if (plan.module.isCallTo(node, 'named')) node.arguments.forEach(list)
  }
  plan.module.listings.forEach(list)
}

/** In an autowired file, everything at the top level describes itself. */
export function findAutowired(plan: Plan): void {
  const add = (entry: Node | null) => {
    const node = entry && unwrap(entry)
    if (!node) return
    if (isCallable(node) || isClass(node)) plan.described.add(node)
    else if (node.type === 'VariableDeclaration') for (const { init } of node.declarations) add(init)
    else if (node.type === 'ExpressionStatement' || node.type === 'TSExportAssignment') add(node.expression)
    else if (node.type === 'AssignmentExpression') add(node.right)
  }
  for (const statement of plan.module.program.body) add(declarationOf(statement))
}

/** A class with no constructor inherits its parameters, so the class that has them must describe itself. */
export function describeAncestors(plan: Plan, target: Class): void {
  const parent = !ownConstructor(target) && targetOf(target.superClass ?? undefined)
  if (!parent || !isClass(parent) || plan.described.has(parent)) return
  plan.described.add(parent)
  describeAncestors(plan, parent)
}
